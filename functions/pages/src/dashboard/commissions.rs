//! All that affiliates earn, of every kind, and the verdicts on what is no sale.

use tributary_app::orders::commissions::{self, CommissionFilter, NOT_FOUND};
use tributary_app::orders::{self, Verdict};
use tributary_app::runtime::paging::Paging;
use tributary_domain::commissions::Audience;
use tributary_domain::ids::{AffiliateId, CommissionId};
use tributary_domain::input::text;
use tributary_domain::orders::{Basis, Commission, CommissionDetail, OrderStatus};
use tributary_domain::{inputs, limits};

use super::affiliates;
use crate::prelude::*;
use crate::traffic::traffic_facts;

pub const LIST: &str = "/dashboard/commissions";

pub fn routes() -> Vec<PageRoute> {
    let with_verdicts =
        |route: PageRoute| route.on("approve", &[OrdersWrite], approve).on("reject", &[OrdersWrite], reject);
    vec![
        with_verdicts(PageRoute::new(LIST, &[OrdersRead], list)),
        with_verdicts(PageRoute::new("/dashboard/commissions/{commission}", &[OrdersRead], show)),
    ]
}

inputs! {
    struct Note {
        note: Option<String> = nullable(text(limits::NOTE_CHARS)),
    }
}

/// A sale is shown, and decided on, as its order.
pub fn address(id: CommissionId) -> String {
    match id {
        CommissionId::Sale(order) => format!("/dashboard/orders/{order}"),
        CommissionId::Bonus(_) => format!("{LIST}/{id}"),
    }
}

fn verdicts(v: &PageRequest, it: &Commission) -> Markup {
    html! {
        @if it.status == OrderStatus::Pending && !it.follows_order() {
            (v.button("approve", "Approve").about(it.id))
            (v.button("reject", "Reject").about(it.id).grave())
        }
    }
}

async fn list(v: PageRequest) -> Result<Answer> {
    let (filter, paging): (CommissionFilter, Paging) = v.asked()?;
    let page = commissions::list(&v, &filter, &paging).await?;
    let title = match filter.affiliate_id {
        Some(id) => format!("Commissions of {}", affiliates::name(&v, id).await?),
        None => "Commissions".into(),
    };
    let earner =
        affiliates::linker(&v, page.items.iter().map(|it| it.commission.affiliate_id).collect()).await?;
    let rows = html! {
        @for CommissionDetail { commission: it, order } in &page.items {
            @let sale = order.as_ref().map(|order| format!("Order {}", order.sale.name.as_ref().unwrap_or(&order.sale.order_id)));
            tr {
                td.wrap { (v.link(&address(it.id), &sale.unwrap_or_else(|| it.title()))) small { (day(it.earned_at)) } }
                td.wrap { (earner(it.affiliate_id)) }
                td {
                    (badge(it.status))
                    @if it.status == OrderStatus::Pending && !it.suspicions.is_empty() { " " (badge("flagged")) }
                    @if let Some(at) = it.approve_at { small { "Held until " (day(at)) } }
                }
                td.num { (commission_amount(it)) }
                td { div.actions { (verdicts(&v, it)) } }
            }
        }
    };
    let (f, columns) = (v.filter(), ["For", "Affiliate", "Status", ">Amount", "~Decide"]);
    let first = "Sales, lead rewards, milestones and recruiters' shares appear here as they are earned. \
                 Set what each pays under Programs.";
    let all = html! { @if filter.affiliate_id.is_some() { (v.offer(LIST, "All affiliates")) } };
    Screen::new(&title).lead("All that your affiliates earn. Open one to see why.").actions(all).show(html! {
        (f.search(html! {
            (f.hidden("affiliate_id"))
            (f.select("kind", "Kind", commission_kinds()).or_blank("Any kind"))
            (f.select("status", "Status", named::<OrderStatus>()).or_blank("Any status"))
            (f.date("from", "From"))
            (f.date("to", "To"))
        }))
        (panel(html! { (table("Commissions", &columns, rows, nothing(&v, first))) (pager(&v, &page.meta)) }))
    })
}

