//! The demo's rules, products and affiliates. The affiliates are made-up publications.

use serde_json::{Value, json};
use tributary_app::accounts::settings;
use tributary_app::affiliates::{self, groups};
use tributary_app::commissions::{flows, products, programs};
use tributary_app::tracking::links::{self, rules};
use tributary_domain::affiliates::StatusAction;
use tributary_domain::ids::AffiliateId;
use tributary_domain::time::TimeDelta;

use super::Stage;
use crate::Result;

pub const SHOP: &str = "https://shop.example";

pub const PRODUCTS: [(&str, &str, &str); 7] = [
    ("tent-2p", "Two-person tent", "289.00"),
    ("pack-40", "40 L backpack", "139.00"),
    ("shell", "Rain shell", "179.95"),
    ("stove", "Pocket stove", "54.50"),
    ("lamp", "Headlamp", "34.99"),
    ("socks", "Merino socks", "18.00"),
    ("gift-card", "Gift card", "50.00"),
];

const PUBLICATIONS: [&str; 14] = [
    "Ridgeline Journal",
    "Trail Notes",
    "Pack Light Weekly",
    "Basecamp Reviews",
    "The Long Path Podcast",
    "Alpine Start",
    "Weekend Paddler",
    "Gear Ledger",
    "Family Campsite",
    "Cold Morning Films",
    "Switchback Club",
    "Wild Kitchen",
    "Nordlicht Touren",
    "Coupon Summit",
];

/// Each one's page in the shop, and its name.
const CAMPAIGNS: [(&str, &str); 7] = [
    ("tents", "Tent season"),
    ("packs", "Newsletter"),
    ("sale", "Clearance"),
    ("gifts", "Gift guide"),
    ("rain", "Rain gear review"),
    ("kitchen", "Camp kitchen"),
    ("new", "New arrivals"),
];

pub struct Partner {
    pub id: AffiliateId,
    pub slugs: Vec<String>,
    pub coupon: String,
    pub email: String,
}

pub fn address(name: &str) -> String {
    format!("hello@{}.example", name.to_lowercase().replace(' ', ""))
}

async fn set_rules(stage: &mut Stage) -> Result<Value> {
    let cx = &stage.cx;
    settings::update(
        cx,
        &stage.form(&json!({"commission_rate": 10, "allow_self_registration": true}))?.into_edit(),
    )
    .await?;
    settings::update_branding(
        cx,
        &stage.form(&json!({"primary_color": "#1F6F54", "link_hosts": ["shop.example"]}))?.into_edit(),
    )
    .await?;
    settings::replace_exchange_rates(cx, &stage.read(json!({"rates": {"EUR": "1.08"}}))?).await?;
    let tiers = json!([
        {"minConversions": 0, "maxConversions": 9, "percentage": 12},
        {"minConversions": 10, "percentage": 15},
    ]);
    let creators = json!({
        "name": "creators", "title": "Creators", "description": "For podcasts and video channels.",
        "status": "active", "type": "influencer",
        "commission": {"type": "tiered", "tiers": tiers, "maxCommission": 120},
        "payout": {"holdDays": 14, "minPayout": 25, "autoCredit": false},
    });
    programs::create(cx, stage.read(creators)?).await?;
    let large = json!([{"field": "txn_amount_cents", "op": "gt", "value": 50_000}]);
    let flow = json!({
        "name": "Large orders", "action_type": "percentage", "action_value": 14, "conditions": large,
    });
    flows::create(cx, stage.read(flow)?).await?;
    products::put(cx, "gift-card", &stage.read(json!({"name": "Gift card", "affiliateEligible": false}))?)
        .await?;
    products::put(
        cx,
        "tent-2p",
        &stage
            .read(json!({"name": "Two-person tent", "affiliateCommission": {"type": "flat", "value": 35}}))?,
    )
    .await?;
    let publishers = json!({
        "name": "Publishers", "description": "Magazines and review sites.",
        "commission": {"type": "percentage", "value": 12},
    });
    let group = groups::create(cx, stage.read(publishers)?).await?;
    stage.reload_rules().await?;
    Ok(json!(group.id))
}

/// The first are the busiest.
pub async fn assemble(stage: &mut Stage) -> Result<Vec<Partner>> {
    let (publishers, mut partners) = (set_rules(stage).await?, Vec::new());
    for (rank, name) in PUBLICATIONS.into_iter().enumerate() {
        stage.move_to(stage.cx.now() + TimeDelta::hours(41));
        let (cx, email) = (&stage.cx, address(name));
        let mut fields = json!({"name": name, "email": email, "payout_details": {"email": email}});
        fields["payout_method"] = ["paypal", "paypal", "wise", "paypal", "manual"][rank % 5].into();
        match rank {
            0 => {
                (fields["commission_rate"], fields["notes"]) =
                    (json!(15), json!("Launch partner. Rate agreed until next spring."))
            }
            1 | 3 => fields["group_id"] = publishers.clone(),
            4 | 9 => fields["program_id"] = "creators".into(),
            _ => {}
        }
        let stem = name.trim_start_matches("The ").split(' ').next().unwrap_or(name).to_uppercase();
        fields["referral_code"] = json!(stem);
        let id = affiliates::create(cx, &stage.read(fields)?).await?.id;
        let mut partner = Partner { id, slugs: Vec::new(), coupon: format!("{stem}10"), email };
        for number in 0..4 - rank.min(11) / 4 {
            let mut fields = json!({"destination_url": format!("{SHOP}/"), "slug": stem.to_lowercase()});
            if number > 0 {
                let (page, campaign) = CAMPAIGNS[(rank + number - 1) % CAMPAIGNS.len()];
                fields["destination_url"] = json!(format!("{SHOP}/{page}"));
                fields["slug"] = json!(format!("{}-{page}", stem.to_lowercase()));
                fields["campaign"] = json!(campaign);
            } else {
                (fields["coupon_code"], fields["coupon_type"], fields["coupon_value"]) =
                    (json!(partner.coupon), json!("percentage"), json!(10));
            }
            let link = links::create(cx, id, &stage.read(fields)?).await?.link;
            if (rank, number) == (1, 1) {
                rules::create(
                    cx,
                    link.id,
                    stage.read(
                        json!({"label": "First ten orders", "commission_rate": 20, "max_conversions": 10}),
                    )?,
                )
                .await?;
            }
            partner.slugs.push(link.details.slug);
        }
        partners.push(partner);
    }
    if let Some(last) = partners.pop() {
        affiliates::act(&stage.cx, last.id, StatusAction::Suspend).await?;
    }
    Ok(partners)
}
