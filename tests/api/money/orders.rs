//! Listing, summing, reading and exporting orders.

use super::books::*;
use crate::support::*;

/// One order in each status, and one without an affiliate. Returns the shop and Salman.
async fn shop_with_orders() -> (Shop, Affiliate) {
    let shop = TestApp::start().await.shop().await;
    let salman = shop.affiliate_with("Salman", json!({"referral_code": "SALMAN2026"})).await;
    let kim = shop.affiliate_with("=Kim, Lee", json!({"email": "k@x.example", "referral_code": "KIM"})).await;
    let mut orders = Vec::new();
    for (id, code, total, at, customer) in [
        ("#100", "SALMAN2026", "140", "2026-04-08T14:30:00Z", json!({"name": "Ada", "email": "a@x.example"})),
        ("#101", "NOBODY", "70", "2026-04-10T00:00:00Z", json!({})),
        ("#102", kim.code.as_str(), "9.50", "2026-04-10T23:59:59.999999Z", json!({})),
        ("A-7", "SALMAN2026", "200", "2026-04-10T22:00:00-02:00", json!({})),
        ("b-9", kim.code.as_str(), "30", "2026-03-31T09:00:00Z", json!({})),
    ] {
        let fields = json!({
            "order_id": id, "referral_code": code, "order_total": total, "converted_at": at,
            "customer": customer,
        });
        orders.push(shop.order(fields).await);
    }
    shop.approve(&orders[0]).await;
    judge(&shop, &orders[2], "reject", json!({})).await.is(200);
    shop.refund(&orders[3], json!({"amount": 50})).await.is(200);
    shop.refund(&orders[4], json!({})).await.is(200);
    shop.app.settle().await;
    (shop, salman)
}

#[tokio::test]
async fn a_listed_order_shows_its_affiliate_customer_and_amounts() {
    let (shop, salman) = shop_with_orders().await;

    let answer = shop.get("/v1/orders?from=2026-04-08&to=2026-04-10&direction=asc&per_page=2").await;

    let attributed = json!({
        "id": 1, "order_id": "#100",
        "affiliate": {"id": salman.id, "name": "Salman", "referral_code": "SALMAN2026"},
        "customer": {"name": "Ada", "email": "a@x.example"},
        "subtotal": "140.00", "discount_applied": "0.00", "tax": "0.00", "order_total": "140.00",
        "commission_rate": "10.00", "commission_amount": "14.00", "currency": "USD", "status": "approved",
        "converted_at": "2026-04-08T14:30:00.000000Z",
    });
    let unattributed =
        json!({"affiliate": null, "customer": null, "commission_rate": "0.00", "commission_amount": "0.00"});
    let meta = json!({"current_page": 1, "per_page": 2, "total": 3, "last_page": 2});
    let data = json!({"items": [attributed, unattributed], "meta": meta});
    assert_has(&answer.json, json!({"success": true, "message": "OK", "data": data}));
}

#[tokio::test]
async fn filters_searches_and_sorts_choose_the_same_rows_for_the_list_and_the_export() {
    let (shop, _) = shop_with_orders().await;

    for (query, expected) in [
        ("", "A-7 #102 #101 #100 b-9"),
        ("status=&search=&from=", "A-7 #102 #101 #100 b-9"),
        ("direction=asc", "b-9 #100 #101 #102 A-7"),
        ("status=pending", "A-7 #101"),
        ("status=approved", "#100"),
        ("status=rejected", "#102"),
        ("status=cancelled", "b-9"),
        ("affiliate_id=1", "A-7 #100"),
        ("affiliate_id=1&status=pending", "A-7"),
        ("affiliate_id=2&from=2026-04-01", "#102"),
        ("from=2026-04-10&to=2026-04-10", "#102 #101"),
        ("from=2026-04-11", "A-7"),
        ("to=2026-04-09", "#100 b-9"),
        ("search=%2310", "#102 #101 #100"),
        ("search=a-7", "A-7"),
        ("search=SALM", "A-7 #100"),
        ("search=kim&status=cancelled", "b-9"),
        ("search=nothing", ""),
        ("sort=order_id&direction=asc", "#100 #101 #102 A-7 b-9"),
        ("sort=order_total", "A-7 #100 #101 b-9 #102"),
        ("sort=commission_amount&direction=asc", "#101 b-9 #102 #100 A-7"),
        ("sort=commission_amount", "A-7 #100 #102 b-9 #101"),
        ("sort=status&direction=asc", "#100 b-9 #101 A-7 #102"),
    ] {
        let expected: Vec<&str> = expected.split_whitespace().collect();
        let items: Vec<Value> = expected.iter().map(|id| json!({"order_id": id})).collect();
        let page = shop.read(&format!("/v1/orders?{query}")).await;
        assert_has(&json!({query: page}), json!({query: {"items": items, "meta": {"total": items.len()}}}));
        let file = shop.get(&format!("/v1/orders/export?{query}")).await.is(200).csv();
        assert_eq!(file[1..].iter().map(|row| row[0].as_str()).collect::<Vec<_>>(), expected, "{query}");
    }
}

