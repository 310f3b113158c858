//! What a referred customer is given: single-use codes, and credit in a wallet.

use futures::future::join_all;

use super::setup::*;
use crate::support::*;

fn discount() -> Value {
    json!({"referredReward": {"type": "discount", "value": 10, "valueType": "percentage"}})
}

fn credit() -> Value {
    json!({"referredReward": {"type": "credit", "value": 20}})
}

fn pat() -> Value {
    json!({"customer": {"email": "pat@example.com"}})
}

async fn reward_with_order(affiliate: &Affiliate, fields: Value) -> Value {
    hundred_for(affiliate, fields).await["referred_reward"].take()
}

async fn claim(shop: &Shop, code: &str, fields: Value) -> Value {
    let answer = shop.post("/v1/rewards/claim", merged(json!({"referral_code": code}), fields)).await;
    answer.data(200)["referred_reward"].take()
}

async fn wallet(shop: &Shop) -> Value {
    shop.read("/v1/wallets?email=Pat@example.com").await["balance"].take()
}

async fn redeem(shop: &Shop, amount: &str, reference: &str) -> Answer {
    let spending = json!({"email": "pat@example.com", "amount": amount, "reference": reference});
    shop.post("/v1/wallets/redeem", spending).await
}

/// A shop in which Pat holds 20.00, and the order that it came with.
async fn open_with_wallet() -> (Shop, Value) {
    let (shop, jane) = open_with(credit()).await;
    let order = hundred_for(&jane, pat()).await;
    shop.approve(&order).await;
    (shop, order)
}

#[tokio::test]
async fn a_discount_is_a_code_that_works_once() {
    let (shop, jane) = open_with(discount()).await;

    let reward = reward_with_order(&jane, pat()).await;

    assert_has(&reward, json!({"type": "discount", "value": "10.00"}));
    let checkout = json!({"code": reward["coupon_code"], "amount": 80});
    let validate = || shop.post("/v1/discount-codes/validate", checkout.clone());
    assert_has(&validate().await.data(200), json!({"valid": true, "discount_amount": "8.00"}));
    let order = hundred(&shop, json!({"coupon_code": reward["coupon_code"]})).await;
    assert_eq!(credited(&order), None);
    assert_has(&validate().await.data(200), json!({"valid": false, "reason": "exhausted"}));
    shop.audit().await;
}

#[tokio::test]
async fn a_customer_is_rewarded_once_with_their_first_order_that_passes_the_guards() {
    let (shop, jane) = open_with(merged(discount(), json!({"fraud": {"minOrderAmount": 10}}))).await;
    let bob = shop.affiliate("Bob").await;

    for (affiliate, fields, is_rewarded) in [
        (&jane, merged(pat(), json!({"order_total": 5})), false),
        (&jane, json!({"customer": {"id": 7, "email": "pat@example.com"}}), true),
        (&jane, json!({"customer": {"id": 7}}), false),
        (&bob, json!({"customer": {"email": "PAT+2@example.com"}}), false),
        (&jane, json!({"customer": {"id": 8}}), true),
        (&jane, json!({}), false),
    ] {
        assert_eq!(reward_with_order(affiliate, fields.clone()).await.is_object(), is_rewarded, "{fields}");
    }
    shop.audit().await;
    assert_eq!(shop.read("/v1/discount-codes").await["meta"]["total"], 2);
}

#[tokio::test]
async fn a_reward_claimed_at_checkout_is_the_one_that_the_order_shows() {
    let (shop, jane) = open_with(discount()).await;

    let claims = join_all((0..4).map(|_| claim(&shop, &jane.code, pat()))).await;

    let reward = &claims[0];
    assert!(reward["coupon_code"].is_string() && claims.iter().all(|other| other == reward), "{claims:?}");
    let order = hundred_for(&jane, merged(pat(), json!({"coupon_code": reward["coupon_code"]}))).await;
    assert_eq!((&order["referred_reward"], earned(&order)), (reward, "10.00"));
    assert_eq!(reward_with_order(&jane, pat()).await, Value::Null);
    shop.audit().await;
    assert_eq!(shop.read("/v1/discount-codes").await["meta"]["total"], 1);
}

#[tokio::test]
async fn there_is_nothing_to_claim_without_an_offer_and_someone_elses_referral() {
    let (shop, jane) = open_with(discount()).await;
    let kim = creator(&shop, "Kim", json!({})).await;

    for (code, fields) in [
        ("nobody", pat()),
        (kim.code.as_str(), pat()),
        (jane.code.as_str(), json!({"customer": {"email": "jane+deal@example.com"}})),
    ] {
        assert_eq!(claim(&shop, code, fields).await, Value::Null, "{code}");
    }
    shop.post("/v1/rewards/claim", json!({"referral_code": jane.code})).await.invalid(&["customer"]);
}

#[tokio::test]
async fn a_credit_arrives_on_approval_and_leaves_on_cancellation() {
    let (shop, jane) = open_with(credit()).await;
    let offer = json!({"type": "credit", "value": "20.00", "coupon_code": null});
    assert_has(&claim(&shop, &jane.code, pat()).await, offer.clone());

    let order = hundred_for(&jane, pat()).await;

    assert_has(&order["referred_reward"], offer);
    let empty = json!({"balance": "0.00", "currency": "USD"});
    assert_eq!(shop.read("/v1/wallets?email=pat@example.com").await, empty);
    shop.approve(&order).await;
    shop.refund(&order, json!({"amount": 99})).await.is(200);
    assert_eq!(wallet(&shop).await, "20.00");
    assert_eq!(wallet(&shop.app.shop().await).await, "0.00");
    shop.refund(&order, json!({})).await.is(200);
    assert_eq!(wallet(&shop).await, "0.00");
    shop.audit().await;
}

#[tokio::test]
async fn a_wallet_is_spent_once_per_reference_and_never_overdrawn() {
    let (shop, order) = open_with_wallet().await;

    for _ in 0..2 {
        assert_eq!(redeem(&shop, "15", "cart-1").await.data(200)["balance"], "5.00");
    }
    redeem(&shop, "5.01", "cart-2").await.refused(409, "INSUFFICIENT_BALANCE");
    for amount in ["0", "-1", "0.001"] {
        redeem(&shop, amount, "cart-2").await.invalid(&["amount"]);
    }
    assert_eq!(redeem(&shop, "5", "cart-2").await.data(200)["balance"], "0.00");

    shop.refund(&order, json!({})).await.is(200);
    assert_eq!(wallet(&shop).await, "-20.00");
    shop.audit().await;
}

#[tokio::test]
async fn racing_checkouts_spend_no_more_than_the_wallet_holds() {
    let (shop, _) = open_with_wallet().await;

    let answers = join_all(["a", "b", "c", "d", "e"].map(|reference| redeem(&shop, "8", reference))).await;

    let mut statuses: Vec<u16> = answers.iter().map(|answer| answer.status).collect();
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 200, 409, 409, 409]);
    assert_eq!(wallet(&shop).await, "4.00");
    shop.audit().await;
}

#[tokio::test]
async fn a_claimed_credit_arrives_though_the_order_names_the_customer_by_id_alone() {
    let (shop, jane) = open_with(credit()).await;
    claim(&shop, &jane.code, json!({"customer": {"id": 7, "email": "pat@example.com"}})).await;

    shop.approve(&hundred_for(&jane, json!({"customer": {"id": 7}})).await).await;

    assert_eq!(wallet(&shop).await, "20.00");
    shop.audit().await;
}
