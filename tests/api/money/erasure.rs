//! Erasing a person leaves the money as it was.

use super::books::*;
use crate::support::*;

async fn erase(shop: &Shop, email: &str) {
    shop.post("/v1/erasures", json!({"email": email})).await.is(202);
    shop.app.catch_up().await;
}

async fn assert_forgotten(shop: &Shop, traces: &[&str]) {
    let table = json!(shop.app.items().await).to_string().to_lowercase();
    for trace in traces {
        assert!(!table.contains(trace), "{trace} is still stored");
    }
}

#[tokio::test]
async fn a_person_leaves_every_record_as_affiliate_and_customer_and_the_amounts_stay() {
    let (shop, jane) = shop_with_jane().await;
    let mut profile = paid_by("paypal", "haddad@pay.example");
    profile["phone"] = json!("+14155552671");
    let noor = shop.affiliate_with("Noor Haddad", profile).await;
    earn(&shop, &noor, "70").await;
    let payout = pay(&shop, &noor).await.data(201);
    let customer = json!({"name": "Noor Haddad", "email": "Noor.Haddad+shop@example.com"});
    let order =
        jane.sale_with(json!({"order_total": 50, "customer": customer, "ip_address": "192.0.2.7"})).await;
    let other = jane.sale_with(json!({"order_total": 50, "customer": {"email": "kim@example.com"}})).await;

    erase(&shop, "NOOR.HADDAD@example.com").await;

    assert_forgotten(&shop, &["haddad", "4155552671", "192.0.2.7"]).await;
    assert_has(&shop.reread(&order).await, json!({"customer": null, "commission_amount": "5.00"}));
    assert_eq!(shop.reread(&other).await["customer"]["email"], "kim@example.com");
    let statement = shop.read(&format!("/v1/payouts/{}/statement", payout["id"])).await;
    assert_has(&statement, json!({"recipient": null, "payout": {"amount": "7.00"}}));
    assert_eq!(noor.balance().await, ["0.00", "0.00", "7.00", "0.00"]);
    shop.refund(&order, json!({})).await.is(200);
    shop.audit().await;
}

#[tokio::test]
async fn orders_that_name_the_customer_by_id_alone_are_erased_too() {
    let shop = TestApp::start().await.shop().await;
    let by_id = json!({"id": "c1", "name": "Noor Haddad"});
    for customer in [by_id.clone(), json!({"id": "c1", "email": "haddad@example.com"}), by_id] {
        shop.order(json!({"order_total": 10, "customer": customer})).await;
    }

    erase(&shop, "haddad@example.com").await;

    assert_forgotten(&shop, &["haddad"]).await;
}

#[tokio::test]
async fn a_run_neither_files_nor_completes_the_payout_of_an_erased_recipient() {
    let shop = TestApp::start().await.shop().await;
    for name in ["Noor", "Kim"] {
        credit(&shop, &shop.affiliate_with(name, paid_by("paypal", "us@pay.example")).await, "10").await;
    }
    let run = finished_run(&shop, json!({})).await;

    erase(&shop, "noor@example.com").await;

    let file = shop.get(&format!("{run}/export?format=paypal")).await.csv();
    assert_eq!(file.iter().map(|row| row[3].as_str()).collect::<Vec<_>>(), ["2"]);
    shop.post(&format!("{run}/complete"), json!({})).await.is(202);
    shop.audit().await;
    assert_eq!(shop.column("/v1/payouts", "status").await, json!(["completed", "pending"]));
}
