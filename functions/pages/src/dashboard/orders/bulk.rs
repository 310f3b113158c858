//! Approving or rejecting orders, one or several: what it would do, and then what it did.

use tributary_app::orders::{self, OrderDetail, Verdict};
use tributary_domain::commissions::Config;
use tributary_domain::ids::OrderId;
use tributary_domain::input::{id, list, text};
use tributary_domain::orders::{Act, Order, OrderStatus};
use tributary_domain::{inputs, limits};

use super::{link, owner};
use crate::prelude::*;

inputs! {
    pub struct Note {
        note: Option<String> = nullable(text(limits::NOTE_CHARS)),
    }
    struct Ticked {
        ids: Vec<OrderId> = optional(list(id(), 0, limits::ORDERS_PER_BULK_ACTION)),
    }
}

/// The verb, and the status that it leads to.
fn words(verdict: Verdict) -> (&'static str, OrderStatus) {
    match verdict {
        Verdict::Approve => ("Approve", OrderStatus::Approved),
        Verdict::Reject => ("Reject", OrderStatus::Rejected),
    }
}

/// Why the verdict cannot be passed on the order.
pub fn obstacle(v: &PageRequest, config: &Config, order: &Order, verdict: Verdict) -> Option<Denial> {
    let (mut order, act) = (order.clone(), Act { actor: &v.actor, at: v.now() });
    match verdict {
        _ if order.affiliate_id.is_none() => {
            Some(Denial::BadRequest("It has no affiliate, so there is nothing to decide.".into()))
        }
        Verdict::Approve => order.approve(config, act, None).err(),
        Verdict::Reject => order.reject(act, None).err(),
    }
}

pub fn question(v: &PageRequest, verdict: Verdict, details: &[OrderDetail], skipped: &[String]) -> Question {
    let commissions: Vec<_> =
        details.iter().map(|it| (it.order.sale.currency, it.order.commission)).collect();
    let rows = html! {
        @for detail in details {
            tr {
                td.wrap { (link(v, &detail.order)) }
                td.wrap { (owner(v, detail)) }
                td.num { (money(detail.order.sale.currency, detail.order.commission)) }
            }
        }
    };
    let body = html! {
        p {
            "Commission of " strong { (sums(commissions.iter().copied())) }
            @if verdict == Verdict::Approve { " becomes available for the next payout." }
            @else { " will not be paid." }
        }
        (table("Orders", &["Order", "Affiliate", ">Commission"], rows, ""))
        @for why in skipped { (caution(why)) }
    };
    let action = format!("{} {}", words(verdict).0, counted(details.len() as u64, "order"));
    let owners: Vec<_> = details.iter().map(|it| (it.order.id, it.order.affiliate_id)).collect();
    let question = Question::new(&format!("{action}?"), &action, body).on_terms((owners, commissions));
    if verdict == Verdict::Reject { question.grave() } else { question }
}

fn skipping(order: &Order, why: &Denial) -> String {
    format!("Order {} is skipped. {why}", order.sale.order_id)
}

pub async fn judge(v: PageRequest) -> Result<Answer> {
    let (Ticked { mut ids }, Note { note }): (Ticked, Note) = v.parse()?;
    let verdict = match v.posted.get("verdict") {
        "approve" => Verdict::Approve,
        "reject" => Verdict::Reject,
        _ => return Err(Denial::invalid("verdict", "Choose to approve or to reject.").into()),
    };
    ids.sort();
    ids.dedup();
    let (mut details, config) = futures::try_join!(orders::get_all(&v, &ids), v.rules())?;
    if details.is_empty() {
        return Err(Denial::invalid("ids", "Select at least one order.").into());
    }
    let mut skipped = Vec::new();
    details.retain(|OrderDetail { order, .. }| {
        obstacle(&v, &config, order, verdict).map(|why| skipped.push(skipping(order, &why))).is_none()
    });
    if !details.is_empty()
        && let Some(page) = v.ask(question(&v, verdict, &details, &skipped))
    {
        return page;
    }

    let (ids, outcome): (Vec<OrderId>, _) =
        (details.iter().map(|it| it.order.id).collect(), words(verdict).1);
    let judged = orders::judge_all(&v, &ids, verdict, note.as_deref()).await?;
    if judged < ids.len() {
        let overtaken = orders::get_all(&v, &ids).await?.into_iter().filter(|it| it.order.status != outcome);
        skipped.extend(
            overtaken.filter_map(|it| Some(skipping(&it.order, &obstacle(&v, &config, &it.order, verdict)?))),
        );
    }
    skipped.into_iter().for_each(|why| v.warn(why));
    // The list is shorter now, and a later page of it may be gone.
    done(&filters(&v).at(&v.path), &format!("{} {outcome}.", counted(judged as u64, "order")))
}
