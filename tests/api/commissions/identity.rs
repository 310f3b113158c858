//! One person is never seen as two, nor two as one.

use tributary_domain::tracking::{Contact, Customer, Lead};
use tributary_store::{Tenant, keys};

use super::setup::*;
use crate::support::*;

async fn lead(shop: &Shop, affiliate: &Affiliate, customer: Value) -> Answer {
    shop.post("/v1/leads", json!({"customer": customer, "referral_code": affiliate.code})).await
}

#[tokio::test]
async fn an_id_of_zero_or_blank_is_no_id() {
    let (shop, jane) = open().await;
    let bob = shop.affiliate("Bob").await;
    lead(&shop, &jane, json!({"id": 0, "email": "one@example.com"})).await.is(201);
    lead(&shop, &bob, json!({"id": "0", "email": "two@example.com"})).await.is(201);
    lead(&shop, &bob, json!({"id": 0})).await.invalid(&["customer"]);

    for (id, email, owner) in
        [(json!(0), "stranger", None), (json!(" "), "two", Some(bob.id)), (json!(0), "one", Some(jane.id))]
    {
        let order =
            hundred(&shop, json!({"customer": {"id": id, "email": format!("{email}@example.com")}})).await;
        assert_eq!(
            (credited(&order), &order["customer"]["id"]),
            (owner.map(|id| (id, "lead")), &Value::Null)
        );
    }
    hundred_for(&jane, json!({"subscription_id": 0})).await;
    assert_eq!(credited(&hundred(&shop, json!({"subscription_id": 0})).await), None);
}

#[tokio::test]
async fn a_domain_is_the_same_in_unicode_and_in_punycode() {
    let (shop, _) = open_with(json!({"referredReward": {"type": "credit", "value": 5}})).await;
    let ida = shop.affiliate_with("Ida", json!({"email": "ida@bücher.example"})).await;
    let (unicode, punycode) = ("kim@BÜCHER.example", "kim@xn--bcher-kva.example");

    let twin =
        shop.post("/v1/affiliates", json!({"name": "Ida", "email": "ida@xn--bcher-kva.example"})).await;
    twin.refused(409, "AFFILIATE_EXISTS");
    let own = hundred_for(&ida, json!({"customer": {"email": "ida@xn--bcher-kva.example"}})).await;
    assert_eq!(refusal(&own), Some("self_referral"));

    lead(&shop, &ida, json!({"email": unicode})).await.is(201);
    let order = hundred(&shop, json!({"customer": {"email": punycode}})).await;
    assert_eq!(credited(&order), Some((ida.id, "lead")));
    shop.approve(&order).await;
    assert_eq!(shop.read(&format!("/v1/wallets?email={unicode}")).await["balance"], "5.00");

    shop.post("/v1/erasures", json!({"email": unicode})).await.is(202);
    shop.app.catch_up().await;
    assert_eq!(shop.reread(&order).await["customer"], json!(None::<Contact>));
}

#[tokio::test]
async fn a_hash_of_the_unicode_spelling_is_still_found() {
    let (shop, jane) = open().await;
    let (t, now) = (Tenant::of(&shop.cx.business), shop.app.now());
    let digest = shop.cx.keyring().digest("mailbox", "kim@bücher.example");
    let lead = Lead {
        id: 1.into(),
        affiliate_id: jane.id.into(),
        program_id: "default".into(),
        occurred_at: now,
        ..Lead::default()
    };
    let mut draft = shop.draft();
    draft
        .put(
            keys::customer(t, &digest),
            &Customer { digest: digest.clone(), lead: Some(lead), ..Customer::default() },
        )
        .unwrap();
    draft.commit().await.unwrap();

    let order = hundred(&shop, json!({"customer": {"email": "kim@xn--bcher-kva.example"}})).await;

    assert_eq!(credited(&order), Some((jane.id, "lead")));
}

#[tokio::test]
async fn a_visitor_who_moves_within_their_ipv6_network_is_one_click() {
    let (shop, jane) = open().await;
    let link = jane.link().await;

    for address in ["2001:db8:4:1::1", "2001:db8:4:1:aaaa::2", "2001:db8:4:2::1"] {
        shop.post("/v1/clicks", json!({"slug": link.slug, "ip_address": address, "user_agent": BROWSER}))
            .await
            .is(201);
    }

    assert_eq!(link.click_count().await, 2);
}

