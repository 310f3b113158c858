//! Finding and counting links.

use std::collections::HashMap;

use tributary_domain::accounts::Permission::AffiliatesRead;
use tributary_domain::denial::Denial;
use tributary_domain::ids::{AffiliateId, BatchId, LinkId};
use tributary_domain::input::{Fields, Input, boolean, id, trimmed};
use tributary_domain::tally::{Metric, Scope};
use tributary_domain::tracking::Link;
use tributary_domain::{Decimal, limits, named};
use tributary_store::records::LinkRow;
use tributary_store::{ItemCollection, keys};

use super::{CountedLink, with_clicks};
use crate::runtime::listing::{Listing, Selection, SortKey, mentions, too_many_rows};
use crate::runtime::paging::{Page, Paging, Sorting};
use crate::runtime::totals;
use crate::tracking::batches;
use crate::{Cx, Result, boxed};

named! {
    pub enum LinkSort {
        CreatedAt = "created_at",
        Slug = "slug",
        ClickCount = "click_count",
        DestinationUrl = "destination_url",
        Campaign = "campaign",
    }
}

#[derive(Clone, Debug, Default)]
pub struct LinkFilter {
    pub affiliate_id: Option<AffiliateId>,
    pub is_active: Option<bool>,
    pub campaign: Option<String>,
    /// In lowercase.
    pub search: Option<String>,
    pub sorting: Sorting<LinkSort>,
}

impl Input for LinkFilter {
    fn read(&mut self, f: &Fields) {
        f.nullable(
            "affiliate_id",
            id().about("Keeps this affiliate's links. An affiliate in the path takes its place."),
            &mut self.affiliate_id,
        );
        f.nullable(
            "is_active",
            boolean().about("True keeps the active links, and false the inactive ones. By default both."),
            &mut self.is_active,
        );
        f.nullable(
            "campaign",
            trimmed(limits::TEXT_CHARS).about("Keeps the links that have exactly this campaign."),
            &mut self.campaign,
        );
        f.nullable(
            "search",
            trimmed(limits::TEXT_CHARS)
                .map(|text| text.to_lowercase())
                .about("Text to find in the slug, destination or campaign, in any case."),
            &mut self.search,
        );
        self.sorting.read(f);
    }
}

impl LinkFilter {
    fn place(&self, cx: &Cx) -> (ItemCollection, Scope) {
        match (self.affiliate_id, &self.campaign) {
            (Some(owner), _) => (keys::links_of(cx.t, owner), Scope::Affiliate(owner)),
            (None, Some(campaign)) => {
                (keys::links_in_campaign(cx.t, campaign), Scope::Campaign(campaign.clone()))
            }
            (None, None) => (keys::links(cx.t), Scope::Business),
        }
    }

    /// What sorting by clicks needs.
    async fn clicks(&self, cx: &Cx) -> Result<HashMap<LinkId, Decimal>> {
        match (self.sorting.by, self.place(cx)) {
            (LinkSort::ClickCount, (_, Scope::Business)) => click_counts(cx).await,
            (LinkSort::ClickCount, (collection, _)) => click_counts_on(cx, collection).await,
            _ => Ok(HashMap::new()),
        }
    }

    fn listing<'a>(&'a self, cx: &Cx, clicks: &'a HashMap<LinkId, Decimal>) -> Listing<'a, LinkRow> {
        let mut listing = Listing::of(self.place(cx).0).going(self.sorting.direction);
        if self.is_active.is_some()
            || self.search.is_some()
            || self.affiliate_id.is_some() && self.campaign.is_some()
        {
            listing = listing.keeping(|row| self.keeps(row));
        }
        match self.sorting.by {
            LinkSort::CreatedAt => listing,
            LinkSort::Slug => listing.sorted_by(|row| SortKey::text(&row.slug)),
            LinkSort::ClickCount => listing.sorted_by(|row| SortKey::Number(clicks.get(&row.id).copied())),
            LinkSort::DestinationUrl => listing.sorted_by(|row| SortKey::text(&row.url)),
            LinkSort::Campaign => {
                listing.sorted_by(|row| SortKey::text(row.campaign.as_deref().unwrap_or_default()))
            }
        }
    }

    fn keeps(&self, row: &LinkRow) -> bool {
        self.is_active.is_none_or(|active| row.active == active)
            && (self.campaign.is_none() || row.campaign == self.campaign)
            && self.search.as_ref().is_none_or(|text| {
                // A link's own address, as it is pasted.
                let pasted = text.rsplit_once("/r/").and_then(|(_, rest)| rest.split(['/', '?', '#']).next());
                pasted.is_some_and(|slug| slug.eq_ignore_ascii_case(&row.slug))
                    || mentions(text, &[&row.slug, &row.url, row.campaign.as_deref().unwrap_or_default()])
            })
    }
}

