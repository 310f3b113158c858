//! A shop with one of everything, each with the id 1, and its merchant at the dashboard.

use super::browser::{Browser, Page, Typed};
use crate::support::*;

pub const CUSTOMER_EMAIL: &str = "carla@customer.example";

pub struct Stocked {
    pub app: TestApp,
    pub shop: Shop,
    /// Is paid by PayPal. She has 8.00 pending on order 1, 30.00 available and 20.00 in payout 1.
    pub jane: Affiliate,
    pub merchant: Browser,
    pub flow_id: String,
}

impl Stocked {
    pub async fn start() -> Self {
        Self::naming_things("Spring").await
    }

    /// `text` is in every name, label and note.
    pub async fn naming_things(text: &str) -> Self {
        let app = TestApp::start().await;
        let shop = app.business(json!({"name": format!("Shop {text}"), "slug": "shop"})).await;
        let percent = json!({"type": "percentage", "value": 10});
        let group = json!({"name": text, "description": text, "commission": percent});
        shop.post("/v1/program/groups", group).await.is(201);
        let profile = json!({
            "email": "jane@example.com", "referral_code": "JANE", "company_name": text, "group_id": 1,
            "notes": text, "metadata": {"source": text},
            "payout_method": "paypal", "payout_details": {"email": "jane@pay.example"},
        });
        let jane = shop.affiliate_with(&format!("Jane {text}"), profile).await;
        for (method, path, body) in records(text) {
            let answer = shop.send(method, path, body.to_string()).await;
            assert!(answer.status < 300, "{path}: {}", answer.text);
        }
        app.settle().await;
        let flow_id = shop.get("/api/v1/flows").await.json["data"][0]["id"].as_str().unwrap().into();
        Self { merchant: Browser::merchant(&shop).await, app, shop, jane, flow_id }
    }

    /// Sends a form of the page at `/dashboard` and then `page`, which must be taken, and settles.
    pub async fn save(&self, page: &str, form: &str, typed: Typed<'_>) -> Page {
        let landed = self.merchant.submit(&format!("/dashboard{page}"), form, typed).await.done();
        Box::pin(self.app.settle()).await;
        landed
    }

    /// What the API answers at `path`, out of its envelope if it has one.
    pub async fn api(&self, path: &str) -> Value {
        let json = self.shop.get(path).await.is(200).json;
        json.get("data").unwrap_or(&json).clone()
    }

    /// Sends a form, then checks its effect through the API.
    pub async fn check(&self, page: &str, form: &str, typed: Typed<'_>, path: &str, expected: Value) {
        self.save(page, form, typed).await;
        assert_has(&self.api(path).await, expected);
    }

    /// Presses a page's delete button, then checks that the API has no such record.
    pub async fn check_deletes(&self, page: &str, path: &str) {
        self.save(page, "delete", &[]).await;
        self.shop.get(path).await.is(404);
    }
}

fn records(text: &str) -> Vec<(&'static str, &'static str, Value)> {
    let coupon = json!({
        "code": "SAVE", "type": "fixed", "value": "5.50", "min_order": 20, "max_uses": 3, "affiliate_id": 1,
        "expires_at": "2026-06-30T08:30:00Z",
    });
    let link = json!({
        "destination_url": "https://shop.example/?a=1&b=2", "slug": "jane", "campaign": text,
        "coupon_code": "SAVE", "metadata": {"source": text},
    });
    let rule = json!({
        "commission_rate": "12.3456", "label": text, "priority": 2, "max_conversions": 9,
        "valid_from": "2026-05-01T09:00:00Z", "valid_until": "2026-05-31",
    });
    let program = json!({
        "name": "creators", "title": text, "description": text, "status": "active",
        "commission": {"type": "tiered", "maxCommission": 50, "tiers": [
            {"minConversions": 0, "maxConversions": 2, "percentage": 5},
            {"minConversions": 3, "percentage": 7.5},
        ]},
        "referredReward": {"type": "credit", "value": 5}, "recurring": {"months": 12},
        "fraud": {"blockSameIP": true, "requirePaidOrder": false},
    });
    let flow = json!({
        "name": text, "event": "transaction_completed", "action_type": "flat", "action_value": 1250,
        "conditions": [
            {"field": "txn_amount_cents", "op": "gt", "value": 99_950},
            {"field": "provider", "op": "neq", "value": text},
        ],
    });
    let order = json!({
        "order_id": format!("receipt-{text}"), "referral_code": "JANE", "subtotal": 80, "tax": 8,
        "line_items": [{"name": text, "price": 40, "quantity": 2}], "metadata": {"source": text},
        "customer": {"name": format!("Carla {text}"), "email": CUSTOMER_EMAIL},
    });
    let product = json!({"name": text, "affiliateCommission": {"type": "flat", "value": 2}});
    vec![
        ("PUT", "/v1/settings", json!({"commission_rate": 10, "allow_self_registration": true})),
        ("PUT", "/v1/settings/branding", json!({"primary_color": "#FF6B2B", "link_hosts": ["shop.example"]})),
        ("PUT", "/v1/settings/exchange-rates", json!({"rates": {"EUR": "1.08"}})),
        ("POST", "/v1/settings/commission-tiers", json!({"min_amount": 500, "max_amount": 900, "rate": 12})),
        ("PUT", "/v1/products/hat", product),
        ("POST", "/v1/assets", json!({"type": "text", "title": text, "body": text})),
        ("POST", "/v1/broadcasts", json!({"subject": text, "body": text, "dry_run": true})),
        ("POST", "/v1/discount-codes", coupon),
        ("POST", "/v1/affiliates/1/links", link),
        ("POST", "/v1/links/1/commission-rules", rule),
        ("POST", "/affiliate/programs", program),
        ("POST", "/api/v1/flows", flow),
        ("POST", "/v1/conversions", order),
        ("POST", "/v1/clicks", json!({"slug": "jane", "sub_id": text, "utm_source": text, "country": "DE"})),
        ("POST", "/v1/affiliates/1/adjustments", json!({"amount": 50, "reason": text})),
        ("POST", "/v1/payouts", json!({"affiliate_id": 1, "amount": 20})),
    ]
}
