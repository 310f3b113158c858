//! The dashboard's forms for affiliates.

use super::browser::Browser;
use super::stocked::{CUSTOMER_EMAIL, Stocked};
use crate::support::*;

const JANE: &str = "/v1/affiliates/1?expand=payoutMethod";

#[tokio::test]
async fn an_affiliate_is_added_with_their_terms_and_account() {
    let it = Stocked::start().await;
    let typed = [
        ("name", "Zoë"),
        ("email", "zoe@example.com"),
        ("program_id", "creators"),
        ("group_id", "1"),
        ("commission_rate", "12.5"),
        ("payout_method", "wise"),
        ("payout_details.email", "zoe@pay.example"),
        ("notes", "One\r\nTwo"),
    ];

    let page = it.save("/affiliates/new", "affiliate", &typed).await;

    assert_has(
        &it.api(&format!("/v1/affiliates/{}?expand=payoutMethod", page.id())).await,
        json!({
            "name": "Zoë", "status": "active", "program_id": "creators", "group_id": 1, "notes": "One\nTwo",
            "commission_rate": "12.50", "company_name": null,
            "payoutMethod": {"type": "wise", "details": {"email": "zoe@pay.example"}},
        }),
    );
}

#[tokio::test]
async fn an_edit_changes_and_clears_fields() {
    let it = Stocked::start().await;
    let typed = [
        ("name", "Janet"),
        ("company_name", ""),
        ("group_id", ""),
        ("payout_method", "alipay"),
        ("payout_details.account_id", "janet"),
    ];

    let edited = json!({"name": "Janet", "company_name": null, "group_id": null, "referral_code": "JANE"});
    it.check("/affiliates/1/edit", "affiliate", &typed, JANE, edited).await;

    let account = json!({"type": "alipay", "details": {"account_id": "janet"}});
    assert_eq!(it.api(JANE).await["payoutMethod"], account);
}

#[tokio::test]
async fn an_affiliates_own_commission_is_set_and_cleared() {
    let it = Stocked::start().await;
    for (kind, value, terms) in [
        ("flat", "2.50", json!({"type": "flat", "value": 2.5})),
        ("percentage", "0", json!({"type": "percentage", "value": 0})),
        ("", "0", Value::Null),
    ] {
        let typed = [("type", kind), ("value", value)];
        it.check("/affiliates/1", "override", &typed, JANE, json!({"commissionOverride": terms})).await;
    }
}

#[tokio::test]
async fn the_buttons_take_an_affiliate_through_every_status() {
    let it = Stocked::start().await;
    for (name, from_the_list) in [("bob", true), ("cy", false)] {
        let applicant = json!({"name": name, "email": format!("{name}@example.com")});
        let id = it.shop.post("/v1/affiliates/register", applicant).await.data(201)["id"].clone();
        it.app.settle().await;
        let page = if from_the_list { "/affiliates".to_owned() } else { format!("/affiliates/{id}") };
        it.check(&page, "approve", &[], &format!("/v1/affiliates/{id}"), json!({"status": "active"})).await;
    }
    let steps = [("suspend", "suspended"), ("reactivate", "active"), ("terminate", "terminated")];
    for (button, status) in steps {
        it.check("/affiliates/1", button, &[], JANE, json!({"status": status})).await;
    }
    it.check_deletes("/affiliates/1", JANE).await;
    it.merchant.open("/dashboard/affiliates/1/ledger").await.shows("30.00 USD");
}

#[tokio::test]
async fn a_portal_link_is_shown_once_and_signs_the_affiliate_in() {
    let it = Stocked::start().await;

    let link = it.save("/affiliates/1", "portal", &[]).await.word("/portal/enter");

    assert!(!it.merchant.open("/dashboard/affiliates/1").await.last.text.contains(&link));
    Browser::new(&it.app).submit(&link, "enter", &[]).await.done().shows("Jane Spring");
}

