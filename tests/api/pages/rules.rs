//! The dashboard's forms for programs, flows, tiers, groups and products, and the preview beside them.

use super::browser::Browser;
use super::stocked::Stocked;
use crate::support::*;

#[tokio::test]
async fn a_program_starts_as_a_draft_and_takes_its_rules() {
    const AGENTS: &str = "/affiliate/programs/agents";
    let it = Stocked::start().await;
    let draft = json!({"title": "Agents", "status": "draft"});
    it.check("/programs", "program", &[("name", "agents"), ("title", "Agents")], AGENTS, draft).await;
    let typed = [
        ("status", "active"),
        ("commission.type", "tiered"),
        ("commission.tiers.0.minConversions", "0"),
        ("commission.tiers.0.maxConversions", "9"),
        ("commission.tiers.0.percentage", "5"),
        ("commission.tiers.2.minConversions", "10"),
        ("commission.tiers.2.percentage", "8"),
        ("referredReward.type", "credit"),
        ("referredReward.value", "5"),
        ("attribution.model", "first_click"),
        ("payout.autoCredit", "false"),
        ("fraud.blockSameIP", "true"),
    ];
    let rules = json!({
        "status": "active", "referredReward": {"type": "credit", "value": 5},
        "commission": {"type": "tiered", "tiers": [{"maxConversions": 9}, {"percentage": 8}]},
        "attribution": {"model": "first_click"}, "payout": {"autoCredit": false},
        "fraud": {"blockSameIP": true},
    });
    it.check("/programs/agents", "program", &typed, AGENTS, rules).await;

    let typed = [("commission.type", ""), ("referredReward.type", "none")];
    let cleared = json!({"commission": null, "referredReward": {"type": "none"}});
    it.check("/programs/agents", "program", &typed, AGENTS, cleared).await;

    let window = [("attribution.windowDays", "45")];
    it.check("/programs/default", "program", &window, "/v1/settings", json!({"cookie_duration": 45})).await;
}

#[tokio::test]
async fn a_flows_amounts_are_typed_in_whole_units_of_the_currency() {
    let app = TestApp::start().await;
    for (currency, amount, minor) in [("USD", "12.50", 1250), ("JPY", "1200", 1200), ("KWD", "1.235", 1235)] {
        let shop = app.business(json!({"currency": currency})).await;
        let typed = [
            ("name", "Large orders"),
            ("action_type", "flat"),
            ("action_value", amount),
            ("conditions.1.field", "txn_amount_cents"),
            ("conditions.1.op", "gt"),
            ("conditions.1.value", amount),
        ];

        Browser::merchant(&shop).await.submit("/dashboard/flows/new", "flow", &typed).await.done();

        let flow =
            json!({"action_value": minor, "active": true, "conditions": [{"op": "gt", "value": minor}]});
        assert_has(&shop.get("/api/v1/flows").await.json["data"], json!([flow]));
    }
}

#[tokio::test]
async fn a_flow_loses_the_conditions_that_are_blanked_and_is_deleted() {
    let it = Stocked::start().await;
    let (page, path) = (format!("/flows/{}", it.flow_id), format!("/api/v1/flows/{}", it.flow_id));
    let blank = [("conditions.0.field", ""), ("conditions.0.op", ""), ("conditions.0.value", "")];

    it.check(&page, "flow", &blank, &path, json!({"conditions": [{"field": "provider"}]})).await;
    it.check(&page, "flow", &blank, &path, json!({"conditions": [], "action_value": 1250})).await;
    it.check_deletes(&page, &path).await;
}

#[tokio::test]
async fn tiers_are_added_edited_deleted_and_reset() {
    const TIERS: &str = "/v1/settings/commission-tiers";
    let it = Stocked::start().await;
    let tiers = |list: Value| json!({"business_tiers": list});

    let both =
        tiers(json!([{"rate": "12.00"}, {"min_amount": "900.00", "max_amount": null, "rate": "15.00"}]));
    it.check("/tiers", "tier", &[("min_amount", "900"), ("rate", "15")], TIERS, both).await;
    it.check("/tiers/1", "tier", &[("rate", "13")], TIERS, tiers(json!([{"rate": "13.00"}, {}]))).await;
    it.check("/tiers/1", "delete", &[], TIERS, tiers(json!([{"rate": "15.00"}]))).await;
    it.check("/tiers", "reset", &[], TIERS, tiers(json!([]))).await;
}

#[tokio::test]
async fn groups_are_made_edited_and_deleted() {
    const GROUP: &str = "/v1/program/groups/1";
    let it = Stocked::start().await;

    it.check("/groups/1", "group", &[("commission.type", "")], GROUP, json!({"commission": null})).await;
    it.check_deletes("/groups/1", GROUP).await;

    let typed = [("name", "Best"), ("commission.type", "flat"), ("commission.value", "2.50")];
    let best = json!({"name": "Best", "commission": {"type": "flat", "value": 2.5}});
    it.check("/groups", "group", &typed, "/v1/program/groups", json!({"items": [best]})).await;
}

#[tokio::test]
async fn a_product_whose_id_is_an_address_is_added_edited_and_removed() {
    const PRODUCT: &str = "/v1/products/gid:%2F%2Fshop%2F1.2";
    let it = Stocked::start().await;
    let typed = [
        ("product_id", "gid://shop/1.2"),
        ("affiliateCommission.type", "percentage"),
        ("affiliateCommission.value", "30"),
    ];

    let added = it.save("/products", "product", &typed).await;

    let page = added.path.strip_prefix("/dashboard").unwrap();
    let excluded = json!({"affiliateEligible": false, "affiliateCommission": {"value": 30}});
    it.check(page, "product", &[("affiliateEligible", "false")], PRODUCT, excluded).await;
    it.check_deletes(page, PRODUCT).await;
}

#[tokio::test]
async fn an_order_can_be_tried_beside_every_rule_and_is_not_stored() {
    let it = Stocked::start().await;
    for page in ["/programs/default", "/flows", "/tiers", "/groups/1", "/products"] {
        let path = format!("/dashboard{page}");
        let typed = [("referral_code", "JANE"), ("order_total", "73")];

        let tried = it.merchant.submit(&path, "try", &typed).await.is(200).shows("7.30 USD");

        let hats =
            tried.form("try").fill(&[("line_items.0.product_id", "hat"), ("line_items.0.quantity", "3")]);
        it.merchant.send(&hats).await.is(200).shows("6.00 USD");
    }
    it.app.settle().await;
    assert_eq!(it.shop.column("/v1/orders", "id").await, json!([1]));
}
