//! Removes a person's data. Their affiliate records go at once, and the rest by a job that walks
//! each kind of record that can hold them.

use tributary_domain::accounts::Permission::AffiliatesWrite;
use tributary_domain::accounts::Provider;
use tributary_domain::ids::{AffiliateId, Digest, JobId};
use tributary_domain::integrations::{Delivery, PaymentRecord, ProviderEvent};
use tributary_domain::jobs::Task;
use tributary_domain::names::Named;
use tributary_domain::orders::Order;
use tributary_domain::payouts::Payout;
use tributary_domain::tracking::emails_in;
use tributary_store::records::{DeliveryRow, EventRow, OrderRow};
use tributary_store::{At, ItemCollection, ListedItem, Record, keys};

use crate::runtime::jobs::{self, JobStep};
use crate::{Cx, Result, affiliates, boxed};

const ROWS_PER_STEP: usize = 1_000;

#[boxed]
pub async fn start(cx: &Cx, email: &str) -> Result<JobId> {
    cx.require(AffiliatesWrite)?;
    let mailbox = cx.keyring().mailbox(email);
    let customer = cx.table().get(keys::customer(cx.t, &mailbox)).await?;
    let home = customer.and_then(|customer| customer.same_as).unwrap_or(mailbox.clone());
    let person = cx.table().get(affiliates::person_key(cx, email)).await?.unwrap_or_default();
    let enrolled: Vec<AffiliateId> = person.enrolments.into_values().chain(person.former).collect();
    // The job comes first: once an affiliate is erased, the email no longer leads to its payouts.
    let task = Task::Erase { digests: vec![mailbox, home], affiliates: enrolled.clone() };
    let job = cx
        .create(|| async {
            let mut draft = cx.draft();
            let id = jobs::start(cx, &mut draft, task.clone()).await?;
            Ok((draft, id))
        })
        .await?;
    erase_affiliates(cx, &enrolled).await?;
    Ok(job)
}

async fn erase_affiliates(cx: &Cx, ids: &[AffiliateId]) -> Result<()> {
    for &id in ids {
        cx.transact(|| async {
            let mut draft = cx.draft();
            let old = affiliates::get_even_if_deleted(cx, &mut draft, id).await?;
            let mut erased = old.clone();
            erased.erase();
            affiliates::save(cx, &mut draft, Some(&old), &mut erased).await?;
            Ok((draft, ()))
        })
        .await?;
    }
    Ok(())
}

#[derive(Clone, Copy)]
enum RecordKind {
    Orders,
    Payouts,
    Payments,
    ProviderEvents,
    Deliveries,
}

fn collections(cx: &Cx, affiliates: &[AffiliateId]) -> Vec<(RecordKind, ItemCollection)> {
    let mut collections =
        vec![(RecordKind::Orders, keys::orders(cx.t)), (RecordKind::Payments, keys::payments(cx.t))];
    collections.extend(affiliates.iter().map(|id| (RecordKind::Payouts, keys::payouts_of(cx.t, *id))));
    collections.extend(
        Provider::ALL
            .iter()
            .map(|provider| (RecordKind::ProviderEvents, keys::provider_events(cx.t, *provider))),
    );
    collections.push((RecordKind::Deliveries, keys::deliveries(cx.t)));
    collections
}

/// The job's position is the number of a collection, then the place in it.
pub(crate) async fn erase_next(
    cx: &Cx,
    position: &mut Option<String>,
    digests: &mut Vec<Digest>,
    affiliates: &[AffiliateId],
) -> Result<JobStep> {
    if position.is_none() {
        erase_affiliates(cx, affiliates).await?;
    }
    let (number, place) = position.as_deref().and_then(|text| text.split_once(' ')).unwrap_or(("0", ""));
    let (number, mut place) = (
        number.parse::<usize>().unwrap_or_default(),
        Some(place.to_owned()).filter(|place| !place.is_empty()),
    );
    let Some((kind, collection)) = collections(cx, affiliates).into_iter().nth(number) else {
        return Ok(JobStep::EndOfPass);
    };
    let (entries, step) = jobs::advance(cx, &mut place, collection, ROWS_PER_STEP).await?;
    for entry in &entries {
        // An order of theirs can know them by an id too, under which the next pass finds more.
        if matches!(kind, RecordKind::Orders)
            && entry.row::<OrderRow>()?.person.is_some_and(|person| digests.contains(&person))
            && let Some(Order { customer: Some(home), .. }) = cx.table().get(entry.at::<Order>()).await?
            && !digests.contains(&home)
        {
            digests.push(home);
        }
        erase_from(cx, kind, entry, digests, affiliates).await?;
    }
    *position = Some(match step {
        JobStep::More => format!("{number} {}", place.unwrap_or_default()),
        JobStep::EndOfPass => format!("{} ", number + 1),
    });
    Ok(JobStep::More)
}

async fn erase_from(
    cx: &Cx,
    kind: RecordKind,
    entry: &ListedItem,
    digests: &[Digest],
    affiliates: &[AffiliateId],
) -> Result<()> {
    let is_theirs = |person: Option<Digest>| person.is_some_and(|person| digests.contains(&person));
    match kind {
        RecordKind::Orders if is_theirs(entry.row::<OrderRow>()?.person) => {
            rewrite(cx, entry.at(), |mut order: Order| {
                order.erase();
                Ok(Some(order))
            })
            .await
        }
        RecordKind::Payouts => {
            rewrite(cx, entry.at(), |payout| Ok(Some(Payout { recipient: None, ..payout }))).await
        }
        RecordKind::Payments
            if entry.row::<Vec<Digest>>()?.into_iter().any(|person| is_theirs(Some(person))) =>
        {
            rewrite(cx, entry.at(), |mut record: PaymentRecord| {
                if let PaymentRecord::Payment(file) = &mut record {
                    file.payment.erase();
                    file.people.clear();
                }
                Ok(Some(record))
            })
            .await
        }
        RecordKind::ProviderEvents if entry.row::<EventRow>()?.has_body => {
            rewrite(cx, entry.at(), |mut event: ProviderEvent| {
                let body = event
                    .body
                    .as_ref()
                    .map(|body| cx.keyring().open_bytes(body))
                    .transpose()?
                    .unwrap_or_default();
                if emails_in(&String::from_utf8_lossy(&body))
                    .any(|email| is_theirs(Some(cx.keyring().mailbox(email))))
                {
                    event.body = None;
                }
                Ok(Some(event))
            })
            .await
        }
        RecordKind::Deliveries => {
            let DeliveryRow { affiliate, person, .. } = entry.row()?;
            let holds_them = is_theirs(person) || affiliate.is_some_and(|id| affiliates.contains(&id));
            if holds_them { rewrite(cx, entry.at::<Delivery>(), |_| Ok(None)).await } else { Ok(()) }
        }
        RecordKind::Orders | RecordKind::Payments | RecordKind::ProviderEvents => Ok(()),
    }
}

/// Replaces the record with what `edit` makes of it, or deletes it.
async fn rewrite<T: Record>(cx: &Cx, at: At<T>, edit: impl Fn(T) -> Result<Option<T>>) -> Result<()> {
    cx.transact(|| async {
        let mut draft = cx.draft();
        match draft.get(at.clone()).await?.map(&edit).transpose()?.flatten() {
            Some(record) => draft.put(at.clone(), &record)?,
            None => draft.delete(at.clone()).await?,
        }
        Ok((draft, ()))
    })
    .await
}
