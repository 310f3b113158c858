//! Importing affiliates and leads over HTTP.

use super::connected::Connected;
use super::provider_events::{Shape, stripe_invoice, stripe_line};
use crate::support::*;

const EXPORT: &str = include_str!("../../../docs/samples/affiliates.csv");
const REWARDFUL: &str = include_str!("../../../docs/samples/rewardful-affiliates.csv");
const LEADS: &str = include_str!("../../../docs/samples/leads.csv");

pub async fn upload(shop: &Shop, what: &str, file: impl AsRef<[u8]>) -> Answer {
    shop.with("content-type", "text/csv").send("POST", &format!("/v1/imports/{what}"), file.as_ref()).await
}

/// Runs an import to its end, and returns its result.
pub async fn import(shop: &Shop, what: &str, file: impl AsRef<[u8]>) -> Value {
    let started = upload(shop, what, file).await.data(202);
    shop.app.settle().await;
    shop.read(&format!("/v1/imports/{}", started["id"])).await
}

pub fn clean(created: u64, skipped: u64) -> Value {
    json!({"status": "completed", "created_count": created, "skipped_count": skipped, "errors": []})
}

/// The one affiliate that a search finds.
pub async fn find(shop: &Shop, search: &str) -> Value {
    let ids = shop.column(&format!("/v1/affiliates?search={search}"), "id").await;
    assert_eq!(ids.as_array().unwrap().len(), 1, "{search}");
    shop.read(&format!("/v1/affiliates/{}?expand=payoutMethod", ids[0])).await
}

#[tokio::test]
async fn rewardfuls_links_coupons_and_payout_emails_keep_working() {
    let app = TestApp::start().await;
    let shop = app.shop().await;

    assert_has(&import(&shop, "affiliates", REWARDFUL).await, clean(3, 0));

    let adam = find(&shop, "adam").await;
    let paypal = json!({"type": "paypal", "details": {"email": "adam.pay@example.com"}});
    assert_has(&adam, json!({"name": "Adam Jones", "status": "active", "payoutMethod": paypal}));
    assert_has(&find(&shop, "zoe").await, json!({"name": "Zoë Martin", "payoutMethod": {"type": "wise"}}));
    assert_eq!(find(&shop, "raj").await["status"], "suspended");
    let via =
        app.visitor().post("/t/click", json!({"business": "shop", "referral_code": "adam"})).await.data(201);
    for order in [
        json!({"order_total": 70, "click_id": via["click_id"]}),
        json!({"order_total": 70, "coupon_code": "adam-vip"}),
    ] {
        assert_has(
            &shop.order(order).await,
            json!({"affiliate": {"id": adam["id"]}, "commission_amount": "7.00"}),
        );
    }
    shop.audit().await;
}

#[tokio::test]
async fn a_dry_run_counts_and_stores_nothing_and_a_second_run_adds_nothing() {
    let app = TestApp::start().await;
    let shop = app.shop().await;

    for (what, file) in [("affiliates", REWARDFUL), ("leads", LEADS)] {
        let dry = format!("{what}?dry_run=true");
        assert_has(&import(&shop, &dry, file).await, clean(3, 0));
        assert_has(&import(&shop, what, file).await, clean(3, 0));
        assert_has(&import(&shop, what, file).await, clean(0, 3));
        assert_has(&import(&shop, &dry, file).await, clean(0, 3));
    }

    assert_eq!(shop.read("/v1/affiliates").await["meta"]["total"], 3);
    shop.audit().await;
}

#[tokio::test]
async fn a_bad_row_is_reported_with_its_line_and_the_rest_are_imported() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    shop.affiliate_with("Jane", json!({"referral_code": "TAKEN"})).await;
    let file = "Our partners\n\n\
        Name,Email,Referral Code,Commission Rate\n\
        Ann,ann@example.com,ANN,\n\
        Bob,not an email,,\n\
        \n\
        Cy,cy@example.com,taken,\n\
        Di,di@example.com,ann,\n\
        Ed,ed@example.com,,101\n\
        Ann,ANN@example.com,,\n\
        Flo,flo@example.com,,\n";

    for what in ["affiliates?dry_run=true", "affiliates"] {
        let errors = json!([{"line": 5}, {"line": 7}, {"line": 8}, {"line": 9}]);
        assert_has(
            &import(&shop, what, file).await,
            json!({"created_count": 2, "skipped_count": 1, "errors": errors}),
        );
    }

    assert_eq!(shop.read("/v1/affiliates").await["meta"]["total"], 3);
    shop.audit().await;
}

