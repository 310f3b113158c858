//! Counts clicks, leaving out crawlers and link previews. The list of those is applied here, so
//! that a redirect never waits for it to compile.

use std::sync::LazyLock;

use tributary_app::runtime::worker::{self, Intake, SqsBatchResponse, SqsEvent};
use tributary_app::tracking::clicks;
use tributary_app::{App, Work, boxed};

/// Previewers and crawlers that the library's list lacks.
const MORE_BOTS: &[&str] = &[
    "^whatsapp/",
    "skypeuripreview",
    "facebookcatalog",
    "meta-external",
    "telegrambot",
    "^mastodon/",
    "cardyb",
    "iframely",
    "googleother",
    "chatgpt-user",
];

static BOTS: LazyLock<isbot::Bots> = LazyLock::new(|| {
    let mut bots = isbot::Bots::default();
    bots.append(MORE_BOTS);
    bots
});

/// A phone names its maker and model among other things, and those can look like a crawler's name.
fn is_bot(user_agent: &str) -> bool {
    let user_agent = user_agent.to_ascii_lowercase().replace("cubot", "phone");
    let is_in_app =
        ["instagram ", "fban/", "fb_iab/", "musical_ly"].iter().any(|app| user_agent.contains(app));
    !is_in_app && BOTS.is_bot(&user_agent)
}

#[boxed]
pub async fn handle(app: App, event: SqsEvent) -> SqsBatchResponse {
    worker::run(&app, event, Intake { group: 1_000, parallel: 4 }, |cx, messages| async move {
        let mut visits = Vec::new();
        for message in messages {
            let Work::Click { visit, user_agent } = message.work else { return Err(worker::misdirected()) };
            visits.extend((!user_agent.is_some_and(|agent| is_bot(&agent))).then_some(visit));
        }
        clicks::count(&cx, visits).await
    })
    .await
}
