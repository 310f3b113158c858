//! The way to a business's first commission.

use tributary_app::commissions::flows;
use tributary_domain::affiliates::AffiliateStatus;
use tributary_domain::commissions::Config;
use tributary_domain::tally::{Counts, Metric};

use super::recruiting::STARTER;
use crate::prelude::*;

struct FirstStep {
    is_done: bool,
    title: &'static str,
    advice: &'static str,
    /// Where it is done, and the label of the link there.
    place: (&'static str, &'static str),
}

fn steps(config: &Config, has_flows: bool, ever: &Counts) -> [FirstStep; 6] {
    let has = |metric: Metric| ever.count(metric) > 0;
    let has_shop = config.programs.values().any(|program| program.starter.is_some());
    [
        FirstStep {
            is_done: config.general.settings.commission_rate.is_some()
                || !config.general.tiers.is_empty()
                || has_flows
                || config.programs.values().any(|program| program.commission.kind.is_some()),
            title: "Set your commission rate",
            advice: "Until you do, orders earn the platform's base rate.",
            place: ("/dashboard/settings", "Set a rate"),
        },
        FirstStep {
            is_done: has_shop,
            title: "Enter your shop's address",
            advice: "Every new affiliate then gets a link to it, and a coupon if you like.",
            place: (STARTER, "Enter the address"),
        },
        FirstStep {
            is_done: has(Metric::Affiliates(AffiliateStatus::Active)),
            title: "Add an affiliate",
            advice: "Enter one by hand, import a file, or share your landing page under Recruiting.",
            place: ("/dashboard/affiliates/new", "Add an affiliate"),
        },
        FirstStep {
            is_done: has(Metric::Links),
            title: "Give them a link",
            advice: "It leads to your shop and records who sent the visitor.",
            place: if has_shop {
                (STARTER, "Give starter links")
            } else {
                ("/dashboard/links/new", "Create a link")
            },
        },
        FirstStep {
            is_done: has(Metric::Clicks),
            title: "Get the first click",
            advice: "Open the link in your own browser to try it.",
            place: ("/dashboard/links", "See your links"),
        },
        FirstStep {
            is_done: has(Metric::Conversions),
            title: "Report an order",
            advice: "Connect Stripe or Shopify, or send orders to the API from your own back end.",
            place: ("/dashboard/settings/integrations", "Connect a shop"),
        },
    ]
}

/// Nothing, once an order has been credited to an affiliate.
pub async fn checklist(v: &PageRequest, ever: &Counts) -> Result<Markup> {
    if ever.count(Metric::Conversions) > 0 || !v.may(SettingsWrite) && !v.may(AffiliatesWrite) {
        return Ok(Markup::default());
    }
    let (config, has_flows) = futures::try_join!(v.rules(), flows::exist(v))?;
    let steps = steps(&config, has_flows, ever);
    let next = steps.iter().position(|step| !step.is_done);
    let finished = steps.iter().filter(|step| step.is_done).count();
    let progress = html! { span.muted { (finished) " of " (steps.len()) " done" } };
    let list = html! {
        ol.steps {
            @for (index, step) in steps.iter().enumerate() {
                li.done[step.is_done] {
                    strong { (step.title) }
                    @if step.is_done {
                        span.unseen { " (done)" }
                    } @else {
                        p.muted { (step.advice) }
                        div.actions {
                            @if next == Some(index) {
                                (v.main_offer(step.place.0, step.place.1))
                            } @else {
                                (v.offer(step.place.0, step.place.1))
                            }
                        }
                    }
                }
            }
        }
    };
    Ok(card_with("Steps to your first commission", progress, list))
}
