//! Facts: in the log's pages while they are new, and then in blocks by day, which never change.

use serde::{Deserialize, Serialize};
use tributary_domain::facts::{Dimensions, Facts, Measures};
use tributary_domain::time::{Day, TimeDelta, Timestamp};

use crate::item::{deflate, inflate};
use crate::keys::{at, padded};
use crate::{At, Error, ItemCollection, Placement, Record, Result, Tenant, Work};

/// Rows one after another in Postcard, deflated. A row is its day since 1970, its dimensions and its measures.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PackedFacts(#[serde(with = "serde_bytes")] Vec<u8>);

type Row<'a> = (Day, &'a Dimensions, &'a Measures);

impl PackedFacts {
    pub fn of<'a>(rows: impl IntoIterator<Item = Row<'a>>) -> Result<Self> {
        let mut plain = Vec::new();
        for (day, dimensions, measures) in rows {
            let row = ((day - Day::default()).num_days(), dimensions, measures);
            plain = postcard::to_extend(&row, plain).map_err(Error::fault)?;
        }
        deflate(&plain).map(Self)
    }

    pub fn bytes(&self) -> usize {
        self.0.len()
    }

    /// Visits each row, without copying its texts.
    pub fn each(&self, mut visit: impl FnMut(Day, Dimensions<&str>, Measures) -> Result<()>) -> Result<()> {
        let plain = inflate(&self.0)?;
        let (mut left, mut latest) = (&plain[..], (0, Day::default()));
        while !left.is_empty() {
            let ((day, dimensions, measures), rest) =
                postcard::take_from_bytes(left).map_err(Error::fault)?;
            if day != latest.0 {
                latest = (day, Day::default() + TimeDelta::days(day));
            }
            visit(latest.1, dimensions, measures)?;
            left = rest;
        }
        Ok(())
    }

    pub fn add_to(&self, facts: &mut Facts) -> Result<()> {
        self.each(|day, dimensions, measures| {
            facts.add(day, dimensions.owned(), measures);
            Ok(())
        })
    }
}

/// A page of the log. The open one has its id already, so that a reader who meets it twice can tell.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FactPage {
    pub id: String,
    pub rows: PackedFacts,
}

/// The latest fold of the log.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LogFold {
    /// From 1.
    pub number: u64,
    /// The pages that it takes. Empty once it has ended.
    pub pages: Vec<String>,
    pub due_at: Option<Timestamp>,
}

/// What one fold had for one day, or a part of that.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FactBlock {
    pub fold: u64,
    pub rows: PackedFacts,
}

/// The fold, the open page and the closed pages, in that order.
pub fn fact_log(t: Tenant) -> ItemCollection {
    ItemCollection::table(format!("{t}#LOG"), "")
}

pub fn log_fold(t: Tenant) -> At<LogFold> {
    at(format!("{t}#LOG"), "FOLD")
}

pub fn open_fact_page(t: Tenant) -> At<FactPage> {
    at(format!("{t}#LOG"), "OPEN")
}

pub fn fact_page(t: Tenant, id: &str) -> At<FactPage> {
    at(format!("{t}#LOG"), format!("P#{id}"))
}

pub fn fact_block(t: Tenant, day: Day, fold: u64, part: usize) -> At<FactBlock> {
    at(format!("{t}#F"), format!("{day}#{}#{part}", padded(fold)))
}

/// Each under its date.
pub fn fact_blocks(t: Tenant) -> ItemCollection {
    ItemCollection::table(format!("{t}#F"), "")
}

impl Record for FactPage {
    const KIND: &'static str = "facts";
}

impl Record for FactBlock {
    const KIND: &'static str = "block";
}

impl Record for LogFold {
    const KIND: &'static str = "fold";

    fn placement(&self, _: Tenant) -> Placement {
        Placement::due(self.due_at, Work::FoldLog)
    }
}
