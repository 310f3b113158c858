//! Approving, rejecting, voiding and reassigning.

use tributary_app::orders::{self, OrderDetail, Verdict};
use tributary_domain::affiliates::AffiliateStatus;
use tributary_domain::ids::AffiliateId;
use tributary_domain::input::{id, text};
use tributary_domain::orders::{Act, Order, OrderStatus};
use tributary_domain::{inputs, limits};

use super::bulk::{self, Note};
use super::{explanation, needs_decision, refund};
use crate::dashboard::choices::Picker;
use crate::prelude::*;

const NOTE_HINT: &str = "It stays in the order's history, so leave out personal data.";

inputs! {
    struct Grounds {
        reason: String = required(text(limits::NOTE_CHARS)),
    }

    struct NewOwner {
        affiliate_id: AffiliateId = required(id()),
    }
}

pub fn rejection_form(v: &PageRequest, order: &Order) -> Markup {
    let f = v.blank_form("reject");
    html! {
        @if needs_decision(order) {
            (f.folded("Reject this order", "Reject", html! { (f.area("note", "Reason").hint(NOTE_HINT)) }))
        }
    }
}

pub fn voiding_form(v: &PageRequest, order: &Order) -> Markup {
    if order.status != OrderStatus::Approved {
        return Markup::default();
    }
    let f = v.blank_form("void");
    let fields = html! {
        p.hint.wide { "The order becomes rejected, and its commission is taken back." }
        (f.area("reason", "Reason").hint(NOTE_HINT).required())
    };
    f.folded("Void this order", "Void order", fields)
}

pub async fn reassignment_form(v: &PageRequest, order: &Order) -> Result<Markup> {
    if !order.is_open_to_reassignment() || order.is_refunded_in_full() || !v.may_send("reassign") {
        return Ok(Markup::default());
    }
    let picker = Picker::load(v, Some(AffiliateStatus::Active), None).await?;
    let f = v.blank_form("reassign");
    let fields = html! { (picker.field(&f, "Choose an affiliate")) (f.area("note", "Note").hint(NOTE_HINT)) };
    let title = if order.affiliate_id.is_some() { "Reassign this order" } else { "Credit an affiliate" };
    Ok(f.folded(title, "Reassign", fields))
}

pub async fn judge(v: PageRequest, verdict: Verdict) -> Result<Answer> {
    let (Note { note }, detail) = (v.parse()?, orders::get(&v, v.id()?).await?);
    bulk::obstacle(&v, &*v.rules().await?, &detail.order, verdict).map_or(Ok(()), Err)?;
    if let Some(page) = v.ask(bulk::question(&v, verdict, &[detail], &[])) {
        return page;
    }
    let order = orders::judge(&v, v.id()?, verdict, note.as_deref()).await?;
    v.back(&format!("The order is {}.", order.status))
}

pub async fn void(v: PageRequest) -> Result<Answer> {
    let (Grounds { reason }, before) = (v.parse()?, orders::get(&v, v.id()?).await?);
    let mut after = before.order.clone();
    after.void(Act { actor: &v.actor, at: v.now() }, &reason)?;
    let title = format!("Void order {}?", after.sale.order_id);
    let question = Question::new(&title, "Void order", refund::taking_back(&v, &before, &after).await?);
    if let Some(page) = v.ask(question.grave().on_terms(after.commission)) {
        return page;
    }
    orders::void(&v, v.id()?, &reason).await?;
    v.back("The order is voided, and earns nothing.")
}

pub async fn reassign(v: PageRequest) -> Result<Answer> {
    let (owner, Note { note }): (NewOwner, Note) = v.parse()?;
    let before = orders::get(&v, v.id()?).await?;
    let after = orders::try_reassigning(&v, v.id()?, owner.affiliate_id).await?;
    let share = |detail: &OrderDetail| match (&detail.affiliate, detail.order.earner()) {
        (Some(it), Some(_)) => format!(
            "{} earns {}",
            it.profile.name,
            money(detail.order.sale.currency, detail.order.commission)
        ),
        _ => "Nobody earns".into(),
    };
    let body = html! {
        (facts(html! {
            (fact("Now", share(&before)))
            (fact("Afterwards", html! { strong { (share(&after)) } ", once you approve it" }))
        }))
        (explanation(&v, &after).await?)
    };
    let question =
        Question::new(&format!("Reassign order {}?", after.order.sale.order_id), "Reassign order", body);
    if let Some(page) = v.ask(question.on_terms(after.order.commission)) {
        return page;
    }
    orders::reassign(&v, v.id()?, owner.affiliate_id, note.as_deref()).await?;
    v.back("The order is reassigned, and its commission worked out anew. It now waits for approval.")
}
