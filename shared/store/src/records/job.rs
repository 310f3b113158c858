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

impl Record for Job {
    const KIND: &'static str = "job";

    fn placement(&self, t: Tenant) -> Placement {
        let runs = matches!(self.task, Task::PayoutRun(_)).then(|| payout_runs(t));
        let is_kept = matches!(self.task, Task::PayoutRun(_) | Task::Import(_));
        let expires =
            self.completed_at.filter(|_| !is_kept).map(|at| at + TimeDelta::days(limits::LOG_RETENTION_DAYS));
        Placement {
            due: self.due_at.map(|at| (at, Work::Job(self.id))),
            expires,
            ..Placement::listed(self.id.0, self.created_at, [runs], &())
        }
    }
}
