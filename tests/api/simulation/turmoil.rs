//! What goes wrong during a round.

use futures::future::join_all;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use crate::support::*;

static FAULTS: [Fault; 7] = [
    Fault::Conflict,
    Fault::Throttle,
    Fault::LostReply,
    Fault::Outage,
    Fault::Refusal,
    Fault::Unprocessed,
    Fault::StaleIndex,
];
const QUEUES: [&str; 3] = ["ChangesQueue", "JobsQueue", "NoticesQueue"];
/// Those that are named twice run twice at once, so that a doubled message meets itself.
const WORKERS: [&str; 5] = ["projector", "projector", "jobs", "jobs", "notifier"];
const WORKER_TURNS: usize = 3;

/// Even rounds have a little of every fault, and odd rounds much of one.
pub fn spoil_storage(app: &TestApp, round: u64, seed: u64) {
    if round.is_multiple_of(2) {
        return app.probe.inject_at_random(seed, 4, &FAULTS);
    }
    let kind = (round / 2) as usize % FAULTS.len();
    // A request makes many calls, and any one of them can meet the faults that spare no call.
    let percent = match FAULTS[kind] {
        Fault::Refusal => 10,
        Fault::Throttle | Fault::LostReply | Fault::Outage => 20,
        Fault::Conflict | Fault::Unprocessed | Fault::StaleIndex => 50,
    };
    app.probe.inject_at_random(seed, percent, &FAULTS[kind..=kind]);
}

/// Runs the workers and the scheduler on queues that drop, double and reorder their messages.
pub async fn work_unreliably(app: &TestApp, seed: u64) {
    let mut dice = StdRng::seed_from_u64(seed);
    for _ in 0..WORKER_TURNS {
        for queue in QUEUES {
            let mut bodies = Vec::new();
            for body in app.take_messages(queue).await {
                bodies.extend(vec![body; [0, 1, 1, 1, 2][dice.random_range(0..5_usize)]]);
            }
            bodies.shuffle(&mut dice);
            for body in bodies {
                app.send_message(queue, &body).await;
            }
        }
        join_all(WORKERS.map(|worker| app.run_worker(worker, dice.random_range(1..=20)))).await;
        app.advance(TimeDelta::seconds(2));
        // A run of the scheduler that fails is made up for by a later one.
        app.instance.tick().await.ok();
    }
}