#[tokio::test]
async fn a_customer_and_an_affiliate_are_erased() {
    let it = Stocked::start().await;

    it.save("/affiliates/erase", "erase", &[("email", CUSTOMER_EMAIL)]).await;
    it.check(
        "/affiliates/erase?affiliate_id=1",
        "erase",
        &[],
        JANE,
        json!({"email": null, "status": "terminated"}),
    )
    .await;
    it.check("/affiliates/1/edit", "affiliate", &[("notes", "Asked")], JANE, json!({"notes": "Asked"})).await;
    it.app.catch_up().await;

    for page in ["/dashboard/orders/1", "/dashboard/affiliates/1", "/dashboard/payouts/1"] {
        let text = it.merchant.open(page).await.is(200).text();
        assert!(
            [CUSTOMER_EMAIL, "Carla", "Jane", "jane@", "JANE", "SAVE"]
                .iter()
                .all(|gone| !text.contains(gone)),
            "{text}"
        );
    }
}

#[tokio::test]
async fn an_upload_is_matched_previewed_imported_and_corrected() {
    let it = Stocked::start().await;
    let file = ("file", "Partner,Courriel,Cut\r\nBob,bob@example.com,7\r\nCy,no address,\r\n");
    let columns =
        it.save("/affiliates/import", "import", &[file]).await.shows("left out unless you match them");

    let colleague = Browser::merchant(&it.shop.key(&["affiliates:read", "affiliates:write"]).await).await;
    colleague.open(&columns.path).await.is(404).lacks("bob@example.com");
    it.merchant
        .submit(&columns.path, "columns", &[("column_0", "name")])
        .await
        .is(422)
        .shows("holds their email");
    it.merchant
        .submit(&columns.path, "columns", &[("column_0", "name"), ("column_1", "name")])
        .await
        .refuses(&["column_0"]);
    let preview = it
        .merchant
        .submit(&columns.path, "columns", &[("column_0", "name"), ("column_1", "email")])
        .await
        .done()
        .path;
    it.app.settle().await;
    it.merchant.open(&preview).await.shows("Name Bob Email bob@example.com").shows("not read: Cut");
    assert_eq!(
        it.merchant.open(&format!("{preview}/errors.csv")).await.last.csv()[1][..2],
        ["3", "no address"]
    );
    assert_eq!(it.shop.column("/v1/affiliates", "name").await, json!(["Jane Spring"]));

    let colleague = Browser::merchant(&it.shop.key(&["affiliates:read", "affiliates:write"]).await).await;
    colleague.open(&columns.path).await.is(404);
    let stale = it.merchant.open(&preview).await.form("import");
    let done = it.merchant.submit(&preview, "import", &[]).await.done().path;
    it.app.settle().await;
    assert_eq!(it.merchant.send(&stale).await.done().path, done);
    it.merchant.open(&preview).await.shows("has been imported").lacks("stored yet");
    let again =
        it.merchant.open(&done).await.links().into_iter().find(|link| link.contains("like=")).unwrap();
    let preview = it
        .merchant
        .submit(&again, "columns", &[("column_2", "commission_rate"), ("update_existing", "true")])
        .await
        .done()
        .path;
    it.app.settle().await;
    it.merchant.submit(&preview, "import", &[]).await.done();
    it.app.settle().await;
    assert_eq!(it.shop.column("/v1/affiliates?search=bob", "commission_rate").await, json!(["7.00"]));
    let unused = it.merchant.submit(&again, "columns", &[]).await.done().path;
    it.app.settle().await;
    it.app.wait(TimeDelta::hours(25)).await;
    it.merchant.open(&unused).await.shows("no longer kept");
}

#[tokio::test]
async fn the_list_and_its_export_follow_the_search() {
    let it = Stocked::start().await;
    it.shop.affiliate("Bob").await;
    it.app.settle().await;

    let list = it.merchant.open("/dashboard/affiliates?search=BOB&status=").await.shows("bob@example.com");

    let export = list.links().into_iter().find(|link| link.contains("export.csv")).unwrap();
    assert!(!list.text().contains("jane@example.com"));
    let from_the_api = it.shop.get("/v1/affiliates/export?search=BOB&columns=all&bom=true").await.text;
    assert_eq!(it.merchant.open(&export).await.last.text, from_the_api);
}
