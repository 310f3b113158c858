//! Recruiters' shares.

use super::*;
use crate::pages::browser::Browser;

fn share(percentage: u64) -> Value {
    json!({"recruiterShare": {"percentage": percentage}})
}

async fn shares(shop: &Shop) -> Value {
    listed(shop, "kind=recruit", &["affiliate_id", "amount", "status"]).await
}

#[tokio::test]
async fn a_share_is_paid_on_top_one_level_up_and_follows_its_order() {
    let (shop, jane, bob) = with_recruit(share(15)).await;
    let cat = shop.affiliate_with("Cat", json!({"recruited_by": bob.id})).await;

    let order = cat.sale("100.50").await;
    assert_eq!((earned(&order), shares(&shop).await), ("10.05", json!([[bob.id, "1.51", "pending"]])));
    for verdict in ["approve", "reject"] {
        decide(&shop, &latest(&shop, "recruit").await, verdict).await.refused(409, "INVALID_STATUS");
    }

    set_rules(&shop, share(50)).await;
    shop.approve(&order).await;
    shop.refund(&order, json!({"amount": "50.25"})).await.is(200);
    assert_eq!(shares(&shop).await, json!([[bob.id, "0.75", "approved"]]));
    assert_eq!([&jane.balance().await[1], &bob.balance().await[1]], ["0.00", "0.75"]);

    shop.refund(&order, json!({})).await.is(200);
    assert_eq!(shares(&shop).await, json!([[bob.id, "0.00", "cancelled"]]));
    shop.audit().await;
}

#[tokio::test]
async fn a_reassigned_order_pays_its_new_sellers_recruiter() {
    let (shop, jane, bob) = with_recruit(share(10)).await;
    let cat = shop.affiliate_with("Cat", json!({"recruited_by": bob.id})).await;
    let order = hundred_for(&bob, json!({"currency": "EUR"})).await;

    reassign(&shop, &order, &cat).await.is(200);
    assert_eq!(shares(&shop).await, json!([[jane.id, "0.00", "cancelled"], [bob.id, "1.00", "pending"]]));
    assert_eq!(latest(&shop, "recruit").await["currency"], "EUR");

    reassign(&shop, &order, &jane).await.is(200);
    assert_eq!(listed(&shop, "status=pending", &["kind"]).await, json!([["sale"]]));
    shop.audit().await;
}

#[tokio::test]
async fn only_later_sales_within_the_months_pay_an_active_recruiter() {
    let (shop, jane) = open_with(json!({"recruiterShare": {"percentage": 10, "months": 1}})).await;
    let (bob, joined) = (shop.affiliate("Bob").await, shop.app.now());
    let before = bob.sale("100").await;
    assert_eq!(
        shop.patch(&bob.path(""), json!({"recruited_by": jane.id})).await.data(200)["recruited_by"],
        jane.id
    );
    shop.approve(&before).await;

    shop.app.set_time(joined.plus_months(1) - TimeDelta::minutes(1));
    bob.sale("200").await;
    suspend(&shop, &jane).await;
    bob.sale("300").await;
    shop.post(&jane.path("/reactivate"), json!({})).await.is(200);
    shop.app.advance(TimeDelta::minutes(2));
    bob.sale("400").await;

    assert_eq!(shares(&shop).await, json!([[jane.id, "2.00", "pending"]]));
}

#[tokio::test(flavor = "multi_thread")]
async fn nobody_recruits_themselves_at_any_remove() {
    let (shop, jane, bob) = with_recruit(share(10)).await;
    let cat = shop.affiliate_with("Cat", json!({"recruited_by": bob.id})).await;
    shop.program("other", json!({})).await;

    for recruiter in [jane.id, cat.id, 99] {
        shop.patch(&jane.path(""), json!({"recruited_by": recruiter})).await.invalid(&["recruited_by"]);
    }
    let twin =
        json!({"name": "J", "email": "Jane+2@example.com", "program_id": "other", "recruited_by": jane.id});
    shop.post("/v1/affiliates", twin).await.invalid(&["recruited_by"]);

    let (dan, eve) = (shop.affiliate("Dan").await, shop.affiliate("Eve").await);
    let (other, path, recruiter) = (shop.clone(), eve.path(""), dan.id);
    let first = async move { drop(other.patch(&path, json!({"recruited_by": recruiter})).await.is(200)) };
    shop.app.probe.before_next_commit_of("affiliates", first);
    shop.patch(&dan.path(""), json!({"recruited_by": eve.id})).await.invalid(&["recruited_by"]);
}

