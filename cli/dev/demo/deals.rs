//! The demo's lead rewards, milestones and recruiters, and a backtest to look at.

use serde_json::json;
use tributary_app::commissions::programs;
use tributary_app::orders::Verdict;
use tributary_app::orders::commissions::{self, CommissionFilter};
use tributary_app::reports::backtests;
use tributary_app::runtime::paging::Paging;
use tributary_app::{affiliates, jobs};
use tributary_domain::orders::{CommissionKind, OrderStatus};
use tributary_domain::reports::DayFilter;
use tributary_domain::time::{Day, TimeDelta};

use super::cast::Partner;
use super::{DAYS, Stage};
use crate::Result;

pub async fn offer(stage: &mut Stage, partners: &[Partner]) -> Result<()> {
    let terms = json!({
        "leadReward": {"value": 2, "qualifiedOnly": true},
        "milestones": [
            {"metric": "customers", "threshold": 10, "bonus": 50},
            {"metric": "customers", "threshold": 50, "bonus": 250},
            {"metric": "revenue", "threshold": 10_000, "bonus": 300},
        ],
        "recruiterShare": {"percentage": 10, "months": 12},
    });
    programs::update(&stage.cx, "default", &stage.form(&terms)?.into_edit()).await?;
    let renewals = json!({"commission": {"schedule": [{"afterMonths": 12, "type": "percentage", "value": 8}], "type": "tiered"}});
    programs::update(&stage.cx, "creators", &stage.form(&renewals)?.into_edit()).await?;
    stage.reload_rules().await?;
    for recruit in [&partners[5], &partners[7]] {
        let recruiter = stage.form(&json!({"recruited_by": partners[0].id}))?;
        affiliates::update(&stage.cx, recruit.id, &recruiter.into_edit()).await?;
    }
    Ok(())
}

pub async fn approve_until(stage: &Stage, day: Day) -> Result<()> {
    for kind in [CommissionKind::Lead, CommissionKind::Milestone] {
        let (status, days) = (Some(OrderStatus::Pending), DayFilter { from: None, to: Some(day) });
        let filter = CommissionFilter { kind: Some(kind), status, days, affiliate_id: None };
        for held in
            commissions::list(&stage.cx, &filter, &Paging { per_page: 100, ..Paging::default() }).await?.items
        {
            commissions::judge(&stage.cx, held.commission.id, Verdict::Approve, None).await?;
        }
    }
    Ok(())
}

/// A higher rate for most and a flat fee for creators, so that some gain and some lose.
pub async fn backtest(stage: &Stage) -> Result<()> {
    let (today, program) = (stage.cx.today(), json!({"commission": {"type": "flat", "flatAmount": 15}}));
    let request = json!({"from": today - TimeDelta::days(DAYS), "to": today, "changes": {
        "programs": {"creators": program}, "settings": {"commission_rate": 12},
    }});
    let job = backtests::request(&stage.cx, &stage.read(request)?).await?;
    Ok(jobs::run(&stage.cx, job.id, |_| {}).await?)
}