fn outlook(it: &Commission) -> String {
    match (it.status, it.approve_at) {
        _ if it.follows_order() => {
            "It follows its order: decide on that, and this share goes with it.".into()
        }
        (OrderStatus::Pending, Some(at)) => format!("It is approved automatically on {}.", day(at)),
        (OrderStatus::Pending, None) => "It waits for you to approve or reject it.".into(),
        (OrderStatus::Approved, _) => "It has been added to the affiliate's balance.".into(),
        (OrderStatus::Rejected | OrderStatus::Cancelled, _) => "Nothing is owed for it.".into(),
    }
}

async fn show(v: PageRequest) -> Result<Answer> {
    let id = CommissionId::parse(v.variables.get("commission")).ok_or(NOT_FOUND)?;
    let detail = commissions::get(&v, id).await?;
    let it = &detail.commission;
    let recruit = match it.basis {
        Basis::Sale(_) => return done(&address(id), ""),
        Basis::Recruit { recruit, .. } => Some(recruit),
        _ => None,
    };
    let named: Vec<AffiliateId> = recruit.into_iter().chain([it.affiliate_id]).collect();
    let (known, shop_ids, customer) = futures::try_join!(
        tributary_app::affiliates::by_id(&v, named),
        orders::shop_ids(&v, it.order_id().into_iter().collect()),
        orders::customers::of_lead(&v, it.lead_id()),
    )?;
    let name = |id| known.get(&id).map(|it| it.profile.name.clone());
    let link = |id| affiliates::link(&v, id, &name(id).unwrap_or_default());
    let summary = facts(html! {
        (fact("Amount", commission_amount(it)))
        (fact("Affiliate", link(it.affiliate_id)))
        (optional_fact("Their recruit", recruit.map(link)))
        @for (id, own) in &shop_ids { (fact("Order", v.link(&format!("/dashboard/orders/{id}"), own))) }
        (optional_fact("Customer", customer.as_ref().map(|it| super::customers::link(&v, it))))
        (fact("Earned", moment(it.earned_at)))
        (traffic_facts(&it.traffic))
    });
    let actor = super::activity::namer(&v, it.history.iter().map(|it| it.actor.as_str()).collect()).await?;
    let history = html! {
        @for entry in &it.history {
            (fact(&sentence(entry.action), html! { (moment(entry.at)) ", by " (actor(&entry.actor)) @if let Some(note) = &entry.note { p.prose.muted { (note) } } }))
        }
    };
    let steps = detail.explained(Audience::Merchant, name);
    Screen::new(&it.title()).status(badge(it.status)).lead(&outlook(it)).actions(verdicts(&v, it)).show(html! {
        @if it.status == OrderStatus::Pending { @for evidence in it.flag_evidence() { (caution(html! { "Flagged. " (evidence) })) } }
        div.columns {
            div.stack { (card("Summary", summary)) }
            div.stack {
                (card("Why this amount", html! { ol { @for step in steps { li { (step) } } } }))
                @if !it.history.is_empty() { (card("History", facts(history))) }
            }
        }
    })
}

fn subject(v: &PageRequest) -> Result<CommissionId, Denial> {
    CommissionId::parse(v.posted.get("_subject")).ok_or(NOT_FOUND)
}

async fn approve(v: PageRequest) -> Result<Answer> {
    let it = commissions::judge(&v, subject(&v)?, Verdict::Approve, None).await?.commission;
    v.back(&format!("Approved. {} can be paid out.", money(it.currency, it.amount)))
}

async fn reject(v: PageRequest) -> Result<Answer> {
    let it = commissions::get(&v, subject(&v)?).await?.commission;
    let (name, amount) = (affiliates::name(&v, it.affiliate_id).await?, money(it.currency, it.amount));
    let body = html! { p { (name) " will not be paid " (amount) " for “" (it.title()) "”. This cannot be undone." } };
    let question = Question::new("Reject this commission?", "Reject commission", body).grave();
    if let Some(page) = v.ask(
        question.with_note("note", "Reason (optional, and for your eyes only)").on_terms(it.affiliate_id),
    ) {
        return page;
    }
    commissions::judge(&v, it.id, Verdict::Reject, v.parse::<Note>()?.note.as_deref()).await?;
    v.back("The commission is rejected.")
}