#[tokio::test]
async fn an_erased_affiliates_tracking_id_goes_to_no_namesake() {
    let (shop, _) = open().await;
    shop.affiliate("Jane Smith").await;
    shop.post("/v1/erasures", json!({"email": "jane.smith@example.com"})).await.is(202);

    assert_eq!(shop.affiliate("Jane Smith").await.json["tracking_id"], "jane-smith-2");
    assert_eq!(credited(&hundred(&shop, json!({"referral_code": "jane-smith"})).await), None);
}

#[tokio::test]
async fn only_a_payment_uses_up_a_lead() {
    let (shop, jane) = open().await;
    let order = async |customer: &str, subscription: Option<&str>, total: u64| {
        let fields =
            json!({"customer": {"id": customer}, "subscription_id": subscription, "order_total": total});
        credited(&shop.order(fields).await).map(|(_, by)| by.to_owned()).unwrap_or_default()
    };
    for customer in ["free", "trial"] {
        lead(&shop, &jane, json!({"id": customer})).await.is(201);
    }

    assert_eq!(
        [order("free", None, 0).await, order("free", None, 50).await, order("free", None, 50).await],
        ["lead", "lead", ""]
    );
    assert_eq!(
        [
            order("trial", Some("a"), 0).await,
            order("trial", Some("a"), 50).await,
            order("trial", Some("b"), 50).await
        ],
        ["lead", "subscription", ""]
    );
}

#[tokio::test]
async fn an_order_is_reassigned_only_where_evidence_could_have_credited_it() {
    let (shop, _) = open().await;
    let (bob, order) = (creator(&shop, "Bob", json!({})).await, hundred(&shop, json!({})).await);

    for status in ["archived", "draft", "paused"] {
        shop.put("/affiliate/programs/creator", json!({"status": status})).await.is(200);
        assert!(reassign(&shop, &order, &bob).await.refused(409, "INVALID_STATUS").ends_with(status));
    }
    assert_eq!(bob.balance().await, ["0.00"; 4]);
}

#[tokio::test]
async fn a_commission_past_the_limit_on_amounts_is_refused() {
    let (shop, jane) = open().await;
    put_product(&shop, "gem", json!({"affiliateCommission": flat(999_999_999_999)})).await;
    let order = |units: u64, currency: &str| {
        json!({
            "order_id": units, "order_total": 10, "currency": currency, "exchange_rate": "0.000000001",
            "referral_code": jane.code, "line_items": [item("gem", units, "0.01")],
        })
    };

    for path in ["/v1/conversions", "/v1/commissions/preview"] {
        shop.post(path, order(1_000_000_000, "EUR")).await.invalid(&["commission_amount"]);
        shop.post(path, order(2, "USD")).await.invalid(&["commission_amount"]);
    }
    assert_eq!(earned(&shop.order(order(1, "USD")).await), "999999999999.00");
    shop.audit().await;
}

#[tokio::test]
async fn guests_whom_storage_format_1_joined_by_the_id_zero_are_apart() {
    let (shop, jane) = open().await;
    let bob = shop.affiliate("Bob").await;
    let (t, keyring) = (Tenant::of(&shop.cx.business), shop.cx.keyring());
    lead(&shop, &jane, json!({"id": "one"})).await.is(201);
    let led = shop.cx.app.table.get(keys::customer(t, &keyring.digest("customer id", "one"))).await.unwrap();
    let (zero, email) = (keyring.digest("customer id", "0"), keyring.digest("mailbox", "two@example.com"));
    let mut draft = shop.draft();
    for record in [
        Customer { digest: zero.clone(), ..led.unwrap() },
        Customer { digest: email, same_as: Some(zero), ..Customer::default() },
    ] {
        draft.put(keys::customer(t, &record.digest), &record).unwrap();
    }
    draft.commit().await.unwrap();
    let two = json!({"email": "two@example.com"});

    assert_eq!(credited(&hundred(&shop, json!({"customer": two})).await), None);
    lead(&shop, &bob, two.clone()).await.is(201);
    assert_eq!(credited(&hundred(&shop, json!({"customer": two})).await), Some((bob.id, "lead")));
}
