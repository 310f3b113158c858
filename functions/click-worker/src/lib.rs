//! Counts clicks, leaving out crawlers and link previews. The list of those and the table of
//! countries are applied here, so that a redirect never waits for them to load.

use tributary_app::runtime::worker::{self, Intake, SqsBatchResponse, SqsEvent};
use tributary_app::tracking::clicks;
use tributary_app::{App, Work, boxed};
use tributary_domain::tracking::{Device, Traffic, country_code};

/// Previewers that the library's list lacks.
const MORE_BOTS: &[&str] = &["cardyb"];

/// A phone names its maker and model among other things, and those can look like a crawler's name.
fn is_bot(user_agent: &str) -> bool {
    let lowercase = user_agent.to_ascii_lowercase();
    let names = |words: &[&str]| words.iter().any(|word| lowercase.contains(word));
    let is_in_app = names(&["instagram ", "fban/", "fb_iab/", "musical_ly"]);
    // Not `is_crawler`, which guesses, and takes some phones for crawlers.
    !is_in_app && (names(MORE_BOTS) || iscrawl::crawler_info(user_agent).is_some())
}

#[boxed]
pub async fn handle(app: App, event: SqsEvent) -> SqsBatchResponse {
    worker::run(&app, event, Intake { group: 1_000, parallel: 4 }, |cx, messages| async move {
        let mut visits = Vec::new();
        for message in messages {
            let Work::Click { mut visit, user_agent, network } = message.work else {
                return Err(worker::misdirected());
            };
            if !user_agent.as_deref().is_some_and(is_bot) {
                let Traffic { country, device, .. } = &mut visit.context;
                *country = country.take().or_else(|| country_code(iptocc::country_code(network?)?));
                *device = device.or_else(|| Device::of(&user_agent?));
                visits.push(visit);
            }
        }
        clicks::count(&cx, visits).await
    })
    .await
}
