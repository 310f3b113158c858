//! Holds the facts that the breakdowns read against those that the records give.

use std::collections::{BTreeMap, HashMap};

use tributary_domain::facts::{Dimensions, Facts, Measures};
use tributary_domain::tally::{Counts, Tally};
use tributary_domain::time::{Day, Timestamp};
use tributary_store::records::{Change, FactBlock, PackedFacts};
use tributary_store::{Item, Key};

use super::{Difference, Remedy, last_expired_day};
use crate::runtime::fact_log::{self, Log};
use crate::{Cx, Error, Result};

/// They stay packed, which takes a twentieth of the room.
#[derive(Default)]
pub(super) struct StoredFacts {
    log: Log,
    blocks: Vec<FactBlock>,
    changes: Vec<PackedFacts>,
    last_folds: HashMap<Key, u64>,
}

impl StoredFacts {
    pub fn read(&mut self, cx: &Cx, item: &Item) -> Result<()> {
        if item.is::<FactBlock>() {
            self.blocks.push(item.value()?);
        } else if item.is::<Change>() {
            self.changes.extend(item.value::<Change>()?.facts);
        } else if item.last_fold() > 0 {
            self.last_folds.insert(item.key(), item.last_fold());
        }
        self.log.take_in(cx, item)
    }

    /// Gives the counters the clicks that the log still holds.
    pub fn add_unfolded(&self, cx: &Cx, counters: &mut BTreeMap<Key, Counts>) -> Result<()> {
        let unfolded = self.log.unfolded(cx, |_| true)?;
        for key in unfolded.keys() {
            unfolded.add(
                key,
                self.last_folds.get(key).copied().unwrap_or(0),
                counters.entry(key.clone()).or_default(),
            );
        }
        Ok(())
    }

    fn each(&self, mut visit: impl FnMut(Day, Dimensions, Measures)) -> Result<()> {
        let blocks =
            self.blocks.iter().filter(|block| self.log.has_ended(block.fold)).map(|block| &block.rows);
        for rows in blocks.chain(self.log.pages().map(|page| &page.rows)).chain(&self.changes) {
            rows.each(|day, of, measures| {
                visit(day, of.owned(), measures);
                Ok(())
            })?;
        }
        Ok(())
    }

    /// One for each row that differs, under the first of its measures that does.
    pub fn differences(&self, mut expected: Facts, horizon: Timestamp) -> Result<Vec<Difference>> {
        self.each(|day, of, measures| expected.add(day, of, -measures))?;
        let mut gaps = BTreeMap::new();
        for (day, of, gap) in expected.rows() {
            // Single clicks expire, and their facts stay.
            let has_expired = day <= last_expired_day(horizon) && gap.clicks < 0;
            let gap = if has_expired { Measures { clicks: 0, ..gap.without_logged() } } else { *gap };
            gaps.extend((!gap.is_zero()).then(|| ((day, of.clone()), (Measures::default(), gap))));
        }
        if !gaps.is_empty() {
            self.each(|day, of, measures| {
                gaps.get_mut(&(day, of)).into_iter().for_each(|(stored, _)| *stored += measures)
            })?;
        }
        let mut found = Vec::new();
        for ((day, of), (stored, gap)) in gaps {
            let mut dimensions = serde_json::to_value(&of).map_err(Error::fault)?;
            dimensions
                .as_object_mut()
                .into_iter()
                .for_each(|fields| fields.retain(|_, value| !value.is_null()));
            let first = stored.named().into_iter().zip(gap.named()).find(|(_, (_, by))| !by.is_zero());
            found.extend(first.map(|((name, stored), (_, by))| Difference {
                item: format!("the breakdowns of {day} for {}", dimensions.to_string().replace('"', "")),
                value: name.into(),
                stored,
                expected: stored + by,
                repaired: false,
                remedy: Some(Remedy::Fact(Box::new((day, of, gap)))),
            }));
        }
        Ok(found)
    }
}

/// The click totals have repairs of their own, so what this fact will add to them is taken off again.
pub(super) async fn mend(cx: &Cx, (day, of, gap): &(Day, Dimensions, Measures)) -> Result<()> {
    let (mut facts, mut offset) = (Facts::default(), Tally::default());
    facts.add(*day, of.clone(), *gap);
    offset.add_clicks(*day, of.affiliate, of.campaign.as_deref(), &-*gap);
    cx.transact(|| async {
        let mut draft = cx.draft();
        offset.cells().for_each(|cell| draft.fold(&cell));
        fact_log::append(cx, &mut draft, facts.clone()).await?;
        Ok((draft, ()))
    })
    .await
}
