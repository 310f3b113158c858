//! Payout methods, and the other parts of an affiliate that are shown only on request.

use super::shapes::*;
use crate::support::*;

const EXPANDED: &str = "?expand=payoutMethod";

fn account(method: &str, details: Value) -> Value {
    json!({"payout_method": method, "payout_details": details})
}

#[tokio::test]
async fn each_method_needs_and_keeps_its_own_details() {
    let shop = TestApp::start().await.shop().await;
    let wire = json!({
        "bank_name": "Fjord Bank", "account_name": "Mara Lind", "account_number": "0012345",
        "swift_code": "FJORSESS", "iban": "SE3550000000054910000003", "routing_number": "011000015",
    });

    for (methods, details, required) in [
        ("paypal wise payoneer paxum skrill", json!({"email": "till@example.com"}), "email"),
        ("webmoney alipay wechat", json!({"account_id": "Z4711"}), "account_id"),
        ("bitcoin ethereum", json!({"address": "0xC0ffee"}), "address"),
        ("wire_transfer", wire, "bank_name account_name account_number"),
        ("manual none", json!({}), ""),
    ] {
        let required: Vec<_> = required.split_whitespace().map(|it| format!("payout_details.{it}")).collect();
        let required: Vec<_> = required.iter().map(String::as_str).collect();
        for method in methods.split(' ') {
            if !required.is_empty() {
                let bare = json!({"name": "Mara", "email": "mara@example.com", "payout_method": method});
                shop.post("/v1/affiliates", bare).await.invalid(&required);
            }
            let affiliate = shop.affiliate_with(method, account(method, details.clone())).await;
            let shown = shop.read(&affiliate.path(EXPANDED)).await;
            assert_eq!(shown["payoutMethod"], json!({"type": method, "details": details}));
        }
    }
}

#[tokio::test]
async fn a_bad_method_or_detail_is_named() {
    let shop = TestApp::start().await.shop().await;
    let mara = shop.affiliate("Mara").await;

    for (sent, field) in [
        (account("cheque", json!({})), "payout_method"),
        (account("PayPal", json!({"email": "till@example.com"})), "payout_method"),
        (json!({"payout_details": {"email": "till@example.com"}}), "payout_method"),
        (account("wise", json!({"email": "till"})), "payout_details.email"),
        (account("bitcoin", json!({"email": "till@example.com"})), "payout_details.address"),
        (account("manual", json!("cash")), "payout_details"),
    ] {
        shop.patch(&mara.path(""), sent).await.invalid(&[field]);
    }
}

#[tokio::test]
async fn details_outlast_other_changes_and_are_replaced_whole() {
    let shop = TestApp::start().await.shop().await;
    let holder = json!({"bank_name": "Fjord Bank", "account_name": "Mara Lind"});
    let domestic = with(&holder, json!({"account_number": "0012345", "routing_number": "011000015"}));
    let abroad = with(&holder, json!({"iban": "SE3550000000054910000003"}));
    let mara = shop.affiliate_with("Mara", account("wire_transfer", domestic.clone())).await;

    shop.patch(&mara.path(""), json!({"payout_method": "paypal"})).await.invalid(&["payout_details.email"]);

    for (change, method, details) in [
        (json!({"notes": "Moved"}), "wire_transfer", domestic),
        (json!({"payout_details": abroad}), "wire_transfer", abroad),
        (json!({"payout_method": null}), "none", json!({})),
    ] {
        shop.patch(&mara.path(""), change).await.is(200);
        let shown = shop.read(&mara.path(EXPANDED)).await;
        assert_eq!(shown["payoutMethod"], json!({"type": method, "details": details}));
    }
}

#[tokio::test]
async fn details_are_neither_shown_unasked_nor_stored_in_the_clear() {
    let shop = TestApp::start().await.shop().await;
    let mara = shop.affiliate_with("Mara", account("paypal", json!({"email": "till@example.com"}))).await;

    for path in [&*mara.path(""), "/v1/affiliates", "/v1/affiliates/export"] {
        assert!(!shop.get(path).await.is(200).text.contains("till@"), "{path}");
    }
    assert!(!json!(shop.app.items().await).to_string().contains("till@"));
}

#[tokio::test]
async fn expand_adds_just_the_parts_that_it_names() {
    let shop = TestApp::start().await.shop().await;
    let fields = json!({"company_name": "Lind AB", "country_code": "SE", "commission_rate": 12.5});
    let (mara, otto) = (shop.affiliate_with("Mara", fields).await, shop.affiliate("Otto").await);
    for (code, owner) in [("MARA5", mara.id), ("OTTO5", otto.id)] {
        let coupon = json!({"code": code, "type": "fixed", "value": 5, "affiliate_id": owner});
        shop.post("/v1/discount-codes", coupon).await.is(201);
    }
    let parts = json!({
        "promoCodes": [{"code": "MARA5", "type": "fixed", "value": "5.00"}],
        "commissionOverrides": [{"type": "percentage", "value": 12.5}],
        "invoiceDetails": {"company_name": "Lind AB", "country_code": "SE"},
        "payoutMethod": {"type": "none", "details": {}},
    });

    for part in names(&parts) {
        let mut shown = shop.read(&mara.path(&format!("?expand={part}"))).await;
        assert_has(&shown.as_object_mut().unwrap().remove(part).unwrap(), parts[part].clone());
        assert_eq!(shown, mara.json);
    }
    let all = format!("?expand={}", names(&parts).join(","));
    assert_has(&shop.read(&mara.path(&all)).await, parts);
    assert_eq!(shop.read(&otto.path(&all)).await["commissionOverrides"], json!([]));
    shop.get(&mara.path("?expand=secrets")).await.invalid(&["expand"]);
}
