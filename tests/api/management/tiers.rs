//! A business's commission tiers.

use tributary_domain::commissions::Platform;
use tributary_domain::input::{Context, Form};

use super::shapes::*;
use crate::support::*;

const TIERS: &str = "/v1/settings/commission-tiers";

fn tier(min: u32, max: Option<u32>) -> Value {
    json!({"min_amount": min, "max_amount": max, "rate": 7})
}

/// Returns the tier's path.
async fn add(shop: &Shop, min: u32, max: Option<u32>) -> String {
    format!("{TIERS}/{}", shop.post(TIERS, tier(min, max)).await.data(201)["id"])
}

/// Where each of the business's tiers starts, in the order listed.
async fn starts(shop: &Shop) -> Vec<String> {
    let listed = shop.read(TIERS).await;
    let tiers = listed["business_tiers"].as_array().unwrap();
    for (place, tier) in tiers.iter().enumerate() {
        assert_eq!(tier["sort_order"], place, "{listed}");
    }
    tiers.iter().map(|tier| tier["min_amount"].as_str().unwrap().into()).collect()
}

#[tokio::test]
async fn custom_tiers_stand_beside_the_platforms_until_they_are_reset() {
    let platform = json!({"tiers": [{"min_amount": 0, "max_amount": 80, "rate": 3}]});
    let platform: Platform = Form::from_value(&platform, Context::default()).unwrap().parse().unwrap();
    let shop = TestApp::on_platform(platform).await.shop().await;
    let defaults = json!({
        "using_custom": false, "business_tiers": [],
        "platform_tiers": [{"min_amount": "0.00", "max_amount": "80.00", "rate": "3.00"}],
    });
    assert_eq!(saying(shop.get(TIERS).await, 200, "OK"), defaults);

    let made = saying(shop.post(TIERS, tier(0, Some(250))).await, 201, "Created");

    let printed = json!({"sort_order": 0, "min_amount": "0.00", "max_amount": "250.00", "rate": "7.00"});
    assert_eq!(made, with(&printed, json!({"id": made["id"].as_u64().unwrap()})));
    let custom = json!({"using_custom": true, "business_tiers": [made]});
    assert_eq!(shop.read(TIERS).await, with(&defaults, custom));

    let reset = shop.send("POST", &format!("{TIERS}/reset"), "").await;

    saying(reset, 200, "Commission tiers reset to platform defaults.");
    assert_eq!(shop.read(TIERS).await, defaults);
}

#[tokio::test]
async fn a_tier_is_replaced_whole_and_the_list_stays_in_ascending_order() {
    let shop = TestApp::start().await.shop().await;
    let (high, low) = (add(&shop, 100, Some(200)).await, add(&shop, 20, Some(50)).await);
    assert_eq!(starts(&shop).await, ["20.00", "100.00"]);

    shop.put(&low, tier(10, Some(60))).await.is(200);
    shop.put(&low, tier(10, Some(101))).await.invalid(&["min_amount"]);
    assert_eq!(starts(&shop).await, ["10.00", "100.00"]);
    let moved = shop.put(&low, json!({"min_amount": "200.5", "rate": "9.125"})).await.data(200);

    assert_has(&moved, json!({"sort_order": 1, "min_amount": "200.50", "max_amount": null, "rate": "9.125"}));
    assert_eq!(format!("{TIERS}/{}", moved["id"]), low);
    assert_no_content(shop.delete(&high).await);
    assert_eq!(starts(&shop).await, ["200.50"]);
}

#[tokio::test]
async fn a_deleted_or_foreign_tier_is_not_found() {
    let app = TestApp::start().await;
    let (shop, rival) = (app.shop().await, app.shop().await);
    let (deleted, kept) = (add(&shop, 0, Some(10)).await, add(&shop, 10, None).await);
    shop.delete(&deleted).await.is(204);

    for (caller, path) in [(&shop, &deleted), (&rival, &kept)] {
        assert_eq!(missing(caller.put(path, tier(0, Some(5))).await), "Tier not found.");
        assert_eq!(missing(caller.delete(path).await), "Tier not found.");
    }
    rival.post(&format!("{TIERS}/reset"), json!({})).await.is(200);

    assert_eq!(starts(&shop).await, ["10.00"]);
}

#[tokio::test]
async fn each_bad_field_is_named() {
    let shop = TestApp::start().await.shop().await;

    shop.post(TIERS, json!({})).await.invalid(&["min_amount", "rate"]);
    for (field, value) in [
        ("min_amount", json!(-1)),
        ("min_amount", json!("0.001")),
        ("max_amount", json!(9.99)),
        ("max_amount", json!("1000000000000")),
        ("rate", json!(-1)),
        ("rate", json!(100.01)),
    ] {
        shop.post(TIERS, with(&tier(10, Some(20)), json!({field: value}))).await.invalid(&[field]);
    }
}

#[tokio::test]
async fn tiers_may_share_a_boundary_and_may_not_overlap() {
    let shop = TestApp::start().await.shop().await;
    add(&shop, 100, Some(200)).await;
    add(&shop, 500, None).await;

    for (min, max) in [
        (100, Some(200)),
        (0, Some(101)),
        (199, Some(300)),
        (120, Some(130)),
        (150, Some(150)),
        (100, Some(100)),
        (0, Some(300)),
        (300, None),
        (9000, Some(9001)),
    ] {
        let message = complaint(shop.post(TIERS, tier(min, max)).await, "min_amount");
        assert!(message.contains("overlaps"), "{min} to {max:?}: {message}");
    }

    add(&shop, 0, Some(100)).await;
    add(&shop, 200, Some(500)).await;
    assert_eq!(starts(&shop).await, ["0.00", "100.00", "200.00", "500.00"]);
}

#[tokio::test]
async fn of_overlapping_tiers_sent_at_once_one_is_kept() {
    let shop = TestApp::start().await.shop().await;
    shop.app.probe.inject_next(4, "TransactWriteItems", Fault::Conflict);

    let statuses = race(&shop, TIERS, (0..8).map(|n| tier(n, Some(100 + n)))).await;

    assert_eq!(statuses, [201, 422, 422, 422, 422, 422, 422, 422]);
    assert_eq!(starts(&shop).await.len(), 1);
}

#[tokio::test]
async fn two_tiers_cannot_grow_into_one_gap_at_once() {
    let shop = TestApp::start().await.shop().await;
    let (low, high) = (add(&shop, 0, Some(100)).await, add(&shop, 200, None).await);

    let (up, down) = tokio::join!(shop.put(&low, tier(0, Some(160))), shop.put(&high, tier(140, None)));

    assert_eq!((up.status.min(down.status), up.status.max(down.status)), (200, 422));
    assert_eq!(starts(&shop).await, ["0.00", if up.status == 200 { "200.00" } else { "140.00" }]);
}

#[tokio::test]
async fn separate_tiers_sent_at_once_are_all_kept_up_to_fifty() {
    let shop = TestApp::start().await.shop().await;
    for n in 0..46 {
        add(&shop, n, Some(n + 1)).await;
    }

    let statuses = race(&shop, TIERS, (46..52).map(|n| tier(n, Some(n + 1)))).await;

    assert_eq!(statuses, [201, 201, 201, 201, 422, 422]);
    assert_eq!(starts(&shop).await.len(), 50);
}
