//! What a backtest tries, and its results. They stand beside its job, and expire after it.

use serde::{Deserialize, Serialize};
use tributary_domain::ids::JobId;
use tributary_domain::reports::{BacktestRow, BacktestSteps, Proposal};
use tributary_domain::time::Timestamp;

use crate::item::{deflate, inflate};
use crate::keys::{Index, at};
use crate::{At, Error, ItemCollection, Placement, Record, Result, Tenant};

/// The dashboard's form that a proposal came from, so that it can still be saved.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct UnsavedForm {
    pub address: String,
    /// URL-encoded.
    pub fields: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StoredProposal {
    pub proposal: Proposal,
    pub form: Option<UnsavedForm>,
    pub expires_at: Timestamp,
}

/// The rows or the explanations of some orders, deflated. Rows are in Postcard, since all are read for a
/// summary, and explanations in JSON, as an order stores its steps.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BacktestBlock {
    #[serde(with = "serde_bytes")]
    packed: Vec<u8>,
    expires_at: Timestamp,
}

impl BacktestBlock {
    pub fn of_rows(rows: &[BacktestRow], expires_at: Timestamp) -> Result<Self> {
        let plain = postcard::to_extend(rows, Vec::new()).map_err(Error::fault)?;
        Ok(Self { packed: deflate(&plain)?, expires_at })
    }

    pub fn of_steps(steps: &[BacktestSteps], expires_at: Timestamp) -> Result<Self> {
        Ok(Self { packed: deflate(&serde_json::to_vec(steps).map_err(Error::fault)?)?, expires_at })
    }

    pub fn rows(&self) -> Result<Vec<BacktestRow>> {
        postcard::from_bytes(&inflate(&self.packed)?).map_err(Error::fault)
    }

    pub fn steps(&self) -> Result<Vec<BacktestSteps>> {
        serde_json::from_slice(&inflate(&self.packed)?).map_err(Error::fault)
    }

    pub fn bytes(&self) -> usize {
        self.packed.len()
    }
}

pub fn backtests(t: Tenant) -> ItemCollection {
    ItemCollection::index(Index::List, format!("{t}#BACKTEST"))
}

pub fn proposal(t: Tenant, job: JobId) -> At<StoredProposal> {
    at(format!("{t}#J#{job}"), "PROPOSAL")
}

/// `last` is where the block's last order stands in the list of orders.
pub fn backtest_rows_until(t: Tenant, job: JobId, last: &str) -> At<BacktestBlock> {
    at(format!("{t}#J#{job}"), format!("R#{last}"))
}

pub fn backtest_steps_until(t: Tenant, job: JobId, last: &str) -> At<BacktestBlock> {
    at(format!("{t}#J#{job}"), format!("S#{last}"))
}

pub fn backtest_rows(t: Tenant, job: JobId) -> ItemCollection {
    ItemCollection::table(format!("{t}#J#{job}"), "R#")
}

pub fn backtest_steps(t: Tenant, job: JobId) -> ItemCollection {
    ItemCollection::table(format!("{t}#J#{job}"), "S#")
}

impl Record for StoredProposal {
    const KIND: &'static str = "proposal";

    fn placement(&self, _: Tenant) -> Placement {
        Placement::expiring(self.expires_at)
    }
}

impl Record for BacktestBlock {
    const KIND: &'static str = "backtest_block";

    fn placement(&self, _: Tenant) -> Placement {
        Placement::expiring(self.expires_at)
    }
}
