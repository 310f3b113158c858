//! Recording clicks: from a redirect, a server or the tracker.

mod count;
pub(crate) mod id;

use tributary_domain::accounts::Permission::ConversionsWrite;
use tributary_domain::affiliates::AffiliateStatus;
use tributary_domain::commissions::ProgramStatus;
use tributary_domain::denial::Denial;
use tributary_domain::ids::{AffiliateId, BusinessId, LinkId};
use tributary_domain::input::{Fields, Input, ip_address, past_time, text, trimmed};
use tributary_domain::time::Timestamp;
use tributary_domain::tracking::{Click, Visit, destination};
use tributary_domain::{address, limits};
use tributary_store::records::{Redirect, RedirectTarget};
use tributary_store::{Message, keys};

pub use self::count::count;
use crate::runtime::logs;
use crate::{App, Cx, Error, Result, Trace, Work, affiliates, boxed, random_text};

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
    let click = new_click(
        app,
        business,
        (target.affiliate_id, Some(target.link_id)),
        (visitor.address, visitor.user_agent),
        app.now(),
    );
    if visitor.counts {
        let visit = Visit {
            click,
            campaign: target.campaign,
            landing_page: Some(cut(&target.destination_url)),
            referrer: visitor.referrer.map(cut),
        };
        // The click id works all the same, so only the count is lost.
        send(app, business, trace, visit, Some(visitor.user_agent)).await.ok();
    }
    Ok(Some(destination::location(
        &target.destination_url,
        visitor.query,
        Some(&id::write(app.secrets.of(business), &click)),
    )))
}

fn new_click(
    app: &App,
    business: BusinessId,
    source: (AffiliateId, Option<LinkId>),
    visitor: (&str, &str),
    at: Timestamp,
) -> Click {
    let mut click = Click { number: 0, affiliate_id: source.0, link_id: source.1, at };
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
    user_agent: Option<&str>,
) -> Result<()> {
    let message = Message {
        business,
        request_id: trace.request_id.clone(),
        work: Work::Click { visit, user_agent: user_agent.map(cut) },
    };
    let sent = tokio::time::timeout(SEND_PATIENCE, app.queues.send(vec![message])).await;
    sent.unwrap_or(Err(Error::Unavailable("the queue did not answer in time".into()))).inspect_err(|error| {
        tracing::error!(%error, "a click was not recorded");
        logs::metric(app, "UnrecordedClicks", "Count", 1);
    })
}

/// A click that a server, an app or the tracker reports.
#[derive(Clone, Debug, Default)]
pub struct ClickReport {
    pub slug: Option<String>,
    pub referral_code: Option<String>,
    pub ip_address: Option<String>,
    pub user_agent: Option<String>,
    pub landing_page: Option<String>,
    pub referrer: Option<String>,
    pub clicked_at: Option<Timestamp>,
}

impl ClickReport {
    pub fn read_pages(&mut self, f: &Fields) {
        f.nullable(
            "landing_page",
            trimmed(limits::BODY_BYTES).about(
                "The address that the visitor arrived at, by default the link's destination if there is a \
                 link. The first 500 characters are kept.",
            ),
            &mut self.landing_page,
        );
        f.nullable(
            "referrer",
            trimmed(limits::BODY_BYTES)
                .about("The address that the visitor came from. The first 500 characters are kept."),
            &mut self.referrer,
        );
    }
}

impl Input for ClickReport {
    fn read(&mut self, f: &Fields) {
        f.nullable(
            "slug",
            trimmed(limits::TEXT_CHARS)
                .about("The slug of the active link that was followed. Send this or `referral_code`."),
            &mut self.slug,
        );
        f.nullable(
            "referral_code",
            trimmed(limits::TEXT_CHARS)
                .about("An affiliate's referral code or tracking id, for a click without a link."),
            &mut self.referral_code,
        );
        if !f.has("slug") && !f.has("referral_code") {
            f.reject("slug", "field is required when referral_code is not present");
        }
        if self.slug.is_some() {
            f.ignore("referral_code", "The slug already names the affiliate.");
        }
        f.nullable(
            "ip_address",
            ip_address().about(
                "The visitor's address, not your server's. With `user_agent` it tells visitors apart, and \
                 with neither each call is a new visitor.",
            ),
            &mut self.ip_address,
        );
        f.nullable(
            "user_agent",
            text(limits::URL_CHARS).about(
                "The visitor's `User-Agent`. A crawler's or an HTTP library's is not counted, though its \
                 click id still earns.",
            ),
            &mut self.user_agent,
        );
        f.nullable(
            "clicked_at",
            past_time()
                .about("When the visitor clicked, which starts the attribution window. By default now."),
            &mut self.clicked_at,
        );
        self.read_pages(f);
    }
}

/// Returns the click id.
#[boxed]
pub async fn report(cx: &Cx, report: &ClickReport) -> Result<String> {
    cx.require(ConversionsWrite)?;
    // The visit is settled first, so that a repeat under one `Idempotency-Key` sends the same click again.
    let (click, campaign, destination) =
        cx.create(|| async { Ok((cx.draft(), resolve(cx, report).await?)) }).await?;
    let landing_page = report.landing_page.as_deref().or(destination.as_deref()).map(cut);
    let visit = Visit { click, campaign, landing_page, referrer: report.referrer.as_deref().map(cut) };
    send(&cx.app, cx.business.id, &cx.trace, visit, report.user_agent.as_deref()).await?;
    Ok(id::write(cx.keyring(), &click))
}

/// The click, and its link's campaign and destination.
async fn resolve(cx: &Cx, report: &ClickReport) -> Result<(Click, Option<String>, Option<String>)> {
    let (source, campaign, destination) = if let Some(slug) = &report.slug {
        let route =
            cx.table().get(keys::link_slug(slug)).await?.filter(|route| route.business == cx.business.id);
        let target = route
            .and_then(|route| route.target)
            .filter(|target| target.is_active)
            .ok_or(Denial::NotFound("Referral link"))?;
        ((target.affiliate_id, Some(target.link_id)), target.campaign, Some(target.destination_url))
    } else {
        let holder = cx
            .table()
            .get(keys::affiliate_code(cx.t, report.referral_code.as_deref().unwrap_or_default()))
            .await?;
        let id = holder.and_then(|it| it.current()).ok_or(affiliates::NOT_FOUND)?;
        ((affiliates::get(cx, id).await?.id, None), None, None)
    };
    let address = report
        .ip_address
        .clone()
        .unwrap_or_else(|| if report.user_agent.is_some() { String::new() } else { random_text(16) });
    let visitor = (address.as_str(), report.user_agent.as_deref().unwrap_or_default());
    Ok((
        new_click(&cx.app, cx.business.id, source, visitor, report.clicked_at.unwrap_or(cx.now())),
        campaign,
        destination,
    ))
}

/// For how many days the tracker is to keep this click id. One that cannot earn is not found, so that it does not
/// take a good one's place. An applicant's, or one in a program that may yet open, can still come to earn.
#[boxed]
pub async fn cookie_days(cx: &Cx, click_id: &str) -> Result<u32> {
    let click = id::read(cx.keyring(), click_id).ok_or(Denial::NotFound("Click"))?;
    let (affiliate, config) = (affiliates::get(cx, click.affiliate_id).await?, cx.rules().await?);
    let may_earn = matches!(affiliate.status, AffiliateStatus::Active | AffiliateStatus::Pending);
    let program = config.programs.get(&affiliate.profile.program_id);
    let program = program.filter(|program| may_earn && program.status != ProgramStatus::Archived);
    Ok(program.ok_or(Denial::NotFound("Click"))?.cookie_days)
}
