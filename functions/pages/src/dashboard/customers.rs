//! Referred customers, and each one's timeline.

use tributary_app::commissions::stored_leads;
use tributary_app::orders::commissions;
use tributary_app::orders::customers::{self, CustomerDetail, CustomerFilter, TimelineEntry, TimelineKind};
use tributary_app::runtime::paging::Paging;
use tributary_domain::affiliates::AffiliateStatus;
use tributary_domain::ids::CommissionId;
use tributary_domain::limits;
use tributary_domain::money::Currency;
use tributary_domain::tally::{Counts, Metric};
use tributary_domain::time::parse_day;
use tributary_domain::tracking::{Contact, CustomerProfile, CustomerStatus, Lead};

use super::affiliates;
use super::choices::Picker;
use crate::analytics::incomplete;
use crate::prelude::*;
use crate::traffic::traffic_facts;

pub fn routes() -> Vec<PageRoute> {
    vec![
        PageRoute::new("/dashboard/customers", &[OrdersRead], list),
        PageRoute::new("/dashboard/customers/{id}", &[OrdersRead], show)
            .on("lead", &[OrdersWrite], change_lead)
            .needing(Power::Attribute)
            .on("qualify", &[ConversionsWrite], qualify)
            .needing(Power::Attribute),
    ]
}

fn name(profile: &CustomerProfile) -> String {
    let Contact { id, email, name } = &profile.contact;
    [name, email, id]
        .into_iter()
        .flatten()
        .next()
        .cloned()
        .unwrap_or_else(|| format!("Customer #{}", profile.id))
}

pub fn link(v: &PageRequest, profile: &CustomerProfile) -> Markup {
    v.link(&format!("/dashboard/customers/{}", profile.id), &name(profile))
}

/// In each currency that has any.
fn amounts(v: &PageRequest, counts: &Counts, metric: fn(Currency) -> Metric) -> String {
    let used = counts.currencies();
    let own = used.is_empty().then_some(v.business.currency);
    sums(used.into_iter().chain(own).map(|currency| (currency, counts.get(metric(currency)))))
}

async fn list(v: PageRequest) -> Result<Answer> {
    let (filter, paging): (CustomerFilter, Paging) = v.asked()?;
    let page = customers::list(&v, &filter, &paging).await?;
    let title = match filter.affiliate_id {
        Some(id) => format!("Customers of {}", affiliates::name(&v, id).await?),
        None => "Customers".into(),
    };
    let referrer = affiliates::linker(&v, page.items.iter().map(|it| it.affiliate_id).collect()).await?;
    let rows = html! {
        @for profile in &page.items {
            tr {
                td.wrap {
                    (link(&v, profile))
                    @if let Some(email) = profile.contact.name.as_ref().and(profile.contact.email.as_ref()) { small { (email) } }
                }
                td { (badge(profile.status)) }
                td.wrap { (referrer(profile.affiliate_id)) }
                td { (day(profile.since)) }
                td.num { (amounts(&v, &profile.sums, Metric::Revenue)) }
                td.num { (amounts(&v, &profile.sums, Metric::Earned)) }
            }
        }
    };
    let (f, columns) =
        (v.filter(), ["Customer", "Status", "Referred by", "Since", ">Revenue", ">Commission"]);
    let first = "Customers appear here with their first lead or credited order, if it has their email or ID.";
    let all = html! { @if filter.affiliate_id.is_some() { (v.offer(&v.path, "All customers")) } };
    Screen::new(&title).actions(all).show(html! {
        (incomplete(&v))
        (f.search(html! {
            (f.hidden("affiliate_id"))
            (f.text("search", "Name, email or ID"))
            (f.select("status", "Status", named::<CustomerStatus>()).or_blank("Any status"))
        }))
        (panel(html! { (table("Customers", &columns, rows, nothing(&v, first))) (pager(&v, &page.meta)) }))
    })
}

fn entry(v: &PageRequest, detail: &CustomerDetail, it: &TimelineEntry, affiliate: Option<Markup>) -> Markup {
    let what = match it.kind {
        TimelineKind::Click => "Clicked",
        TimelineKind::Lead => "Signed up",
        TimelineKind::Trial => "Started a trial",
        TimelineKind::Order => "Ordered",
        TimelineKind::Renewal => "Renewed",
        TimelineKind::Refund => "Was refunded",
    };
    let order = it.order.map(|(place, amount)| (&detail.orders[place], amount));
    html! {
        tr {
            td.wrap {
                (what)
                @if let Some((order, _)) = order {
                    " " (v.link(&format!("/dashboard/orders/{}", order.id), order.name.as_ref().unwrap_or(&order.order_id)))
                }
                small { (moment(it.at)) }
            }
            td.wrap { (affiliate.unwrap_or_default()) }
            @if let Some((order, amount)) = order {
                @if it.kind == TimelineKind::Refund {
                    td.num { (money(order.currency, -amount)) } td {}
                } @else {
                    td.num { (money(order.currency, amount)) }
                    td.num { (money(order.currency, order.commission)) small { (sentence(order.status)) } }
                }
            } @else {
                td {} td {}
            }
        }
    }
}