#[tokio::test]
async fn the_export_reads_back() {
    let app = TestApp::start().await;
    let (old, new) = (app.shop().await, app.shop().await);
    assert_has(&import(&old, "affiliates", EXPORT).await, clean(3, 0));
    old.affiliate_with("=1+1", json!({"email": "sum@example.com", "notes": "-first line\n\"second\", line"}))
        .await;
    app.settle().await;

    let export = old.get("/v1/affiliates/export").await.is(200);
    assert_has(&import(&new, "affiliates", &export.text).await, clean(4, 0));

    for search in ["jane@", "jose@", "kim@", "sum@"] {
        let (before, after) = (find(&old, search).await, find(&new, search).await);
        for field in ["name", "email", "referral_code", "commission_rate", "status", "notes"] {
            assert_eq!(after.get(field).unwrap(), &before[field], "{field} of {search}");
        }
    }
    assert_has(
        &find(&new, "jane@").await,
        json!({"commission_rate": "12.50", "affiliate_user": {"phone": "+14155552671"}}),
    );
}

#[tokio::test]
async fn a_file_with_a_bom_semicolons_and_a_decimal_comma_reads_as_the_clean_one() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let file = "\u{feff}Name;Email;Commission Rate\r\nJosé Müller;jose@example.com;12,5\r\n";

    assert_has(&import(&shop, "affiliates", file).await, clean(1, 0));

    assert_has(&find(&shop, "jose").await, json!({"name": "José Müller", "commission_rate": "12.50"}));
}

#[tokio::test]
async fn a_file_longer_than_one_transaction_is_imported_once_though_a_reply_is_lost() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let rows: Vec<String> = (0..60).map(|number| format!("Sam Lee,sam{number}@example.com")).collect();
    let started = upload(&shop, "affiliates", &format!("name,email\n{}", rows.join("\n"))).await.data(202);

    app.probe.inject_next(1, "TransactWriteItems", Fault::LostReply);
    app.catch_up().await;

    assert_eq!(app.probe.calm(), 1);
    assert_has(&shop.read(&format!("/v1/imports/{}", started["id"])).await, clean(60, 0));
    assert_eq!(shop.read("/v1/affiliates").await["meta"]["total"], 60);
    shop.audit().await;
}

#[tokio::test]
async fn an_imported_subscribers_payments_are_renewals_counted_from_their_start() {
    let it = Connected::start().await;
    it.shop.put("/affiliate/programs/default", json!({"recurring": {"months": 14}})).await.is(200);
    import(&it.shop, "affiliates", REWARDFUL).await;
    assert_has(&import(&it.shop, "leads", LEADS).await, clean(3, 0));
    it.app.advance(TimeDelta::minutes(1));

    // The first has paid since 2025-01-31, so their 14 months are over. The second began on 2025-03-04.
    for (customer, commission) in [("cus_Q1a2B3c4D5e6F7", "0.00"), ("cus_R8g9H0i1J2k3L4", "5.00")] {
        let (id, lines) =
            (format!("in_{customer}"), [stripe_line(Shape::Basil, "prod_basic", 5000, it.now())]);
        let mut invoice = stripe_invoice(Shape::Basil, &id, &format!("sub_{customer}"), &lines, 0, it.now());
        invoice["customer"] = json!(customer);
        invoice["customer_email"] = Value::Null;
        it.stripe("invoice.paid", invoice).await;
        assert_eq!(it.order(&id).await["commission_amount"], commission, "{customer}");
    }
    let order = it.shop.order(json!({"order_total": 70, "customer": {"email": "sam@example.com"}})).await;
    assert_has(&order, json!({"attributed_by": "lead", "affiliate": {"name": "Zoë Martin"}}));
}

#[tokio::test]
async fn a_lead_whose_affiliate_is_unknown_is_reported() {
    let app = TestApp::start().await;
    let shop = app.shop().await;

    let result = import(&shop, "leads", LEADS).await;

    assert_has(&result, json!({"created_count": 0, "errors": [{"line": 2}, {"line": 3}, {"line": 4}]}));
}