#[tokio::test]
async fn the_recruiting_link_names_the_recruiter_and_a_bad_one_turns_nobody_away() {
    let (shop, jane) = open_with(share(10)).await;
    shop.put("/v1/settings", json!({"allow_self_registration": true})).await.is(200);
    let overview = Browser::affiliate(&shop, &jane).await.open("/portal").await.shows("Your recruiting link");
    let link = overview.word("recruiter=");
    let link = &link[link.find("/affiliate/join").unwrap()..];

    for (address, name, recruiter) in [
        (link, "bob", json!(jane.id)),
        (&format!("{link}x"), "cat", Value::Null),
        (link, "jane+2", Value::Null),
    ] {
        let email = format!("{name}@example.com");
        Browser::new(&shop.app)
            .submit(address, "join", &[("name", name), ("email", &email)])
            .await
            .shows("Thanks for applying");
        assert_has(
            &shop.read("/v1/affiliates").await["items"][0],
            json!({"email": email, "recruited_by": recruiter}),
        );
    }
}

#[tokio::test]
async fn a_recruiter_sees_no_order_customer_or_sub_id() {
    let (shop, jane, bob) = with_recruit(share(10)).await;
    let click_id = bob.link().await.click_from("https://secret.example/", "?sub_id=secret-post").await;
    shop.app.settle().await;
    let sale = json!({"order_id": "secret-1", "order_total": "123.40", "click_id": click_id, "customer": {"email": "zed@zed.example"}});
    let order = shop.order(sale).await;
    shop.app.settle().await;
    let token = shop.post(&jane.path("/api-token"), json!({})).await.data(201)["token"].take();
    let (partner, portal) = (shop.bearing(token.as_str().unwrap()), Browser::affiliate(&shop, &jane).await);

    let mut seen: Vec<String> = portal.crawl("/portal").await.iter().map(|page| page.text()).collect();
    for path in ["commissions", "breakdown?group_by=sub_id", "breakdown?group_by=referrer"] {
        seen.push(partner.read(&format!("/v1/partner/{path}")).await.to_string());
    }

    let seen = seen.concat();
    assert!(seen.contains("10% of their commission of 12.34 USD is 1.234 USD, rounded half up to 1.23 USD."));
    for secret in ["secret", "z***", "123.40", "Referral #"] {
        assert!(!seen.contains(secret), "{secret}");
    }
    portal.open(&format!("/portal/commissions/{}", order["id"])).await.is(404);
}

#[tokio::test]
async fn a_recruit_who_takes_their_recruiters_mailbox_earns_them_no_share() {
    let (shop, jane, bob) = with_recruit(json!({"recruiterShare": {"percentage": 10}})).await;
    let alias = shop.read(&jane.path("")).await["email"].as_str().unwrap().replace('@', "+2@");
    shop.patch(&bob.path(""), json!({"email": alias})).await.is(200);

    hundred_for(&bob, json!({})).await;

    assert_eq!(listed(&shop, "", &["kind"]).await, json!([["sale"]]));
}

#[tokio::test]
async fn the_longest_line_of_recruiters_takes_an_affiliate_with_every_code() {
    let (shop, mut last) = open_with(json!({})).await;
    for number in 1..tributary_domain::limits::RECRUITER_CHAIN {
        last = shop.affiliate_with(&format!("Link{number}"), json!({"recruited_by": last.id})).await;
    }
    let codes: Vec<_> = (0..tributary_domain::limits::FURTHER_CODES).map(|it| format!("code-{it}")).collect();

    let last = shop.affiliate_with("Last", json!({"recruited_by": last.id, "further_codes": codes})).await;

    let beyond = json!({"name": "Beyond", "email": "beyond@example.com", "recruited_by": last.id});
    shop.post("/v1/affiliates", beyond).await.invalid(&["recruited_by"]);
}
