//! Matching an import's columns, what it says of its file, and correcting it.

use super::imports::{clean, find, import, upload};
use crate::support::*;

async fn shop() -> Shop {
    TestApp::start().await.shop().await
}

#[tokio::test]
async fn everyday_headers_are_read_and_the_others_named() {
    let shop = shop().await;
    shop.post("/v1/program/groups", json!({"name": "Top Sellers"})).await.is(201);
    let file = "Name,Email,Code,Commission (%),PayPal,Group,Commission,Shoe size\n\
                Ann,ann@example.com,ANN,12.5,pay@example.com,top sellers,450,38\n\
                Bob,bob@example.com,BOB,,,Newcomers,0,44\n";

    let dry = import(&shop, "affiliates?dry_run=true", file).await;

    let ann = json!({"referral_code": "ANN", "commission": "12.5%", "payout_details": "pay@example.com"});
    assert_has(
        &dry,
        json!({
            "encoding": "UTF-8",
            "ignored_columns": ["Commission", "Shoe size"],
            "preview": [{"row": 2, "outcome": "created", "values": ann}, {"row": 3, "outcome": "refused"}],
            "errors": [{"row": 3, "value": "Newcomers"}],
        }),
    );
    assert_eq!(import(&shop, "affiliates", file).await["preview"], json!([]));
    assert_has(
        &find(&shop, "ann").await,
        json!({"group_id": 1, "commission_rate": "12.50", "payout_method": "paypal"}),
    );
    assert_eq!(shop.column("/v1/imports", "dry_run").await, json!([false, true]));
}

#[tokio::test]
async fn a_header_is_matched_or_left_out_by_hand() {
    let shop = shop().await;
    let file = "Partner;Courriel;Email;Taux\nZoé;zoe@example.com;oui;7,5\n";
    let matched = "affiliates?columns[Partner]=name&columns[courriel]=email&columns[Taux]=commission_rate";

    assert_has(
        &import(&shop, matched, file).await,
        json!({"created_count": 1, "ignored_columns": ["Email"]}),
    );
    assert_has(&find(&shop, "zoe").await, json!({"name": "Zoé", "commission_rate": "7.50"}));
    let without =
        import(&shop, "affiliates?columns[rate%20(%25)]=ignore", "name,email,Rate (%)\nAl,al@example.com,x")
            .await;
    assert_has(&without, json!({"created_count": 1, "ignored_columns": ["Rate (%)"]}));
    for (query, field) in [
        ("columns[Partner]=nickname", "columns"),
        ("columns[Nom]=name", "columns"),
        ("columns=name", "columns"),
        ("charset=klingon", "charset"),
    ] {
        upload(&shop, &format!("affiliates?{query}"), file).await.invalid(&[field]);
    }
}

#[tokio::test]
async fn a_named_encoding_reads_what_detection_refuses() {
    let shop = shop().await;
    let mac = b"name,email\nJos\x8E,jose@example.com\n";

    upload(&shop, "affiliates", mac).await.invalid(&["file"]);
    assert_eq!(import(&shop, "affiliates?charset=macintosh", mac).await["encoding"], "macintosh");
    assert_eq!(find(&shop, "jose").await["name"], "José");
}

#[tokio::test]
async fn an_error_has_the_spreadsheets_row_and_its_value_for_a_day() {
    let shop = shop().await;
    let file = "sep=;\nname;email;notes\nAnn;ann@example.com;\"two\nlines\"\n\nBob;bob.example.com;\n";

    let result = import(&shop, "affiliates", file).await;

    assert_has(&result["errors"], json!([{"line": 6, "row": 4, "value": "bob.example.com"}]));
    assert!(shop.app.items().await.iter().all(|item| !item.to_string().contains("bob.example")));
    shop.app.wait(TimeDelta::hours(25)).await;
    assert_has(&shop.read("/v1/imports/1").await["errors"], json!([{"row": 4, "value": null}]));
}

#[tokio::test]
async fn customers_cells_are_not_shown_to_a_key_that_may_not_read_orders() {
    let shop = shop().await;
    shop.affiliate_with("Ann", json!({"referral_code": "ANN"})).await;
    import(&shop, "leads?dry_run=true", "referral_code,email\nANN,kim@example.com\nANN,kim.example.com")
        .await;

    assert!(shop.get("/v1/imports/1").await.text.contains("kim@example.com"));
    assert!(!shop.key(&["affiliates:read"]).await.get("/v1/imports/1").await.is(200).text.contains("kim"));
}