#[tokio::test]
async fn paging_through_equal_values_gives_each_order_once() {
    let (shop, jane) = shop_with_jane().await;
    for _ in 0..5 {
        jane.sale_with(json!({"order_total": 10, "converted_at": "2026-04-01"})).await;
    }
    shop.app.settle().await;

    for sort in ["converted_at", "order_total", "commission_amount", "status"] {
        let mut pages = Vec::new();
        for page in 1..=4 {
            pages.push(shop.column(&format!("/v1/orders?sort={sort}&per_page=2&page={page}"), "id").await);
        }
        assert_eq!(json!(pages), json!([[5, 4], [3, 2], [1], []]), "{sort}");
    }
    let first = shop.read("/v1/orders?per_page=3").await;
    let cursor = first["meta"]["next_cursor"].as_str().unwrap();
    assert_has(
        &shop.read(&format!("/v1/orders?per_page=3&cursor={cursor}")).await,
        json!({"items": [{"id": 2}, {"id": 1}], "meta": {"current_page": 2, "next_cursor": null}}),
    );
}

#[tokio::test]
async fn bad_queries_are_refused_by_field() {
    let (shop, _) = shop_with_jane().await;

    let query = format!("search={}&status=paid&affiliate_id=x&sort=tax&direction=up", "x".repeat(256));
    let fields = ["search", "status", "affiliate_id", "sort", "direction"];
    for path in ["/v1/orders", "/v1/orders/export"] {
        shop.get(&format!("{path}?{query}")).await.invalid(&fields);
    }
    for path in ["/v1/orders", "/v1/orders/export", "/v1/orders/stats"] {
        shop.get(&format!("{path}?from=2026-02-30&to=15.04.2026")).await.invalid(&["from", "to"]);
        shop.get(&format!("{path}?from=2026-04-02&to=2026-04-01")).await.invalid(&["to"]);
    }
    shop.get("/v1/orders?per_page=101&page=0").await.invalid(&["per_page", "page"]);
    shop.get("/v1/orders/stats?currency=XYZ").await.invalid(&["currency"]);
}

#[tokio::test]
async fn an_unknown_affiliate_is_not_a_filter() {
    let (shop, jane) = shop_with_jane().await;
    jane.sale("10").await;
    shop.delete(&jane.path("")).await.is(204);

    for path in ["/v1/orders", "/v1/orders/export"] {
        shop.get(&format!("{path}?affiliate_id=999")).await.invalid(&["affiliate_id"]);
    }
    assert_eq!(shop.column(&format!("/v1/orders?affiliate_id={}", jane.id), "id").await, json!([1]));
}

