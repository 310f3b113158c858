//! The offer is written from the rules in force for its reader.

use super::*;

async fn overview(shop: &Shop, affiliate: &Affiliate) -> Page {
    Browser::affiliate(shop, affiliate).await.open("/portal").await
}

async fn add_flow(shop: &Shop, rate: u32, (field, op, value): (&str, &str, Value)) {
    let conditions = json!([{"field": field, "op": op, "value": value}]);
    let flow = json!({"name": "Secret", "action_type": "percentage", "action_value": rate, "conditions": conditions});
    shop.post("/api/v1/flows", flow).await.is(201);
}

#[tokio::test]
async fn the_landing_page_the_approval_mail_and_the_portal_say_the_same() {
    let shop = open_shop().await;
    let rules = json!({
        "commission": {"type": "percentage", "percentage": 12.5, "maxCommission": 40},
        "fraud": {"requireUniqueEmail": true, "maxReferralsPerDay": 9, "minOrderAmount": 15},
        "recurring": {"months": 6}, "attribution": {"windowDays": 21},
        "payout": {"autoCredit": true, "holdDays": 14, "minPayout": 25},
    });
    set(&shop, rules).await;
    let bob = register(&shop, "Bob", json!({})).await;
    shop.post(&format!("{bob}/approve"), json!({})).await.is(200);
    let letter = only_letter(&shop).await;

    let (landing, portal) = (Browser::new(&shop.app).open(JOIN).await, enter(&shop, &letter).await);

    for text in [landing.text(), letter.text, letter.html, portal.text()] {
        for words in [
            "Earn 12.5% of each sale, up to 40.00 USD",
            "Orders under 15.00 USD earn nothing.",
            "A customer who was referred before earns nothing",
            "You can earn on 9 new orders a day.",
            "Subscription renewals earn for 6 months.",
            "An order counts for 21 days after a click",
            "approved 14 days after the order",
            "once you have at least 25.00 USD",
        ] {
            assert!(text.contains(words), "{words} is not in {text}");
        }
    }
}

#[tokio::test]
async fn it_follows_a_change_of_rules_at_once_and_is_what_an_order_earns() {
    let shop = open_shop().await;
    let jane = shop.affiliate("Jane").await;
    overview(&shop, &jane).await.shows("Earn 10% of each sale");

    set(&shop, json!({"commission": {"type": "flat", "flatAmount": 7}})).await;
    add_flow(&shop, 20, ("txn_amount_cents", "gt", json!(50_000))).await;

    overview(&shop, &jane)
        .await
        .shows("20% of a sale with a total over 500.00 USD. 7.00 USD for any other sale.");
    assert_eq!(jane.sale("500").await["commission_amount"], "7.00");
    assert_eq!(jane.sale("501").await["commission_amount"], "100.20");
}

#[tokio::test]
async fn nobody_reads_another_affiliates_deal_or_a_customers_email() {
    let shop = open_shop().await;
    let group = json!({"name": "Secret", "commission": {"type": "percentage", "value": 31}});
    shop.post("/v1/program/groups", group).await.is(201);
    let grouped = shop.affiliate_with("Gus", json!({"group_id": 1})).await;
    let own = shop.affiliate_with("Olga", json!({"commission_rate": 32})).await;
    let named = shop.affiliate_with("Ned", json!({"tracking_id": "ned"})).await;
    add_flow(&shop, 33, ("partner_slug", "eq", json!("ned"))).await;
    let ruled = shop.affiliate("Rae").await;
    shop.post(&ruled.link().await.path("/commission-rules"), json!({"commission_rate": 34})).await.is(201);
    add_flow(&shop, 35, ("customer_email", "eq", json!("secret@customer.example"))).await;

    let mut pages = vec![(Browser::new(&shop.app).open(JOIN).await, 10)];
    for (affiliate, rate) in [(&grouped, 31), (&own, 32), (&named, 33), (&ruled, 34)] {
        pages.push((overview(&shop, affiliate).await, rate));
    }

    for (page, rate) in pages {
        let text = page.text().to_lowercase();
        assert!(text.contains(&format!(" {rate}% ")) && !text.contains("secret"), "{text}");
        assert!((31..=35).all(|other| other == rate || !text.contains(&format!("{other}%"))), "{text}");
        assert_eq!(text.contains("some orders may earn a different commission"), rate != 33, "{text}");
    }
}

#[tokio::test]
async fn nothing_is_offered_to_someone_whose_orders_earn_nothing() {
    let shop = open_shop().await;
    let jane = shop.affiliate("Jane").await;

    shop.post(&jane.path("/suspend"), json!({})).await.is(200);

    overview(&shop, &jane).await.lacks("10%").lacks("?via=");
    shop.post(&jane.path("/invite"), json!({})).await.is(202);
    shop.program("later", json!({"status": "draft"})).await;
    let bob = register(&shop, "Bob", json!({"program_id": "later"})).await;
    shop.post(&format!("{bob}/invite"), json!({})).await.is(202);
    let mut letters = mail(&shop).await;
    enter(&shop, &letters[0]).await.lacks("10%");
    shop.post(&format!("{bob}/approve"), json!({})).await.is(200);
    letters.extend(mail(&shop).await);
    assert!(letters.len() == 3 && letters.iter().all(|it| !it.text.contains("10%")), "{letters:#?}");
}

#[tokio::test]
async fn the_headline_covers_the_rule_on_the_link_below_it() {
    let shop = open_shop().await;
    let jane = shop.affiliate("Jane").await;

    shop.post(&jane.link().await.path("/commission-rules"), json!({"commission_rate": 2})).await.is(201);

    overview(&shop, &jane).await.shows("Earn 2% to 10% of each sale");
}

#[tokio::test]
async fn another_programs_page_never_stands_in_for_the_default_one() {
    let shop = open_shop().await;
    shop.program("vip", json!({"commission": {"type": "percentage", "percentage": 45}})).await;

    set(&shop, json!({"status": "paused"})).await;

    Browser::new(&shop.app).open(JOIN).await.is(404).lacks("45%");
}
