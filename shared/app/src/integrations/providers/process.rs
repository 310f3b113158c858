//! Merges an event into its payment, and derives the order from the payment. Both commit together,
//! so the result depends only on which events have come, not on their order.

use tributary_domain::accounts::Provider;
use tributary_domain::integrations::provider::{Payment, Reading};
use tributary_domain::integrations::{Outcome, PaymentFile, PaymentRecord, ProviderEvent, provider};
use tributary_domain::jobs::Task;
use tributary_domain::orders::Conversion;
use tributary_domain::tracking::emails_in;
use tributary_store::{Draft, keys};

use crate::commissions::attribute::attribute_again;
use crate::orders::conversions;
use crate::runtime::jobs;
use crate::{Cx, Error, Result, boxed, orders};

/// How many early events a payment keeps track of, to mark them processed once its order is made.
const WAITING_EVENTS: usize = 20;

#[boxed]
pub async fn process(cx: &Cx, provider: Provider, id: &str) -> Result<()> {
    let cx = &cx.clone().acting_as(&provider.to_string());
    let attempt = |refusal: Option<String>| async move {
        let (mut draft, at) = (cx.draft(), keys::provider_event(cx.t, provider, id));
        if let Some(mut event) =
            draft.get(at.clone()).await?.filter(|event| event.outcome == Outcome::Received)
        {
            (event.outcome, event.reason) = match refusal {
                Some(reason) => (Outcome::Failed, Some(reason)),
                None => apply(cx, &mut draft, &mut event).await?,
            };
            draft.put(at, &event)?;
        }
        Ok((draft, ()))
    };
    match cx.transact(|| attempt(None)).await {
        Err(Error::Denied(denial)) => cx.transact(|| attempt(Some(denial.to_string()))).await,
        outcome => outcome,
    }
}

async fn apply(cx: &Cx, draft: &mut Draft, event: &mut ProviderEvent) -> Result<(Outcome, Option<String>)> {
    let Some(body) = &event.body else {
        return Ok((Outcome::Failed, Some("The event was too large to keep, or has been erased.".into())));
    };
    if event.is_test && !cx.config().await?.integrations.get(&event.provider).is_some_and(|it| it.allow_test)
    {
        return Ok((Outcome::Ignored, Some("This is a test-mode event, and allow_test is off.".into())));
    }
    let payment = match provider::read(event.provider, &event.kind, &cx.keyring().open_bytes(body)?) {
        Ok(Reading::Payment(payment)) => *payment,
        Ok(Reading::Ignored(why)) => {
            event.body = None;
            return Ok((Outcome::Ignored, Some(why)));
        }
        Err(why) => return Ok((Outcome::Failed, Some(why))),
    };
    let mut file = merge(cx, draft, event.provider, payment).await?;
    event.order_id = file.payment.order_id().map(Into::into);
    let verdict = match file.payment.conversion() {
        None => {
            file.waiting.extend(Some(event.id.clone()).filter(|_| file.waiting.len() < WAITING_EVENTS));
            (
                Outcome::Waiting,
                Some("Kept with its payment, until the event that says it is paid has come.".into()),
            )
        }
        Some(conversion) => {
            for id in std::mem::take(&mut file.waiting) {
                let at = keys::provider_event(cx.t, event.provider, &id);
                if let Some(early) =
                    draft.get(at.clone()).await?.filter(|early| early.outcome == Outcome::Waiting)
                {
                    draft.put(
                        at,
                        &ProviderEvent {
                            outcome: Outcome::Processed,
                            reason: None,
                            order_id: event.order_id.clone(),
                            ..early
                        },
                    )?;
                }
            }
            derive(cx, draft, &file.payment, conversion)
                .await?
                .map_or((Outcome::Processed, None), |why| (Outcome::Failed, Some(why)))
        }
    };
    store_payment(cx, draft, event.provider, file)?;
    event.body.take_if(|_| verdict.0 != Outcome::Failed);
    Ok(verdict)
}