#[tokio::test]
async fn stats_sum_every_status_over_whole_days() {
    let (shop, _) = shop_with_orders().await;

    let names = [
        "total_orders",
        "total_revenue",
        "total_refunded",
        "total_commission",
        "pending_commission",
        "approved_commission",
    ];
    for (query, expected) in [
        ("", json!([5, 449.5, 80, 29.95, 15, 14])),
        ("from=2000-01-01&to=2030-12-31", json!([5, 449.5, 80, 29.95, 15, 14])),
        ("from=2026-04-10&to=2026-04-10", json!([2, 79.5, 0, 0.95, 0, 0])),
        ("from=2026-04-11", json!([1, 200, 50, 15, 15, 0])),
        ("to=2026-04-08", json!([2, 170, 30, 14, 0, 14])),
        ("from=2026-03-01&to=2026-03-31", json!([1, 30, 30, 0, 0, 0])),
        ("from=2027-01-01", json!([0, 0, 0, 0, 0, 0])),
    ] {
        let stats = shop.read(&format!("/v1/orders/stats?{query}")).await;
        assert_has(&json!({query: names.map(|name| &stats[name])}), json!({query: expected}));
    }
    let text = shop.get("/v1/orders/stats").await.text;
    assert!(text.contains(r#""total_revenue":449.50"#), "{text}");
}

#[tokio::test]
async fn counts_cover_all_currencies_and_sums_one() {
    let (shop, jane) = shop_with_jane().await;
    for (currency, total) in [("USD", 100), ("EUR", 100), ("JPY", 1005)] {
        jane.sale_with(json!({"order_total": total, "currency": currency})).await;
    }
    shop.app.settle().await;

    for (query, currency, revenue, commission) in
        [("", "USD", 100, 10), ("currency=eur", "EUR", 100, 10), ("currency=JPY", "JPY", 1005, 101)]
    {
        let expected = json!({
            "total_orders": 3, "total_revenue": revenue, "total_commission": commission,
            "currency": currency, "currencies": ["EUR", "JPY", "USD"],
        });
        assert_has(&shop.read(&format!("/v1/orders/stats?{query}")).await, expected);
    }
}

#[tokio::test]
async fn the_detail_adds_items_the_click_and_the_override() {
    let (shop, _) = shop_with_jane().await;
    let kim = shop.affiliate_with("Kim", json!({"commission_rate": 12.5})).await;
    let link = kim.link().await;
    let click = json!({
        "slug": link.slug, "landing_page": "https://shop.example/bikes", "referrer": "https://blog.example",
        "clicked_at": "2026-04-08T10:00:00Z",
    });
    let click = shop.post("/v1/clicks", click).await.data(201);
    let order = json!({
        "subtotal": 150, "discount_applied": 10, "tax": 7, "click_id": click["click_id"],
        "ip_address": "192.0.2.7", "line_items": [{"name": "Bike rental", "quantity": 2, "price": 75}],
    });
    let (order, plain) = (shop.order(order).await, shop.order(json!({"order_total": 5})).await);
    shop.app.settle().await;

    let detail = shop.reread(&order).await;

    let expected = json!({
        "affiliate": {"id": kim.id, "name": "Kim", "referral_code": kim.code, "commission_rate": "12.50"},
        "subtotal": "150.00", "discount_applied": "10.00", "tax": "7.00", "order_total": "147.00",
        "commission_rate": "12.50", "commission_amount": "17.50", "ip_address": "192.0.2.7",
        "line_items": [{"name": "Bike rental", "quantity": 2, "price": "75.00"}],
        "click": {
            "referral_link_id": link.id, "landing_page": "https://shop.example/bikes",
            "referrer": "https://blog.example", "created_at": "2026-04-08T10:00:00.000000Z",
        },
    });
    assert_has(&detail, expected);
    assert!(detail["click"]["id"].as_u64().unwrap() < (1 << 53));
    assert!(detail["created_at"].is_string() && detail["updated_at"].is_string(), "{detail}");
    assert_has(&shop.reread(&plain).await, json!({"line_items": null, "ip_address": null, "click": null}));
    assert_eq!(shop.get("/v1/orders/999").await.refused(404, "NOT_FOUND"), "Order not found.");
}

#[tokio::test]
async fn the_export_is_a_dated_file_that_a_spreadsheet_will_not_run() {
    let (shop, _) = shop_with_orders().await;

    let file = shop.get("/v1/orders/export?from=2026-04-01&to=2026-04-10&direction=asc").await.is(200);

    assert!(file.header("content-type").starts_with("text/csv"));
    assert_eq!(file.header("content-disposition"), r#"attachment; filename="orders-export-2026-04-15.csv""#);
    assert_eq!(file.header("x-export-truncated"), "");
    assert_eq!(
        file.text,
        "Order ID,Affiliate Name,Affiliate Code,Subtotal,Discount,Tax,Order Total,Commission Rate (%),\
         Commission Amount,Currency,Status,Customer Email,Converted At\n\
         #100,Salman,SALMAN2026,140.00,0.00,0.00,140.00,10.00,14.00,USD,approved,a@x.example,\
         2026-04-08 14:30:00\n\
         #101,,,70.00,0.00,0.00,70.00,0.00,0.00,USD,pending,,2026-04-10 00:00:00\n\
         #102,\"'=Kim, Lee\",KIM,9.50,0.00,0.00,9.50,10.00,0.95,USD,rejected,,2026-04-10 23:59:59\n"
    );
}
