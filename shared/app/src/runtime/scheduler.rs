//! Sends a message for all work that is overdue, so that a lost message only delays it.

use futures::{StreamExt, TryStreamExt};
use tributary_domain::time::TimeDelta;

use crate::runtime::logs;
use crate::{App, Result, boxed};

const PAGE: usize = 1_000;
const PARALLEL_UPDATES: usize = 16;
/// What is left after this long waits for the next run.
const BUDGET: TimeDelta = TimeDelta::seconds(30);

/// Returns how many messages it sent.
#[boxed]
pub async fn run(app: &App) -> Result<usize> {
    let (start, mut sent, mut oldest) = (app.now(), 0, None);
    loop {
        let overdue = app.table.overdue(start, PAGE).await?;
        oldest = oldest.or(overdue.iter().map(|work| work.first_due).min());
        // The longer work has waited, the later it is sent again, so that a backlog does not multiply.
        let claims: Vec<_> = overdue
            .iter()
            .map(|work| {
                app.table.postpone(
                    work,
                    start + app.pace.grace.max(start - work.first_due).min(TimeDelta::minutes(15)),
                )
            })
            .collect();
        let claimed: Vec<bool> =
            futures::stream::iter(claims).buffered(PARALLEL_UPDATES).try_collect().await?;
        let is_last = overdue.len() < PAGE || !claimed.contains(&true) || app.now() - start > BUDGET;
        let messages: Vec<_> = overdue
            .into_iter()
            .zip(claimed)
            .filter(|(_, claimed)| *claimed)
            .map(|(work, _)| work.message)
            .collect();
        sent += messages.len();
        app.queues.send(messages).await?;
        if is_last {
            logs::metric(
                app,
                "OverdueSeconds",
                "Seconds",
                oldest.map_or(0, |since| (start - since).num_seconds()),
            );
            return Ok(sent);
        }
    }
}