/// All that is known under any of the payment's names.
async fn merge(cx: &Cx, draft: &mut Draft, provider: Provider, payment: Payment) -> Result<PaymentFile> {
    let (mut unread, mut read) = (payment.names(), Vec::new());
    let mut merged = PaymentFile { payment, ..PaymentFile::default() };
    while !unread.is_empty() {
        draft.load(unread.iter().map(|name| keys::payment(cx.t, provider, name).key()).collect()).await?;
        for name in std::mem::take(&mut unread) {
            match draft.peek(keys::payment(cx.t, provider, &name))? {
                Some(PaymentRecord::SameAs(other)) => unread.push(other),
                Some(PaymentRecord::Payment(file)) => {
                    merged.payment.merge(file.payment);
                    merged.waiting.extend(file.waiting);
                }
                None => {}
            }
            read.push(name);
        }
        unread.extend(merged.payment.names());
        unread.retain(|name| !read.contains(name));
        unread.sort();
        unread.dedup();
    }
    Ok(merged)
}

fn store_payment(cx: &Cx, draft: &mut Draft, provider: Provider, mut file: PaymentFile) -> Result<()> {
    let json = serde_json::to_string(&file.payment).map_err(Error::fault)?;
    file.people = emails_in(&json).take(4).map(|email| cx.keyring().mailbox(email)).collect();
    let names = file.payment.names();
    let Some((home, others)) = names.split_first() else { return Ok(()) };
    for other in others.iter().filter(|other| *other != home) {
        draft.put(keys::payment(cx.t, provider, other), &PaymentRecord::SameAs(home.clone()))?;
    }
    draft.rewrite(keys::payment(cx.t, provider, home), &PaymentRecord::Payment(Box::new(file)))
}

/// The first of the payment's codes that an affiliate owns, or else the first that is known.
async fn coupon_code(cx: &Cx, draft: &mut Draft, payment: &Payment) -> Result<Option<String>> {
    let mut codes = payment.discount_codes();
    for promotion in payment.promotion_ids() {
        if let Some(pointer) = draft.get(keys::coupon_external_id(cx.t, &promotion)).await? {
            codes.extend(draft.get(keys::coupon(cx.t, pointer.to)).await?.map(|coupon| coupon.code));
        }
    }
    let mut known = Vec::new();
    for code in codes {
        known.extend(
            draft
                .get(keys::coupon_code(cx.t, &code))
                .await?
                .map(|pointer| (pointer.to.owner.is_none(), code)),
        );
    }
    Ok(known.into_iter().min_by_key(|(is_unowned, _)| *is_unowned).map(|(_, code)| code))
}

/// Brings the order up to the payment. Returns why a reversal could not be applied, if one could not.
async fn derive(
    cx: &Cx,
    draft: &mut Draft,
    payment: &Payment,
    mut conversion: Conversion,
) -> Result<Option<String>> {
    conversion.claims.coupon_code = coupon_code(cx, draft, payment).await?;
    let subscription = conversion.sale.subscription_id.as_ref().map(|id| keys::subscription(cx.t, id));
    let was_unattributed =
        if let Some(at) = &subscription { draft.get(at.clone()).await?.is_none() } else { false };
    let old = match draft.get(keys::order_number(cx.t, &conversion.sale.order_id)).await? {
        Some(pointer) => Some(orders::load(cx, draft, pointer.to).await?),
        None => None,
    };
    let mut order = match old.clone() {
        None => conversions::draft_order(cx, draft, cx.next_id().await?, &conversion).await?,
        Some(mut order) => {
            attribute_again(cx, draft, &mut order, &conversion.claims, &conversion.sale.customer).await?;
            order
        }
    };
    let trouble = payment.reverse(&mut order, cx.act(draft)).err();
    match &old {
        None => conversions::store_new(cx, draft, &mut order).await?,
        Some(old) => orders::save(cx, draft, Some(old), &mut order).await?,
    }
    if let Some(subscription_id) =
        order.sale.subscription_id.filter(|_| was_unattributed && order.affiliate_id.is_some())
    {
        jobs::start(cx, draft, Task::FollowTie { subscription_id, from: order.sale.period_start }).await?;
    }
    Ok(trouble)
}
