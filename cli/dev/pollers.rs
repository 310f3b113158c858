//! The background of a local instance: queue pollers, the scheduler and the expiry of old items.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio::time::{Instant, MissedTickBehavior, interval_at, sleep};

use super::Instance;
use super::listener::Running;
use super::sqs::LocalQueue;
use super::template::Function;
use crate::Result;

/// Stands in for the template's windows of seconds, so that a laptop answers sooner.
const BATCHING_WINDOW: Duration = Duration::from_millis(100);
/// Stands in for the visibility timeouts of minutes.
const RETRY_SECONDS: u32 = 1;
/// Workers that take no batching window mostly wait on others, as Lambda would scale them to.
const UNBATCHED_CONCURRENCY: usize = 256;
const DRAIN_PATIENCE: Duration = Duration::from_secs(20);

pub struct Workers {
    _tasks: Vec<Running>,
}

pub(super) fn start(instance: &Arc<Instance>) -> Workers {
    let poller = |(function, queue): (&'static Function, &LocalQueue)| {
        tokio::spawn(poll(instance.clone(), function, queue.clone()))
    };
    let scheduler =
        every(Duration::from_secs(1), instance, |instance| async move { instance.tick().await.map(drop) });
    let expiry = every(Duration::from_secs(3600), instance, |instance| async move {
        tokio::task::spawn_blocking(move || instance.database.sweep_ttl()).await??;
        Ok(())
    });
    Workers { _tasks: instance.workers().map(poller).map(Running).chain([scheduler, expiry]).collect() }
}

impl Workers {
    /// The queues are in memory, and a click's message is its only record.
    pub(super) async fn drain_clicks(self, instance: &Instance) {
        let deadline = Instant::now() + DRAIN_PATIENCE;
        for (_, queue) in instance.workers().filter(|(function, _)| function.name == "click-worker") {
            while queue.depth().await.is_ok_and(|depth| depth > 0) && Instant::now() < deadline {
                sleep(BATCHING_WINDOW).await;
            }
        }
    }
}

fn complain(outcome: Result<()>) {
    if let Err(error) = outcome {
        tracing::error!(%error, "background work failed");
    }
}

fn every<F: Future<Output = Result<()>> + Send>(
    period: Duration,
    instance: &Arc<Instance>,
    task: impl Fn(Arc<Instance>) -> F + Send + 'static,
) -> Running {
    let (instance, mut ticks) = (instance.clone(), interval_at(Instant::now() + period, period));
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    Running(tokio::spawn(async move {
        loop {
            ticks.tick().await;
            complain(task(instance.clone()).await);
        }
    }))
}

async fn poll(instance: Arc<Instance>, function: &'static Function, queue: LocalQueue) {
    let slots = Arc::new(Semaphore::new(if function.has_batching_window {
        function.concurrency
    } else {
        UNBATCHED_CONCURRENCY
    }));
    while let Ok(slot) = slots.clone().acquire_owned().await {
        let gather = async {
            let mut messages = queue.receive(function.batch_size, 20).await?;
            if function.has_batching_window && (1..function.batch_size).contains(&messages.len()) {
                sleep(BATCHING_WINDOW).await;
                messages.extend(queue.receive(function.batch_size - messages.len(), 0).await?);
            }
            Result::<_>::Ok(messages)
        };
        match gather.await {
            Ok(messages) if messages.is_empty() => {}
            Ok(messages) => {
                let (instance, queue) = (instance.clone(), queue.clone());
                tokio::spawn(async move {
                    complain(instance.deliver(function, &queue, messages, RETRY_SECONDS).await);
                    drop(slot);
                });
            }
            Err(error) => {
                complain(Err(error));
                sleep(Duration::from_secs(RETRY_SECONDS.into())).await;
            }
        }
    }
}
