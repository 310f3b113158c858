//! An affiliate's own commission rate.

use super::shapes::*;
use crate::support::*;

fn rates(own: Value, business: Value, effective: Value) -> Value {
    json!({"affiliate_rate": own, "business_default_rate": business, "effective_rate": effective})
}

#[tokio::test]
async fn the_effective_rate_is_the_affiliates_or_else_the_businesss() {
    let shop = TestApp::start().await.business(json!({})).await;
    let mara = shop.affiliate("Mara").await;
    let path = mara.path("/commission");
    assert_eq!(saying(shop.get(&path).await, 200, "OK"), rates(json!(null), json!(null), json!(null)));
    shop.put("/v1/settings", json!({"commission_rate": 6})).await.is(200);

    for (own, effective, on_the_record, commission) in [
        (json!(17.5), json!(17.5), json!("17.50"), "17.50"),
        (json!(0), json!(0), json!("0.00"), "0.00"),
        (json!(null), json!(6), json!(null), "6.00"),
    ] {
        let answer = shop.put(&path, json!({"commission_rate": own})).await;

        let set = saying(answer, 200, "Commission rate updated.");
        assert_has(&set, rates(own, json!(6), effective));
        assert_eq!(shop.read(&path).await, set);
        assert_eq!(shop.read(&mara.path("")).await["commission_rate"], on_the_record);
        assert_eq!(mara.sale("100").await["commission_amount"], commission);
    }
}

#[tokio::test]
async fn a_rate_must_be_sent_and_lie_between_0_and_100() {
    let shop = TestApp::start().await.shop().await;
    let path = shop.affiliate_with("Mara", json!({"commission_rate": 100})).await.path("/commission");

    let unsent = complaint(shop.put(&path, json!({})).await, "commission_rate");
    for rate in [json!(-0.01), json!(100.01), json!("0,75"), json!(true)] {
        shop.put(&path, json!({"commission_rate": rate})).await.invalid(&["commission_rate"]);
    }

    assert_eq!(unsent, "The commission rate field is required.");
    assert_has(&shop.read(&path).await, json!({"affiliate_rate": 100}));
}

#[tokio::test]
async fn a_flat_override_reads_as_no_rate_and_outlasts_other_changes() {
    let shop = TestApp::start().await.shop().await;
    let mara = shop.affiliate_with("Mara", json!({"commission_rate": 20})).await;
    let flat = json!({"commissionOverride": {"type": "flat", "value": 25}});

    shop.put(&format!("/affiliate/affiliates/{}/commission-override", mara.id), flat).await.is(200);
    shop.patch(&mara.path(""), json!({"notes": "On a flat fee"})).await.is(200);

    assert_has(&shop.read(&mara.path("/commission")).await, rates(json!(null), json!(10), json!(10)));
    assert_eq!(mara.sale("100").await["commission_amount"], "25.00");
}