async fn lead_form(v: &PageRequest, lead: Option<&Lead>) -> Result<Markup> {
    let Some(lead) = lead.filter(|_| v.may_send("lead")) else { return Ok(Markup::default()) };
    let picker = Picker::load(v, Some(AffiliateStatus::Active), Some(lead.affiliate_id)).await?;
    let since = lead.subscribed_at.map(|time| zone().day(time));
    let f = v.edit_form(
        "lead",
        Values::default().with("affiliate_id", lead.affiliate_id).maybe("subscribed_at", since),
    );
    Ok(f.folded("Correct their lead", "Save lead", html! {
        p.hint.wide { "It governs their later orders. Those that are recorded stay as they are. A pending lead reward moves with it." }
        (picker.field(&f, "Choose an affiliate"))
        (f.date("subscribed_at", "Subscriber since").hint("Only for somebody who was paying before you used Tributary."))
    }))
}

async fn show(v: PageRequest) -> Result<Answer> {
    let detail = customers::get(&v, v.id()?).await?;
    let profile = &detail.profile;
    let named =
        detail.timeline.iter().filter_map(|it| it.affiliate_id).chain([profile.affiliate_id]).collect();
    let (affiliate, lead_form) =
        futures::try_join!(affiliates::linker(&v, named), lead_form(&v, detail.lead.as_ref()))?;
    let rows =
        html! { @for it in &detail.timeline { (entry(&v, &detail, it, it.affiliate_id.map(&affiliate))) } };
    let timeline = html! {
        (table_of_rows("Timeline", &["What", "Affiliate", ">Amount", ">Commission"], rows, ""))
        @if detail.orders.len() == limits::ORDERS_PER_TIMELINE { p.muted { "Their first order and the latest ones are shown." } }
    };
    let link =
        profile.traffic.link_id.map(|id| v.link(&format!("/dashboard/links/{id}"), &format!("Link #{id}")));
    let lead = detail.lead.as_ref();
    let reward = match lead.and_then(|it| it.reward) {
        Some(Ok(id)) => {
            let it = commissions::get(&v, CommissionId::Bonus(id)).await?.commission;
            Some(
                html! { (v.link(&super::commissions::address(it.id), &money(it.currency, it.amount))) " " (badge(it.status)) },
            )
        }
        Some(Err(refusal)) => Some(html! { "None: " (refusal.reason()) "." }),
        None => None,
    };
    let actions = html! { @if lead.is_some_and(|it| it.qualified_at.is_none()) { (v.button("qualify", "Qualify lead")) } };
    let about = facts(html! {
        (optional_fact("Email", profile.contact.email.as_ref()))
        (optional_fact("ID in your shop", profile.contact.id.as_ref()))
        (fact("Referred by", affiliate(profile.affiliate_id)))
        (optional_fact("Lead now with", detail.lead.as_ref().map(|it| it.affiliate_id).filter(|id| *id != profile.affiliate_id).map(&affiliate)))
        (optional_fact("Qualified", lead.and_then(|it| it.qualified_at).map(moment)))
        (optional_fact("Lead reward", reward))
        (optional_fact("Link", link))
        (traffic_facts(&profile.traffic))
    });
    Screen::new(&name(profile)).status(badge(profile.status)).actions(actions).show(html! {
        (incomplete(&v))
        div.stats {
            (stat("Revenue", &amounts(&v, &profile.sums, Metric::Revenue), html! { "Of pending and approved orders, after refunds" }))
            (stat("Commission", &amounts(&v, &profile.sums, Metric::Earned), html! { "What those orders earn" }))
            (stat("Since", &day(profile.since), html! { "Their lead or first order" }))
        }
        div.columns.aside { (card("Timeline", timeline)) div.stack { (card("Details", about)) (lead_form) } }
    })
}

async fn change_lead(v: PageRequest) -> Result<Answer> {
    let lead = customers::get(&v, v.id()?).await?.lead.ok_or(Denial::NotFound("Lead"))?;
    let request = |values: &Values| {
        let start = parse_day(values.get("subscribed_at").trim()).map(|day| zone().start_of(day));
        values.clone().maybe("subscribed_at", start).json()
    };
    stored_leads::update(&v, lead.id, &v.changes(request, &[])?).await?;
    v.back("The lead is saved.")
}

async fn qualify(v: PageRequest) -> Result<Answer> {
    let lead = customers::get(&v, v.id()?).await?.lead.ok_or(Denial::NotFound("Lead"))?;
    let (affiliate, config) = futures::try_join!(affiliates::find(&v, lead.affiliate_id), v.rules())?;
    let reward = config.programs.get(&affiliate.profile.program_id).and_then(|it| it.lead_reward);
    let due = reward.filter(|it| it.qualified_only && lead.reward.is_none() && lead.is_new_business());
    let outcome = match due {
        Some(reward) => format!(
            "{} earns {} for it, within the program's guards.",
            affiliate.profile.name,
            money(config.currency, reward.value)
        ),
        None => "It earns no reward by being qualified.".into(),
    };
    let question = Question::new(
        "Qualify this lead?",
        "Qualify lead",
        html! { p { (outcome) " This cannot be undone." } },
    );
    if let Some(page) = v.ask(question.on_terms((affiliate.id, due))) {
        return page;
    }
    match stored_leads::qualify(&v, lead.id).await?.0.reward {
        Some(Err(refusal)) => {
            v.back(&format!("The lead is qualified. It earns no reward: {}.", refusal.reason()))
        }
        _ => v.back("The lead is qualified."),
    }
}