#[boxed]
pub async fn list(cx: &Cx, filter: &LinkFilter, paging: &Paging) -> Result<Page<CountedLink>> {
    cx.require_unless_own(AffiliatesRead, filter.affiliate_id)?;
    let (clicks, total) = futures::try_join!(filter.clicks(cx), async {
        Ok(totals::all_time_but_clicks(cx, &filter.place(cx).1).await?.count(Metric::Links))
    })?;
    let Page { items, meta } = filter.listing(cx, &clicks).counted(total).page(cx, filter, paging).await?;
    Ok(Page { items: with_clicks(cx, items).await?, meta })
}

/// One part of an export, counted from 1, and how many parts there are. A batch takes the filter's place.
#[boxed]
pub async fn export(
    cx: &Cx,
    filter: &LinkFilter,
    batch: Option<BatchId>,
    part: usize,
) -> Result<(Selection<Link>, usize)> {
    cx.require(AffiliatesRead)?;
    let all = match batch {
        Some(id) => {
            batches::get(cx, id).await?;
            let results = batches::results(cx, id, AffiliateId(0), limits::BATCH_ITEMS).await?;
            let made = results.into_iter().flat_map(|result| result.created);
            Selection::new(keys::links(cx.t), made.map(|id| keys::link(cx.t, id)).collect())
        }
        None => {
            filter.listing(cx, &filter.clicks(cx).await?).select(cx, limits::EXAMINED_ROWS).await?.whole()?
        }
    };
    let (size, parts) =
        (limits::LINKS_PER_EXPORT_PART, all.len().div_ceil(limits::LINKS_PER_EXPORT_PART).max(1));
    if !(1..=parts).contains(&part) {
        return Err(Denial::invalid("part", format!("This file has {parts} part(s).")).into());
    }
    Ok((all.skipping((part - 1) * size).cut_to(size), parts))
}

/// Of the links that have had a click.
async fn click_counts(cx: &Cx) -> Result<HashMap<LinkId, Decimal>> {
    let (mut walk, mut clicks) = (cx.table().walk(keys::link_clicks(cx.t)), HashMap::new());
    for _ in 0..=limits::EXAMINED_ROWS {
        let Some(entry) = walk.next().await? else { return Ok(clicks) };
        clicks.insert(
            LinkId(entry.position.parse().unwrap_or_default()),
            entry.item.counts()?.get(Metric::Clicks),
        );
    }
    Err(too_many_rows())
}

/// Of the links of one affiliate or one campaign.
async fn click_counts_on(cx: &Cx, collection: ItemCollection) -> Result<HashMap<LinkId, Decimal>> {
    let (mut walk, mut ids) = (cx.table().walk(collection), Vec::new());
    while let Some(entry) = walk.next().await? {
        if ids.len() == limits::EXAMINED_ROWS {
            return Err(too_many_rows());
        }
        ids.push(entry.row::<LinkRow>()?.id);
    }
    let mut clicks = HashMap::new();
    for ids in ids.chunks(1000) {
        let counts = totals::each(cx, ids.iter().copied().map(Scope::LinkClicks).collect()).await?;
        clicks.extend(ids.iter().copied().zip(counts.iter().map(|counts| counts.get(Metric::Clicks))));
    }
    Ok(clicks)
}

#[derive(Clone, Copy, Debug, serde::Serialize, schemars::JsonSchema)]
pub struct LinkStats {
    /// All the business's links, less the deleted ones.
    pub total: u64,
    /// Those that redirect.
    pub active: u64,
    /// Those that are switched off, and answer 404.
    pub inactive: u64,
    /// The clicks ever counted on those links. Clicks made from a code alone are left out.
    pub total_clicks: u64,
}

#[boxed]
pub async fn stats(cx: &Cx) -> Result<LinkStats> {
    cx.require(AffiliatesRead)?;
    let counts = totals::all_time(cx, &Scope::Business).await?;
    let (total, active) = (counts.count(Metric::Links), counts.count(Metric::ActiveLinks));
    let total_clicks = counts.count(Metric::LinkClicks).saturating_sub(counts.count(Metric::RetiredClicks));
    Ok(LinkStats { total, active, inactive: total.saturating_sub(active), total_clicks })
}
