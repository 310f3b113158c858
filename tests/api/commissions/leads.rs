use super::setup::*;
use crate::support::*;

async fn sign_up(shop: &Shop, affiliate: &Affiliate, fields: Value) -> Answer {
    shop.post("/v1/leads", merged(json!({"referral_code": affiliate.code}), fields)).await
}

#[tokio::test]
async fn a_lead_brings_one_order_with_its_click_long_after_the_clicks_window() {
    let (shop, jane) = open().await;
    let link = jane.link().await;
    add_link_rule(&shop, &link, json!({"commission_rate": 30})).await;
    let pat = json!({"customer": {"email": "pat@example.com"}});
    let click = click_at(&shop, &link, "2026-01-01").await;

    let lead = merged(pat.clone(), json!({"click_id": click, "occurred_at": "2026-01-02"}));
    let lead = shop.post("/v1/leads", lead).await.data(201);

    let tied = json!({"affiliate_id": jane.id, "occurred_at": "2026-01-02T00:00:00.000000Z"});
    assert_has(&lead, merged(pat.clone(), tied));
    let order = hundred(&shop, json!({"customer": {"email": "Pat@Example.com"}})).await;
    assert_eq!((credited(&order), earned(&order)), (Some((jane.id, "lead")), "30.00"));
    assert_eq!(order["click"]["referral_link_id"], link.id);
    assert_eq!(credited(&hundred(&shop, pat).await), None);
    shop.audit().await;
}

#[tokio::test]
async fn the_first_tie_stands_under_either_of_the_customers_names() {
    let (shop, jane) = open().await;
    let bob = shop.affiliate("Bob").await;
    let both = json!({"customer": {"id": 7, "email": "pat@example.com"}});
    let first = sign_up(&shop, &jane, both).await.data(201);

    for customer in [json!({"id": "7"}), json!({"email": "PAT@example.com"})] {
        let repeat = sign_up(&shop, &bob, json!({"customer": customer})).await.data(200);
        assert_has(&repeat, json!({"id": first["id"], "affiliate_id": jane.id}));
    }
    let order = hundred(&shop, json!({"customer": {"email": "pat@example.com"}})).await;
    assert_eq!(credited(&order), Some((jane.id, "lead")));
    assert_eq!(credited(&hundred(&shop, json!({"customer": {"id": 7}})).await), None);
}

#[tokio::test]
async fn a_customer_is_found_by_id_before_email() {
    let (shop, jane) = open().await;
    let bob = shop.affiliate("Bob").await;
    sign_up(&shop, &bob, json!({"customer": {"email": "pat@example.com"}})).await.is(201);
    sign_up(&shop, &jane, json!({"customer": {"id": "7"}})).await.is(201);

    for (id, affiliate) in [("7", &jane), ("8", &bob)] {
        let order = hundred(&shop, json!({"customer": {"id": id, "email": "pat@example.com"}})).await;
        assert_eq!(credited(&order), Some((affiliate.id, "lead")));
    }
}

#[tokio::test]
async fn a_click_outranks_a_lead_and_leaves_it_unspent() {
    let (shop, jane) = open().await;
    let bob = shop.affiliate("Bob").await;
    let pat = json!({"customer": {"id": "pat"}});
    sign_up(&shop, &jane, pat.clone()).await.is(201);

    let clicked = merged(pat.clone(), json!({"click_id": bob.link().await.click().await}));

    assert_eq!(credited(&hundred(&shop, clicked).await), Some((bob.id, "click")));
    assert_eq!(credited(&hundred(&shop, pat).await), Some((jane.id, "lead")));
}

#[tokio::test]
async fn a_lead_counts_from_its_time_to_the_end_of_its_window() {
    let (shop, jane) = open_with(json!({"attribution": {"leadWindowDays": 10}})).await;
    sign_up(&shop, &jane, json!({"customer": {"id": "pat"}, "occurred_at": "2026-04-01"})).await.is(201);

    for (time, expected) in [
        ("2026-03-31T23:59:59Z", None),
        ("2026-04-11T00:00:01Z", None),
        ("2026-04-11T00:00:00Z", Some((jane.id, "lead"))),
    ] {
        let order = hundred(&shop, json!({"customer": {"id": "pat"}, "converted_at": time})).await;
        assert_eq!(credited(&order), expected, "{time}");
    }
}

#[tokio::test]
async fn evidence_that_names_nobody_stores_no_lead() {
    let (shop, jane) = open().await;
    let sue = shop.affiliate("Sue").await;
    suspend(&shop, &sue).await;
    let pat = json!({"customer": {"id": "pat"}});

    for evidence in [json!({}), json!({"click_id": "garbled"}), json!({"referral_code": sue.code})] {
        let answer = shop.post("/v1/leads", merged(pat.clone(), evidence)).await.data(200);
        assert_has(&answer, json!({"id": null, "affiliate_id": null}));
    }
    sign_up(&shop, &jane, pat).await.is(201);
}

#[tokio::test]
async fn a_lead_needs_a_customer_with_an_id_or_an_email() {
    let (shop, jane) = open().await;

    for (fields, field) in [
        (json!({}), "customer"),
        (json!({"customer": {"name": "Pat"}}), "customer"),
        (json!({"customer": {"email": "pat"}}), "customer.email"),
        (json!({"customer": {"id": 1}, "occurred_at": "2027-01-01"}), "occurred_at"),
    ] {
        sign_up(&shop, &jane, fields).await.invalid(&[field]);
    }
}

#[tokio::test]
async fn a_repeated_lead_adds_the_customers_other_name() {
    let (shop, jane) = open().await;
    sign_up(&shop, &jane, json!({"customer": {"email": "pat@example.com"}})).await.is(201);

    sign_up(&shop, &jane, json!({"customer": {"id": 7, "email": "pat@example.com"}})).await.is(200);

    assert_eq!(credited(&hundred(&shop, json!({"customer": {"id": 7}})).await), Some((jane.id, "lead")));
    shop.audit().await;
}
