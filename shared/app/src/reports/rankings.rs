//! The top affiliates and campaigns.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use futures::{StreamExt, TryStreamExt};
use schemars::JsonSchema;
use serde::Serialize;
use tributary_domain::accounts::Permission::ReportsRead;
use tributary_domain::ids::AffiliateId;
use tributary_domain::money::DecimalNumber;
use tributary_domain::reports::{Days, Period};
use tributary_domain::tally::{Counts, Metric, Scope};
use tributary_domain::time::{TimeDelta, Timestamp};
use tributary_domain::{Decimal, limits};
use tributary_store::records::{RankedAffiliate, Ranking};
use tributary_store::{ItemCollection, keys};

use super::Range;
use crate::runtime::fact_log::{Log, Unfolded};
use crate::{Cx, Error, Result, affiliates, boxed};

const PARALLEL_PERIODS: usize = 8;
const KEPT_PLACES: usize = 50;
const NAMED_TOGETHER: usize = 800;

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct TopAffiliate {
    /// Names the affiliate in `/v1/affiliates/{id}`.
    pub affiliate_id: AffiliateId,
    /// The affiliate's name as it is now, or `Erased` after an erasure.
    pub name: String,
    /// The code that credits the affiliate with an order.
    pub referral_code: String,
    /// The commission of their pending and approved orders in the range, in major units of `currency`.
    pub earned: DecimalNumber,
    /// The clicks counted for them in the range.
    pub clicks: u64,
    /// Their pending and approved orders in the range, in every currency.
    pub conversions: u64,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct TopAffiliates {
    /// Affiliates with a click or a conversion in the range, highest `earned` first.
    pub items: Vec<TopAffiliate>,
    /// When the ranking was worked out.
    pub as_of: Timestamp,
}

/// Sums what `pick` takes of each counter in the collections, by its position.
async fn sum<const N: usize>(
    cx: &Cx,
    collections: Vec<ItemCollection>,
    unfolded: &Unfolded,
    pick: impl Fn(&Counts) -> [Decimal; N] + Sync,
) -> Result<BTreeMap<String, [Decimal; N]>> {
    let pick = &pick;
    let read = |collection: ItemCollection| async move {
        let mut only_logged: BTreeMap<_, _> =
            unfolded.keys().filter_map(|key| Some((key, collection.position_of(key)?))).collect();
        let (mut walk, mut picked) = (cx.table().walk(collection), Vec::new());
        while let Some(entry) = walk.next().await? {
            let key = entry.item.key();
            only_logged.remove(&key);
            picked.push((pick(&unfolded.added_to(&key, Some(&entry.item))?), entry.position));
        }
        for (key, position) in only_logged {
            picked.push((pick(&unfolded.added_to(key, None)?), position.into()));
        }
        Ok::<_, Error>(picked)
    };
    let reads: Vec<_> = collections.into_iter().map(read).collect();
    let (mut reads, mut sums) =
        (futures::stream::iter(reads).buffer_unordered(PARALLEL_PERIODS), BTreeMap::new());
    while let Some(picked) = reads.try_next().await? {
        for (values, position) in picked {
            sums.entry(position)
                .or_insert([Decimal::ZERO; N])
                .iter_mut()
                .zip(values)
                .for_each(|(sum, value)| *sum += value);
        }
    }
    Ok(sums)
}

fn whole(count: Decimal) -> u64 {
    count.try_into().unwrap_or(0)
}

/// A ranking that is kept holds only the first places, so a longer one is always worked out anew.
async fn ranking(cx: &Cx, Range { days, currency }: Range, limit: usize) -> Result<Ranking> {
    let (mut draft, at) = (cx.draft(), keys::ranking(cx.t, &format!("{} {} {currency}", days.from, days.to)));
    let is_fresh = |kept: &Ranking| {
        limit <= KEPT_PLACES && cx.now() - kept.as_of < TimeDelta::minutes(limits::RANKING_MINUTES)
    };
    if let Some(kept) = draft.get(at.clone()).await?.filter(is_fresh) {
        return Ok(kept);
    }
    let collections = days.periods().into_iter().map(|period| keys::affiliate_totals(cx.t, period)).collect();
    let unfolded = Log::read(cx).await?.unfolded(cx, |scope| matches!(scope, Scope::Affiliate(_)))?;
    let sums = sum(cx, collections, &unfolded, |counts| {
        [counts.earned(currency), counts.get(Metric::Clicks), counts.get(Metric::Conversions)]
    })
    .await?;
    let place = |(id, [earned, clicks, conversions]): (String, [Decimal; 3])| RankedAffiliate {
        affiliate_id: AffiliateId(id.parse().unwrap_or_default()),
        earned,
        clicks: whole(clicks),
        conversions: whole(conversions),
    };
    let mut places: Vec<RankedAffiliate> =
        sums.into_iter().map(place).filter(|place| place.clicks + place.conversions > 0).collect();
    let is_large = limit <= KEPT_PLACES && places.len() > limits::LIVE_RANKING_AFFILIATES;
    places.sort_by_key(|place| Reverse((place.earned, place.conversions, place.clicks, place.affiliate_id)));
    places.truncate(limit.max(KEPT_PLACES));
    let ranking = Ranking { as_of: draft.now(), places };
    if is_large {
        draft.put(at, &ranking)?;
        super::keep(cx, draft).await?;
    }
    Ok(ranking)
}

#[boxed]
pub async fn top_affiliates(cx: &Cx, range: Range, limit: usize) -> Result<TopAffiliates> {
    cx.require(ReportsRead)?;
    let Ranking { as_of, mut places } = ranking(cx, range, limit).await?;
    places.truncate(limit);
    let mut items = Vec::new();
    for places in places.chunks(NAMED_TOGETHER) {
        let mut affiliates =
            affiliates::by_id(cx, places.iter().map(|place| place.affiliate_id).collect()).await?;
        items.extend(places.iter().map(|&RankedAffiliate { affiliate_id, earned, clicks, conversions }| {
            let profile = affiliates.remove(&affiliate_id).unwrap_or_default().profile;
            TopAffiliate {
                affiliate_id,
                name: profile.name,
                referral_code: profile.referral_code,
                earned: range.currency.number(earned),
                clicks,
                conversions,
            }
        }));
    }
    Ok(TopAffiliates { items, as_of })
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct CampaignClicks {
    /// The `campaign` of the links that were clicked. Null for clicks without one.
    pub campaign: Option<String>,
    /// The clicks counted in the range. 0 for a campaign that only has an active link.
    pub clicks: u64,
}

/// Campaigns with clicks or an active link, by their clicks, then the clicks without a campaign.
#[boxed]
pub async fn clicks_by_campaign(cx: &Cx, days: Days, limit: usize) -> Result<Vec<CampaignClicks>> {
    cx.require(ReportsRead)?;
    let collections = days.periods().into_iter().map(|period| keys::campaign_totals(cx.t, period)).collect();
    let unfolded = Log::read(cx).await?.unfolded(cx, |scope| matches!(scope, Scope::Campaign(_)))?;
    let none = Unfolded::default();
    let (mut clicks, active) = futures::try_join!(
        sum(cx, collections, &unfolded, |counts| [counts.get(Metric::Clicks)]),
        sum(cx, vec![keys::campaign_totals(cx.t, Period::All)], &none, |counts| [
            counts.get(Metric::ActiveLinks)
        ]),
    )?;
    for (campaign, _) in active.into_iter().filter(|(_, [links])| *links > Decimal::ZERO) {
        clicks.entry(campaign).or_default();
    }
    let row = |(campaign, [clicks]): (String, [Decimal; 1])| CampaignClicks {
        campaign: Some(campaign).filter(|name| !name.is_empty()),
        clicks: whole(clicks),
    };
    let mut rows: Vec<CampaignClicks> = clicks.into_iter().map(row).collect();
    rows.sort_by_key(|row| (Reverse(row.clicks), row.campaign.is_none()));
    rows.truncate(limit);
    rows.sort_by_key(|row| row.campaign.is_none());
    Ok(rows)
}
