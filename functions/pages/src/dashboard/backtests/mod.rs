//! "What would this have cost?": the button on every rule's form, and the list of what has been tried.

mod findings;
mod order;
mod result;

use tributary_app::reports::backtests::{self, BacktestJob, SCOPES, UnsavedForm};
use tributary_app::runtime::paging::Paging;
use tributary_app::runtime::throttle::{MINUTE, RateGroup};
use tributary_domain::Decimal;
use tributary_domain::money::Currency;
use tributary_domain::reports::{BacktestDays, Proposal};
use tributary_domain::status::Progress;
use tributary_domain::time::TimeDelta;
use tributary_web::exports;

use super::downloads;
use crate::prelude::*;

pub const LIST: &str = "/dashboard/backtests";
const WANTED: &str = "_backtest";
const QUARTER: TimeDelta = TimeDelta::days(90);

pub fn routes() -> Vec<PageRoute> {
    vec![
        PageRoute::new(LIST, SCOPES, list),
        PageRoute::new("/dashboard/backtests/{id}", SCOPES, result::show).on("days", &[], result::run_again),
        PageRoute::new("/dashboard/backtests/{id}/orders/{order}", SCOPES, order::show),
        PageRoute::new("/dashboard/backtests/{id}/export.csv", SCOPES, |v| async move {
            downloads::send(&v, exports::backtest(&v, &backtests::get(&v, v.id()?).await?, &v.asked()?)).await
        }),
    ]
}

pub fn button(v: &PageRequest) -> Markup {
    html! { @if v.may_open(LIST) { button.button name=(WANTED) value="1" { "What would this have cost?" } } }
}

/// Whether the form was sent by [`button`], and so is not to be saved.
pub fn is_wanted(v: &PageRequest) -> bool {
    !v.posted.get(WANTED).is_empty()
}

/// Prices the last quarter under the change. The form goes along, so that the result can offer to save it.
pub async fn try_out(v: &PageRequest, change: impl FnOnce(&mut Proposal)) -> Result<Answer> {
    let mut proposal = Proposal::default();
    change(&mut proposal);
    let typed = v.posted.clone().without(&["_token", "_once", WANTED]);
    let form = UnsavedForm { address: v.forms.address.clone(), fields: typed.encode_with_blanks() };
    let days = BacktestDays { from: v.today() - QUARTER + TimeDelta::days(1), to: v.today() };
    start(v, days, &proposal, Some(&form)).await
}

async fn start(
    v: &PageRequest,
    days: BacktestDays,
    proposal: &Proposal,
    form: Option<&UnsavedForm>,
) -> Result<Answer> {
    v.throttle("backtest", &v.actor, RateGroup::Export.per_minute(), MINUTE).await?;
    done(&address(&backtests::start(v, days, proposal, form).await?), "")
}

fn address(job: &BacktestJob) -> String {
    format!("{LIST}/{}", job.id)
}

fn days_text(days: BacktestDays) -> String {
    format!("{} to {}", days.from.format("%b %-d, %Y"), days.to.format("%b %-d, %Y"))
}

fn signed(currency: Currency, difference: Decimal) -> String {
    let sign = if difference > Decimal::ZERO {
        "+"
    } else if difference.is_zero() {
        ""
    } else {
        "−"
    };
    format!("{sign}{}", money(currency, difference.abs()))
}

async fn list(v: PageRequest) -> Result<Answer> {
    let page = backtests::list(&v, &v.asked::<Paging>()?).await?;
    let rows = html! {
        @for job in &page.items {
            tr {
                td.wrap {
                    (v.link(&address(job), job.state.subject.as_deref().unwrap_or("Today's rules")))
                    small { (moment(job.created_at)) }
                }
                td { (days_text(job.state.days)) }
                td.num { (number(job.state.orders())) }
                td.num {
                    @if job.status == Progress::Completed {
                        @for (currency, sums) in &job.state.totals { div { (signed(*currency, sums.difference())) } }
                    } @else { (badge(job.status)) }
                }
            }
        }
    };
    let empty = "Nothing has been tried yet. Edit a program, flow, tier, group or product, and press \
                 “What would this have cost?” in place of saving.";
    let content = table("Backtests", &["Change to", "Orders of", ">Orders", ">Difference"], rows, empty);
    Screen::new("Backtests")
        .lead("Past orders, priced again under a rule that you had not saved. Each is kept for 30 days.")
        .actions(html! { @if v.may(SettingsWrite) { (v.main_offer("/dashboard/programs/default", "Try a change")) } })
        .show(panel(html! { (content) (pager(&v, &page.meta)) }))
}
