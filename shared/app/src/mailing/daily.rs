//! The mail that tells an affiliate of a day's new commissions. It is written from their ledger.

use std::collections::BTreeMap;
use std::ops::Range;

use tributary_domain::Decimal;
use tributary_domain::affiliates::{Affiliate, DailyMail, Occasion};
use tributary_domain::ids::AffiliateId;
use tributary_domain::money::Currency;
use tributary_domain::payouts::{EntryKind, LedgerEntry};
use tributary_domain::time::Timestamp;
use tributary_store::keys;

use super::choices::{self, Topic};
use super::layout::Block::{Button, Note, Paragraph};
use super::layout::Content;
use crate::accounts::sessions::may_sign_in;
use crate::affiliates::{mail, portal};
use crate::{Cx, Result, affiliates, boxed};

/// How many commissions came to earn them something, and the sums.
async fn earned(
    cx: &Cx,
    id: AffiliateId,
    time: Range<Timestamp>,
) -> Result<(u64, BTreeMap<Currency, Decimal>)> {
    let walk = cx.table().walk(keys::ledger(cx.t, id));
    let mut walk = walk.from(&time.start.to_string()).until(&time.end.to_string());
    let (mut count, mut sums) = (0, BTreeMap::new());
    while let Some(listed) = walk.next().await? {
        let entry: LedgerEntry = listed.item.value()?;
        let amount = entry.changes.pending + entry.changes.available;
        let is_new = matches!(entry.kind, EntryKind::Commission | EntryKind::Reassignment);
        if is_new && amount > Decimal::ZERO && time.contains(&entry.created_at) {
            count += 1;
            *sums.entry(entry.currency).or_default() += amount;
        }
    }
    Ok((count, sums))
}

/// Once a day has ended, leaves its mail to be sent if there is anything to tell.
#[boxed]
pub async fn queue_daily(cx: &Cx, id: AffiliateId) -> Result<()> {
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::daily_mail(cx.t, id));
        let Some(daily) = draft.get(at.clone()).await?.filter(|it| it.due_at() <= draft.now()) else {
            return Ok((draft, ()));
        };
        let affiliate = affiliates::get_even_if_deleted(cx, &mut draft, id).await?;
        if !affiliate.profile.mail.wants_daily_mail || !may_sign_in(&affiliate) {
            draft.delete(at).await?;
            return Ok((draft, ()));
        }
        let today = Timestamp::start_of(draft.now().day());
        if earned(cx, id, daily.since..today).await?.0 > 0 {
            mail::queue(cx, &mut draft, id, Occasion::NewCommissions(daily.since, today))?;
        }
        draft.put(at, &DailyMail { since: today, ..daily })?;
        Ok((draft, ()))
    })
    .await
}

pub(super) async fn content(cx: &Cx, affiliate: &Affiliate, time: Range<Timestamp>) -> Result<Content> {
    let (first, last) = (time.start.day(), time.end.day().pred_opt().unwrap_or_default());
    let days = if first == last { format!("On {first}") } else { format!("From {first} to {last}") };
    let (count, sums) = earned(cx, affiliate.id, time).await?;
    let sums = sums.into_iter().map(|(currency, sum)| currency.show(sum)).collect::<Vec<_>>().join(" and ");
    let commissions = if count == 1 { "1 new commission".into() } else { format!("{count} new commissions") };
    let blocks = vec![
        Paragraph(format!("{days} (UTC), {commissions} earned you {sums}.")),
        Button("See your commissions", portal::address(cx)),
        Note("A commission can still change if its order is refunded or rejected.".into()),
    ];
    let subject = format!("You earned {sums} with {}", cx.business.name);
    let way_out = Some(choices::way_out(cx, affiliate.id, Topic::DailyMail)?);
    Ok(Content { way_out, ..Content::new(subject, "New commissions", blocks) })
}