#[tokio::test]
async fn a_file_may_have_5_mb_and_must_have_a_header() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let padded = |bytes: usize| format!("name,email,unused\nAnn,ann@example.com,{}\n", "x".repeat(bytes));

    assert_has(&import(&shop, "affiliates", &padded(1_100_000)).await, clean(1, 0));
    upload(&shop, "affiliates", &padded(5_300_000)).await.refused(413, "PAYLOAD_TOO_LARGE");
    upload(&shop, "affiliates", "").await.invalid(&["file"]);
    upload(&shop, "leads", "Ann,ann@example.com\n").await.invalid(&["file"]);
}

#[tokio::test]
async fn an_import_needs_its_scope_and_belongs_to_its_business() {
    let app = TestApp::start().await;
    let shop = app.shop().await;

    upload(&shop.key(&["affiliates:read"]).await, "affiliates", EXPORT).await.refused(403, "FORBIDDEN");
    let started = upload(&shop, "affiliates", EXPORT).await.data(202);

    app.shop().await.get(&format!("/v1/imports/{}", started["id"])).await.refused(404, "NOT_FOUND");
}

#[tokio::test]
async fn every_token_leads_to_its_own_affiliate_or_is_reported() {
    let shop = TestApp::start().await.shop().await;
    let file = "first_name,last_name,email,token\n\
        Ann,Lee,first@example.com,al\n\
        Ann,Lee,second@example.com,ann-lee\n\
        Ann,Lee,first@example.com,another\n";

    assert_has(
        &import(&shop, "affiliates", file).await,
        json!({"created_count": 2, "skipped_count": 1, "errors": []}),
    );
    let order = shop.order(json!({"order_total": 70, "referral_code": "another"})).await;
    assert_eq!(order["affiliate"]["id"], find(&shop, "first@").await["id"]);

    let order = shop.order(json!({"order_total": 70, "referral_code": "ann-lee"})).await;
    assert_eq!(order["affiliate"]["id"], find(&shop, "second@").await["id"]);
}

#[tokio::test]
async fn an_affiliates_own_email_is_never_read_as_their_customers() {
    let shop = TestApp::start().await.shop().await;
    import(&shop, "affiliates", REWARDFUL).await;
    let file = "Imported ID,First Name,Last Name,Email,PayPal Email,Token\n\
        cus_1,Adam,Jones,adam@example.com,,adam\n\
        cus_2,Adam,Jones,adam@example.com,,adam\n";

    assert_has(&import(&shop, "leads", file).await, clean(2, 0));
    assert_has(&import(&shop, "leads", REWARDFUL).await, json!({"created_count": 0, "skipped_count": 0}));

    assert_eq!(
        shop.order(json!({"order_total": 70, "customer": {"id": "cus_2"}})).await["attributed_by"],
        "lead"
    );
}

#[tokio::test]
async fn a_name_that_would_be_garbled_refuses_the_file() {
    let shop = TestApp::start().await.shop().await;
    let (mac_roman, dos, mangled) = (&b"Jos\x8E"[..], b"Jos\x82", "Jos\u{fffd}".as_bytes());

    for name in [mac_roman, dos, mangled] {
        let file = [b"name,email\n", name, b",a@example.com\n"].concat();
        let answer = shop.send("POST", "/v1/imports/affiliates", file).await.is(422);
        assert!(answer.text.contains("Save it as CSV in UTF-8"), "{}", answer.text);
    }
}

#[tokio::test]
async fn a_file_in_windows_1250_keeps_its_names() {
    let shop = TestApp::start().await.shop().await;
    let file =
        b"name;email\r\n\xA3ukasz Wi\x9Cniewski;l@example.com\r\nJi\xF8\xED Dvo\xF8\xE1k;j@example.com\r\n";

    shop.send("POST", "/v1/imports/affiliates", file).await.is(202);
    shop.app.settle().await;

    assert_eq!(
        shop.column("/v1/affiliates?direction=asc", "name").await,
        json!(["Łukasz Wiśniewski", "Jiří Dvořák"])
    );
}
