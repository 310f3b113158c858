//! Paying, cancelling and restoring milestones' bonuses as orders move an affiliate's counts.

use tributary_domain::Decimal;
use tributary_domain::accounts::Permission::AffiliatesRead;
use tributary_domain::affiliates::Affiliate;
use tributary_domain::commissions::MilestoneMetric;
use tributary_domain::ids::AffiliateId;
use tributary_domain::names::Named;
use tributary_domain::orders::{Act, Awards, Basis, Commission, Crossing, MilestoneProgress, Order};
use tributary_domain::payouts::EntryKind;
use tributary_domain::tally::Scope;
use tributary_store::{Draft, keys};

use crate::commissions::posting;
use crate::{Cx, Result, affiliates, boxed};

/// A bonus, its entry, its event, its postback and a change record, and what the order's caller may yet write.
const ROOM_FOR_A_BONUS: usize = 25;

/// Sees how one change to an order moves its affiliate's counts. An approved order never changes hands, so
/// there is only one affiliate to watch.
pub(super) struct Watch(Vec<(MilestoneMetric, Decimal)>);

fn moved(cx: &Cx, draft: &Draft, affiliate: AffiliateId, metric: MilestoneMetric) -> Decimal {
    draft.moved(&Scope::Account(affiliate), metric.counter(cx.business.currency))
}

impl Watch {
    /// Earlier orders of the same draft may have moved the counts already.
    pub fn start(cx: &Cx, draft: &Draft, order: &Order) -> Self {
        let so_far =
            |id| MilestoneMetric::ALL.iter().map(move |metric| (*metric, moved(cx, draft, id, *metric)));
        Self(order.affiliate_id.into_iter().flat_map(so_far).collect())
    }

    /// To be called once the order and its customer are in the draft.
    pub async fn finish(mut self, cx: &Cx, draft: &mut Draft, order: &Order, kind: EntryKind) -> Result<()> {
        let id = order.affiliate_id.unwrap_or_default();
        self.0.retain(|(metric, before)| moved(cx, draft, id, *metric) != *before);
        if self.0.is_empty() {
            return Ok(());
        }
        let (config, account, currency) = (cx.rules().await?, Scope::Account(id), cx.business.currency);
        let program_id = affiliates::get_even_if_deleted(cx, draft, id).await?.profile.program_id;
        let offered = config
            .programs
            .get(&program_id)
            .filter(|it| it.is_running())
            .map_or(&[][..], |it| &it.milestones);
        let stored = draft.get(keys::awards(cx.t, id)).await?;
        if offered.is_empty() && stored.is_none() {
            return Ok(());
        }
        let mut awards = stored.clone().unwrap_or(Awards { affiliate_id: id, awards: Vec::new() });
        let crossing =
            Crossing { order: order.id, kind, at: draft.now(), actor: cx.actor.clone(), program_id };
        for (metric, moved_before) in self.0 {
            let (counter, moved_after) = (metric.counter(currency), moved(cx, draft, id, metric));
            let read = draft.counts(&account).await?.get(counter);
            for by in [moved_before, moved_after] {
                let (least, most) =
                    awards.alike(metric, read + by, currency.major_units(Decimal::ONE), offered);
                draft.require(&account, counter, least.map(|it| it - by), most.map(|it| it - by));
            }
            awards.note(metric, (read + moved_before, read + moved_after), offered, &crossing);
        }
        // The counts and the awards are not read at one instant.
        draft.check(keys::awards(cx.t, id));
        if awards.awards.is_empty() { Ok(()) } else { settle_some(cx, draft, awards).await }
    }
}

/// One order can cross more milestones than a transaction has room for. The rest stay due.
async fn settle_some(cx: &Cx, draft: &mut Draft, mut awards: Awards) -> Result<()> {
    for award in &mut awards.awards {
        if award.unsettled.is_some() && !draft.has_room_for(ROOM_FOR_A_BONUS) {
            break;
        }
        let Some(Crossing { order, kind, at, actor, program_id }) = award.unsettled.take() else { continue };
        let act = Act { actor: &actor, at };
        let (old, mut new) = match award.bonus {
            Some(id) => {
                let old = super::commissions::load_bonus(cx, draft, id).await?;
                (Some(old.clone()), old)
            }
            None => {
                let (id, basis) =
                    (*award.bonus.insert(cx.pooled_id().await?), Basis::Milestone(award.milestone, order));
                let (earner, amount) =
                    ((awards.affiliate_id, program_id), (award.milestone.bonus, cx.business.currency));
                (None, Commission::pending((id, basis), earner, amount, at, act))
            }
        };
        new.set_deserved(award.is_met, act);
        let kind = match (&old, award.is_met) {
            (None, _) => EntryKind::Commission,
            (Some(_), true) => EntryKind::Restoration,
            (Some(_), false) => kind,
        };
        posting::save(cx, draft, old.as_ref(), &mut new, kind).await?;
    }
    draft.put(keys::awards(cx.t, awards.affiliate_id), &awards)
}

/// Settles what the crossing order's own transaction had no room for.
#[boxed]
pub async fn settle(cx: &Cx, affiliate: AffiliateId) -> Result<()> {
    let (at, mut has_more) = (keys::awards(cx.t, affiliate), true);
    let is_unsettled = |awards: &Awards| awards.unsettled_since().is_some();
    while has_more {
        has_more = cx
            .transact(|| async {
                let mut draft = cx.draft();
                if let Some(awards) = draft.get(at.clone()).await?.filter(is_unsettled) {
                    settle_some(cx, &mut draft, awards).await?;
                }
                let has_more = draft.peek(at.clone())?.as_ref().is_some_and(is_unsettled);
                Ok((draft, has_more))
            })
            .await?;
    }
    Ok(())
}

/// The next milestone of each metric that has one left.
#[boxed]
pub async fn progress(cx: &Cx, affiliate: &Affiliate) -> Result<Vec<MilestoneProgress>> {
    cx.require_unless_own(AffiliatesRead, Some(affiliate.id))?;
    let config = cx.rules().await?;
    let program = config.programs.get(&affiliate.profile.program_id);
    let Some(program) = program.filter(|it| it.is_running() && !it.milestones.is_empty()) else {
        return Ok(Vec::new());
    };
    let (mut draft, account, at) =
        (cx.draft(), Scope::Account(affiliate.id), keys::awards(cx.t, affiliate.id));
    draft.load(vec![keys::total(cx.t, &account), at.key()]).await?;
    let (counts, awards) = (draft.counts(&account).await?, draft.peek(at)?.unwrap_or_default());
    let of = |metric: &MilestoneMetric| {
        awards.progress(*metric, counts.get(metric.counter(config.currency)), &program.milestones)
    };
    Ok(MilestoneMetric::ALL.iter().filter_map(of).collect())
}
