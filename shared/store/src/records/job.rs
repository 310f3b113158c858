//! A job. Payout runs and imports are jobs that are kept.

use tributary_domain::ids::JobId;
use tributary_domain::jobs::{Job, Task};
use tributary_domain::limits;
use tributary_domain::time::TimeDelta;

use crate::keys::{Index, ONLY, at};
use crate::{At, ItemCollection, Placement, Record, Tenant, Work};

pub fn job(t: Tenant, id: JobId) -> At<Job> {
    at(format!("{t}#J#{id}"), ONLY)
}

pub fn payout_runs(t: Tenant) -> ItemCollection {
    ItemCollection::index(Index::List, format!("{t}#RUN"))
}

pub fn imports(t: Tenant) -> ItemCollection {
    ItemCollection::index(Index::List, format!("{t}#IMPORT"))
}

impl Record for Job {
    const KIND: &'static str = "job";

    fn is_logged(&self) -> bool {
        matches!(&self.task, Task::PayoutRun(run) if !run.dry_run)
    }

    fn placement(&self, t: Tenant) -> Placement {
        let list = match self.task {
            Task::PayoutRun(_) => Some(payout_runs(t)),
            Task::Import(_) => Some(imports(t)),
            Task::Backtest(_) => Some(super::backtest::backtests(t)),
            _ => None,
        };
        let expires = self
            .completed_at
            .filter(|_| !matches!(self.task, Task::PayoutRun(_) | Task::Import(_)))
            .map(|at| at + TimeDelta::days(limits::LOG_RETENTION_DAYS));
        Placement {
            due: self.due_at.map(|at| (at, Work::Job(self.id))),
            expires,
            ..Placement::listed(self.id.0, self.created_at, [list], &())
        }
    }
}
