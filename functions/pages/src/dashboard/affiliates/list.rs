//! The list of affiliates.

use tributary_app::affiliates::{self, AffiliateFilter, AffiliateStats};
use tributary_app::payouts::ledger;
use tributary_app::runtime::paging::Paging;
use tributary_domain::affiliates::{Affiliate, AffiliateStatus, StatusAction};
use tributary_domain::commissions::Config;
use tributary_domain::money::Currency;
use tributary_domain::payouts::Balance;

use super::{ROOT, editing, link};
use crate::dashboard::recruiting::LANDING;
use crate::landing;
use crate::prelude::*;

pub fn route() -> PageRoute {
    PageRoute::new(ROOT, &[AffiliatesRead], show).on("approve", &[AffiliatesWrite], approve)
}

async fn show(v: PageRequest) -> Result<Answer> {
    let (filter, paging): (AffiliateFilter, Paging) = v.asked()?;
    let (page, counts, config) =
        futures::try_join!(affiliates::list(&v, &filter, &paging), affiliates::stats(&v), v.rules())?;
    let ids = page.items.iter().map(|affiliate| affiliate.id).collect();
    let balances = if v.may(PayoutsRead) { Some(ledger::balances_of(&v, ids).await?) } else { None };
    let program = filter.program_id.clone().unwrap_or_default();
    let new = Values::default().with("program_id", &program);
    let actions = html! {
        (v.offer("/dashboard/affiliates/import", "Import"))
        (v.offer(&filters(&v).at("/dashboard/affiliates/export.csv"), "Export"))
        (v.main_offer(&new.at("/dashboard/affiliates/new"), "Add affiliate"))
    };
    let empty = nothing(&v, "No affiliates yet. Add the first one, or import a list that you already have.");
    let mut columns =
        vec!["Affiliate", "Code", "Status", "Own commission", "Payout method", ">Available", "~Actions"];
    columns.retain(|column| balances.is_some() || *column != ">Available");
    let rows = html! {
        @for affiliate in &page.items {
            (row(&v, affiliate, balances.as_ref().and_then(|all| all.get(&affiliate.id))))
        }
    };
    Screen::new("Affiliates").actions(actions).show(html! {
        @if counts.total > 0 && filter.program_id.is_none() && filter.group_id.is_none() { (figures(&v, counts)) }
        (search(&v, &config))
        (panel(html! { (table("Affiliates", &columns, rows, empty)) (pager(&v, &page.meta)) }))
        @if config.general.settings.allow_self_registration {
            (card_with("Landing page", v.offer(&Values::default().with("program", &program).at(LANDING), "Edit"), html! {
                p.muted { "Share this address. People read your offer there, and apply." }
                (copyable(&v.url(&landing::address(&v, &program))))
            }))
        }
        @if v.may(AffiliatesWrite) {
            p.muted {
                "Has an affiliate or a customer asked to be forgotten? "
                a href="/dashboard/affiliates/erase" { "Erase a person's data" } "."
            }
        }
    })
}

fn figures(v: &PageRequest, counts: AffiliateStats) -> Markup {
    let all = [
        (AffiliateStatus::Active, counts.active, "Approved to earn"),
        (AffiliateStatus::Pending, counts.pending, "Waiting for approval"),
        (AffiliateStatus::Suspended, counts.suspended, "Paused for now"),
        (AffiliateStatus::Terminated, counts.terminated, "Ended for good"),
    ];
    html! {
        div.stats {
            @for (status, count, note) in all {
                (stat(&sentence(status), &number(count), v.link(&format!("{ROOT}?status={status}"), note)))
            }
        }
    }
}

fn search(v: &PageRequest, config: &Config) -> Markup {
    let f = v.filter();
    f.search(html! {
        (f.text("search", "Name, email or code"))
        (f.select("status", "Status", named::<AffiliateStatus>()).or_blank("Any status"))
        @if config.programs.len() > 1 {
            (f.select("program_id", "Program", editing::programs(config)).or_blank("Any program"))
        }
        @if !config.groups.is_empty() {
            (f.select("group_id", "Group", editing::groups(config)).or_blank("Any group"))
        }
    })
}

fn row(v: &PageRequest, affiliate: &Affiliate, balances: Option<&Vec<(Currency, Balance)>>) -> Markup {
    let profile = &affiliate.profile;
    let own_terms = profile.commission_override.map(|terms| terms_text(v.business.currency, terms));
    html! {
        tr {
            td.wrap { (link(v, affiliate.id, &profile.name)) div.muted { (profile.email) } }
            td.code { code { (profile.referral_code) } }
            td { (badge(affiliate.status)) }
            td { (or_dash(own_terms)) }
            td { (sentence(affiliate.payout_method)) }
            @if let Some(balances) = balances {
                @let held: Vec<_> = balances.iter().filter(|it| !it.1.available.is_zero()).collect();
                td.num {
                    @for (currency, balance) in &held { div { (money(*currency, balance.available)) } }
                    @if held.is_empty() { "—" }
                }
            }
            td {
                @if StatusAction::Approve.allowed_from(affiliate.status) {
                    (v.button("approve", "Approve").about(affiliate.id))
                }
            }
        }
    }
}

async fn approve(v: PageRequest) -> Result<Answer> {
    let affiliate = affiliates::act(&v, v.subject()?, StatusAction::Approve).await?;
    v.back(&format!("{} is approved.", affiliate.profile.name))
}
