//! Recording clicks: from a redirect, a server or the tracker.

mod count;
pub(crate) mod id;
mod report;
pub(crate) mod trace;

use tributary_domain::ids::{AffiliateId, BusinessId, LinkId};
use tributary_domain::time::Timestamp;
use tributary_domain::tracking::{Click, Signs, Traffic, Visit, destination, referrer_host};
use tributary_domain::{address, limits};
use tributary_store::records::{Redirect, RedirectTarget};
use tributary_store::{Message, keys};

pub use self::count::count;
pub use self::report::{ClickReport, cookie_days, report};
use crate::runtime::logs;
use crate::{App, Error, Keyring, Result, Trace, Work, boxed};

/// Longer pages and user agents are cut, which keeps a click within one write unit or two.
const KEPT_CHARS: usize = 500;
/// A visitor is not kept waiting longer than this for their click to be recorded.
const SEND_PATIENCE: std::time::Duration = std::time::Duration::from_secs(3);

/// Who is following a link.
#[derive(Clone, Copy, Debug)]
pub struct Visitor<'a> {
    pub address: &'a str,
    pub user_agent: &'a str,
    pub referrer: Option<&'a str>,
    pub query: &'a str,
    /// False for `HEAD` and prefetches. Crawlers are told apart later, by the worker.
    pub counts: bool,
}

fn cut(text: &str) -> String {
    text.chars().take(KEPT_CHARS).collect()
}

async fn route(app: &App, slug: &str) -> Result<Option<Redirect>> {
    let (now, cached) = (app.now(), app.caches().routes.get(&slug.to_owned()));
    if let Some((_, route)) = cached.clone().filter(|(read_at, _)| now - *read_at < app.pace.route_cache) {
        return Ok(Some(route));
    }
    let route = match app.table.get(keys::link_slug(slug)).await {
        Ok(route) => route,
        // An old destination serves the visitor better than an error.
        Err(error) => return cached.map(|(_, route)| Some(route)).ok_or(error),
    };
    // Only live links are cached, so that a new one redirects at once.
    match route.clone().filter(|route| route.target.as_ref().is_some_and(|target| target.is_active)) {
        Some(route) => app.caches().routes.insert(slug.into(), (now, route)),
        None => drop(app.caches().routes.entries().remove(slug)),
    }
    Ok(route)
}

/// Where `/r/{path}` leads, if it is a live link.
#[boxed]
pub async fn follow<'a>(
    app: &'a App,
    path: &str,
    visitor: Visitor<'a>,
    trace: &Trace,
) -> Result<Option<String>> {
    let Some(slug) = destination::slug_in(path) else { return Ok(None) };
    let Some(Redirect { business, target: Some(target @ RedirectTarget { is_active: true, .. }) }) =
        route(app, &slug).await?
    else {
        return Ok(None);
    };
    let (source, mut context) = ((target.affiliate_id, Some(target.link_id)), Traffic::default());
    let click = new_click(app, business, source, (visitor.address, visitor.user_agent), app.now());
    context.read_query(visitor.query);
    let click_id = issue(app.secrets.of(business), click, &context, visitor.referrer);
    if visitor.counts {
        let visit = Visit {
            click,
            campaign: target.campaign,
            landing_page: Some(cut(&target.destination_url)),
            referrer: visitor.referrer.map(cut),
            context,
        };
        // The click id works all the same, so only the count is lost.
        send(app, business, trace, visit, (Some(visitor.address), Some(visitor.user_agent))).await.ok();
    }
    Ok(Some(destination::location(&target.destination_url, visitor.query, Some(&click_id))))
}

/// The click's id, with the signs of this very visit.
fn issue(keyring: Keyring, click: Click, context: &Traffic, referrer: Option<&str>) -> String {
    let signs = Signs::new(context.paid_ad == Some(true), referrer.and_then(referrer_host).as_deref());
    id::write(keyring, &Click { signs: Some(signs), ..click })
}

fn new_click(
    app: &App,
    business: BusinessId,
    source: (AffiliateId, Option<LinkId>),
    visitor: (&str, &str),
    at: Timestamp,
) -> Click {
    let mut click = Click { number: 0, affiliate_id: source.0, link_id: source.1, at, signs: None };
    let identity = format!(
        "{}/{}/{}/{}/{}",
        click.affiliate_id,
        click.link_id.unwrap_or_default(),
        click.hour(),
        address::visitor(visitor.0),
        visitor.1
    );
    let hash = app.secrets.of(business).mac("visitor", identity.as_bytes());
    click.number =
        hash.as_ref().iter().take(8).fold(0, |number, byte| number << 8 | u64::from(*byte)) & limits::INTEGER;
    click
}

async fn send(
    app: &App,
    business: BusinessId,
    trace: &Trace,
    visit: Visit,
    (address, user_agent): (Option<&str>, Option<&str>),
) -> Result<()> {
    let message = Message {
        business,
        request_id: trace.request_id.clone(),
        work: Work::Click {
            visit,
            user_agent: user_agent.map(cut),
            network: address.and_then(address::network),
        },
    };
    let sent = tokio::time::timeout(SEND_PATIENCE, app.queues.send(vec![message])).await;
    sent.unwrap_or(Err(Error::Unavailable("the queue did not answer in time".into()))).inspect_err(|error| {
        tracing::error!(%error, "a click was not recorded");
        logs::metric(app, "UnrecordedClicks", "Count", 1);
    })
}