#[tokio::test]
async fn importing_again_corrects_what_is_filled_and_only_when_asked() {
    let shop = shop().await;
    import(
        &shop,
        "affiliates",
        "name,email,code,commission_rate,notes\nAnn,ann@example.com,ANN,125,\nBob,bob@example.com,BOB,5,Keep",
    )
    .await;
    let again = "name,email,commission_rate,notes,wise_email,coupon,status\n\
                 Ann,ann@example.com,12.5,,,,\nBob Lee,bob@example.com,6,,b@pay.example,BOB10,suspended\n";

    assert_has(&import(&shop, "affiliates", again).await, clean(1, 1));
    let dry = import(&shop, "affiliates?update_existing=true&dry_run=true", again).await;
    assert_eq!(
        dry["preview"][1]["message"],
        "It changes their name, commission, status, payout details, coupons."
    );
    assert_eq!(find(&shop, "bob").await["name"], "Bob");
    for updated in [1, 0] {
        let counts =
            json!({"created_count": 0, "updated_count": updated, "skipped_count": 2 - updated, "errors": []});
        assert_has(&import(&shop, "affiliates?update_existing=true", again).await, counts);
    }
    assert_has(
        &find(&shop, "bob").await,
        json!({
            "name": "Bob Lee", "referral_code": "BOB", "commission_rate": "6.00", "notes": "Keep",
            "status": "suspended", "payout_method": "wise",
        }),
    );
    let export = shop.get("/v1/affiliates/export?columns=all&bom=true").await.text;
    assert_has(&import(&shop, "affiliates?update_existing=true", export).await, clean(0, 2));
    shop.audit().await;
}

#[tokio::test]
async fn a_correction_needs_no_name_keeps_the_old_code_and_is_shown_wherever_it_stands() {
    let shop = shop().await;
    let rows: String = (0..12).map(|n| format!("P {n},p{n}@example.com,C{n},p{n}@pay.example\n")).collect();
    import(&shop, "affiliates", format!("name,email,token,paypal\n{rows}")).await;
    let same: String = (0..10).map(|n| format!("p{n}@example.com,,,\n")).collect();
    let file = format!(
        "email,token,paypal,status\n{same}p10@example.com,NEW,x@pay.example,\np11@example.com,,,terminated\nz@example.com,,,"
    );

    let dry = import(&shop, "affiliates?update_existing=true&dry_run=true", &file).await;

    assert_has(
        &dry,
        json!({"updated_count": 2, "warnings": [{"row": 12}, {"row": 13}], "errors": [{"row": 14}]}),
    );
    assert_has(&dry["preview"][11], json!({"row": 13, "values": {"status": "terminated"}}));
    import(&shop, "affiliates?update_existing=true", &file).await;
    assert_has(
        &find(&shop, "C10").await,
        json!({"name": "P 10", "referral_code": "NEW", "further_codes": ["C10"]}),
    );

    shop.post("/v1/erasures", json!({"email": "p11@example.com"})).await.is(202);
    assert!(!shop.get(&format!("/v1/imports/{}", dry["id"])).await.is(200).text.contains("@example.com"));
}

#[tokio::test]
async fn affiliatewps_rates_links_and_names_carry_over() {
    let shop = shop().await;
    let file = "Affiliate ID,Email,Name,Payment Email,Username,Rate,Rate Type,Earnings,Status,Date Registered\n\
                41,pat@example.com,Pat O\\'Neil,pay@example.com,patty,0.2,percentage,90.5,active,\"March 5, 2024 2:30 pm\"\n\
                42,lou@example.com,,lou@example.com,lou,5,flat,0,rejected,\n\
                43,sam@example.com,Sam,,sam,20,percentage,0,active,\n";

    let result = import(&shop, "affiliates", file).await;

    assert_has(
        &result,
        json!({"created_count": 2, "ignored_columns": ["Earnings"], "errors": [{"row": 4, "value": "20"}]}),
    );
    assert_has(
        &find(&shop, "pat@").await,
        json!({"name": "Pat O'Neil", "payoutMethod": {"details": {"email": "pay@example.com"}}}),
    );
    assert_has(
        &find(&shop, "lou").await,
        json!({"status": "terminated", "commissionOverride": {"type": "flat", "value": 5}}),
    );
    for code in ["41", "patty"] {
        assert_eq!(
            shop.order(json!({"order_total": 100, "referral_code": code})).await["commission_amount"],
            "20.00"
        );
    }
}

