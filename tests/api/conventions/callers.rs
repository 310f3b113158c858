//! Use cases check their caller themselves, whatever route or page reaches them.

use tributary_app::accounts::{api_keys, auth, sessions};
use tributary_app::affiliates::{self, portal};
use tributary_app::orders::{self, OrderFilter, Verdict};
use tributary_app::payouts::{self, PayoutRequest, ledger};
use tributary_app::runtime::paging::Paging;
use tributary_app::tracking::links;
use tributary_app::{Caller, Cx, Error, Result, Trace};
use tributary_domain::accounts::Permission::{self, *};
use tributary_domain::denial::{Denial, Forbidden};

use crate::support::*;

async fn as_key(shop: &Shop, scopes: &[&str]) -> Cx {
    let secret = shop.key(scopes).await.credentials.api_secret;
    auth::authenticate(&shop.cx.app, &secret, None, Trace::fresh()).await.unwrap().cx
}

async fn as_affiliate(shop: &Shop, affiliate: &Affiliate) -> Cx {
    let link = portal::invite(&shop.cx, affiliate.id.into()).await.unwrap();
    let token = link.split_once("token=").unwrap().1;
    sessions::inspect_link(&shop.cx.app, token, Trace::fresh()).await.unwrap().cx
}

fn denial<T>(outcome: Result<T>) -> Option<Denial> {
    outcome.err().map(|error| if let Error::Denied(denial) = error { denial } else { panic!("{error}") })
}

fn lacks(scope: Permission) -> Option<Denial> {
    Some(Denial::Forbidden(Forbidden::LacksScope(scope)))
}

#[tokio::test]
async fn a_key_is_held_to_its_scopes_under_any_name() {
    let shop = TestApp::start().await.shop().await;
    shop.affiliate("Jane").await.sale("70").await;
    let cx = as_key(&shop, &["orders:read", "settings:write"]).await;
    let cx = &cx.acting_as("system").refreshed().await.unwrap();

    assert_eq!(denial(orders::list(cx, &OrderFilter::default(), &Paging::default()).await), None);
    assert_eq!(denial(orders::judge(cx, 1.into(), Verdict::Approve, None).await), lacks(OrdersWrite));
    assert_eq!(denial(affiliates::delete(cx, 1.into()).await), lacks(AffiliatesWrite));
    assert_eq!(denial(ledger::balances(cx, 1.into()).await), lacks(PayoutsRead));
    assert_eq!(denial(payouts::create(cx, &PayoutRequest::default()).await), lacks(PayoutsWrite));
    assert_eq!(denial(api_keys::create(cx, vec![OrdersRead, PayoutsRead]).await), lacks(PayoutsRead));
    assert_eq!(denial(api_keys::revoke(cx, &shop.credentials.api_key).await), lacks(AffiliatesRead));
}

#[tokio::test]
async fn an_affiliate_reads_their_own_records_and_changes_none() {
    let shop = TestApp::start().await.shop().await;
    let (jane, bob) = (shop.affiliate("Jane").await, shop.affiliate("Bob").await);
    for affiliate in [&jane, &bob] {
        affiliate.link().await;
        shop.approve(&affiliate.sale("70").await).await;
        shop.post("/v1/payouts", json!({"affiliate_id": affiliate.id})).await.is(201);
    }
    let cx = &as_affiliate(&shop, &jane).await;
    assert_eq!(*cx.caller(), Caller::Affiliate(jane.id.into()));

    // Jane's records are each numbered 1, and Bob's 2.
    for id in [jane.id, bob.id] {
        let others = |refusal: Option<Denial>| refusal.filter(|_| id == bob.id);
        let filter = OrderFilter { affiliate_id: Some(id.into()), ..OrderFilter::default() };
        assert_eq!(denial(links::get(cx, id.into()).await), others(Some(Denial::NotFound("Referral link"))));
        assert_eq!(
            denial(links::rules::list(cx, id.into()).await),
            others(Some(Denial::NotFound("Referral link")))
        );
        assert_eq!(denial(affiliates::get(cx, id.into()).await), others(Some(affiliates::NOT_FOUND)));
        assert_eq!(denial(orders::get(cx, id.into()).await), others(Some(Denial::NotFound("Order"))));
        assert_eq!(denial(payouts::statement(cx, id.into()).await), others(Some(Denial::NotFound("Payout"))));
        assert_eq!(denial(orders::list(cx, &filter, &Paging::default()).await), others(lacks(OrdersRead)));
        assert_eq!(denial(ledger::balances(cx, id.into()).await), others(lacks(PayoutsRead)));
    }
    assert_eq!(
        denial(orders::list(cx, &OrderFilter::default(), &Paging::default()).await),
        lacks(OrdersRead)
    );
    shop.post(&jane.path("/adjustments"), json!({"amount": 1, "reason": "To keep her quiet"})).await.is(201);
    for (reader, reason) in [(cx, None), (&shop.cx, Some("To keep her quiet"))] {
        let ledger = ledger::entries(reader, jane.id.into(), &Paging::default()).await.unwrap();
        assert_eq!(ledger.items[0].reason.as_deref(), reason);
    }
    assert_eq!(denial(links::delete(cx, 1.into()).await), lacks(AffiliatesWrite));
}
