//! Clicks that a server, an app or the tracker reports.

use tributary_domain::accounts::Permission::ConversionsWrite;
use tributary_domain::affiliates::AffiliateStatus;
use tributary_domain::commissions::ProgramStatus;
use tributary_domain::denial::Denial;
use tributary_domain::input::{Fields, Input, ip_address, past_time, text, trimmed};
use tributary_domain::limits;
use tributary_domain::time::Timestamp;
use tributary_domain::tracking::{Click, Traffic, Visit};
use tributary_store::keys;

use super::{cut, id, issue, new_click, send};
use crate::{Cx, Result, affiliates, boxed, random_text};

#[derive(Clone, Debug, Default)]
pub struct ClickReport {
    pub slug: Option<String>,
    pub referral_code: Option<String>,
    pub ip_address: Option<String>,
    pub user_agent: Option<String>,
    pub landing_page: Option<String>,
    pub referrer: Option<String>,
    pub clicked_at: Option<Timestamp>,
    /// What is stated outright. The pages tell the rest.
    pub context: Traffic,
}

impl ClickReport {
    pub fn read_pages(&mut self, f: &Fields) {
        f.nullable(
            "landing_page",
            trimmed(limits::BODY_BYTES).about(
                "The address that the visitor arrived at, by default the link's destination if there is a \
                 link. Its query gives the click's sub ids and UTM labels. The first 500 characters are kept.",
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
        self.context.read_stated(f);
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
    let (mut context, referrer) = (report.context.clone(), report.referrer.as_deref());
    context.read_pages(report.landing_page.as_deref(), None);
    let click_id = issue(cx.keyring(), click, &context, referrer);
    let visit = Visit { click, campaign, landing_page, referrer: referrer.map(cut), context };
    let visitor = (report.ip_address.as_deref(), report.user_agent.as_deref());
    send(&cx.app, cx.business.id, &cx.trace, visit, visitor).await?;
    Ok(click_id)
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