#[tokio::test]
async fn bank_details_are_read_and_one_email_is_one_person() {
    let shop = shop().await;
    let file = "name,email,IBAN,BIC,token\n\
                Ann,ann@example.com,DE89 3704 0044 0532 0130 00,COBADEFF,a1\n\
                ANN,ann@example.com,,,a2\n\
                Anne,ann@example.com,,,a3\n\
                Bob,bob@example.com,DE89 3704 0044 0532 0130 01,,b1\n";

    let result = import(&shop, "affiliates", file).await;

    let errors = json!([
        {"row": 4, "message": "Row 2 has the same email with another name."},
        {"row": 5, "value": "DE89 3704 0044 0532 0130 01"},
    ]);
    assert_has(&result, json!({"created_count": 1, "skipped_count": 1, "errors": errors}));
    let wire = json!({"type": "wire_transfer", "details": {"account_name": "Ann", "swift_code": "COBADEFF"}});
    assert_has(
        &find(&shop, "ann").await,
        json!({"referral_code": "a1", "further_codes": ["a2"], "payoutMethod": wire}),
    );
    shop.post("/v1/affiliates", json!({"name": "Cy", "email": "cy@example.com", "referral_code": "A2"}))
        .await
        .is(409);

    shop.post("/v1/erasures", json!({"email": "ann@example.com", "close_account": true})).await.is(202);
    assert!(!shop.get("/v1/affiliates/1").await.text.contains("a2"));
}

#[tokio::test]
async fn leads_without_a_date_are_warned_of_where_months_are_limited_and_can_be_corrected() {
    let shop = shop().await;
    shop.program("year", json!({"recurring": {"months": 12}})).await;
    shop.affiliate_with("Ann", json!({"referral_code": "ANN"})).await;
    let bob = shop.affiliate_with("Bob", json!({"referral_code": "BOB", "program_id": "year"})).await;
    let file =
        "referral_code,customer_id,subscribed_at\nANN,c1,\nBOB,c2,2026-01-05\nBOB,c3,\nBOB,c4,\nANN,c4,\n";

    assert_has(
        &import(&shop, "leads", file).await,
        json!({"created_count": 4, "warnings": [{"row": 4, "count": 2}], "errors": [{"row": 6}]}),
    );
    let corrected = import(
        &shop,
        "leads?update_existing=true",
        "referral_code,customer_id,subscribed_at\nBOB,c1,2026-04-01",
    )
    .await;
    assert_has(&corrected, json!({"updated_count": 1, "warnings": []}));
    assert_eq!(
        shop.order(json!({"order_total": 10, "customer": {"id": "c1"}})).await["affiliate"]["id"],
        bob.id
    );
    shop.audit().await;
}

#[tokio::test]
async fn a_unit_that_is_not_the_columns_is_refused() {
    let shop = shop().await;
    let file = "name,email,commission_rate,flat_commission\n\
                A,a@example.com,,$10\nB,b@example.com,,10.50 USD\nC,c@example.com,,€10\nD,d@example.com,10 kr,\n";

    let result = import(&shop, "affiliates", file).await;

    let errors = json!([{"row": 4, "value": "€10"}, {"row": 5, "value": "10 kr"}]);
    assert_has(&result, json!({"created_count": 2, "errors": errors}));
    assert!(result["errors"][0]["message"].as_str().unwrap().contains("business's currency"));
}

#[tokio::test]
async fn a_corrected_bank_account_is_in_the_stored_name() {
    let shop = shop().await;
    import(&shop, "affiliates", "name,email\nRita Ray,rita@example.com\nSam Roe,sam@example.com").await;
    let file = "first_name,email,iban\nRi,rita@example.com,DE89370400440532013000\n\
                ,sam@example.com,DE89370400440532013000\nSam,sam@example.com,\n";

    assert_has(&import(&shop, "affiliates?update_existing=true", file).await, json!({"errors": []}));
    for (who, name) in [("rita", "Rita Ray"), ("sam", "Sam Roe")] {
        assert_eq!(find(&shop, who).await["payoutMethod"]["details"]["account_name"], name);
    }
}

#[tokio::test]
async fn a_row_that_joins_two_affiliates_customers_is_an_error() {
    let shop = shop().await;
    shop.affiliate_with("Ann", json!({"referral_code": "ANN"})).await;
    shop.affiliate_with("Zoe", json!({"referral_code": "ZOE"})).await;
    let file = "referral_code,customer_id,email\nANN,c1,\nZOE,,x@example.com\nANN,c1,x@example.com\n";

    let error = json!({"row": 4, "message": "Row 3 gives the same customer to another affiliate."});
    assert_has(&import(&shop, "leads", file).await, json!({"created_count": 2, "errors": [error]}));
}
