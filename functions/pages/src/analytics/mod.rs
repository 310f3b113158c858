//! The Analytics page, which the dashboard and the portal share. All its state is in its address.

mod measure;
mod summary;
mod tables;

use tributary_app::Error;
use tributary_app::reports::breakdown::{self, Slice};
use tributary_app::runtime::totals;
use tributary_domain::input::choice;
use tributary_domain::money::Currency;
use tributary_domain::names::Named;
use tributary_domain::reports::{Dimension, Summing};
use tributary_domain::tally::Scope;
use tributary_web::exports::{self, BreakdownWanted};

use self::measure::Measure;
use self::tables::Table;
use crate::area::Area;
use crate::dashboard::downloads;
use crate::prelude::*;
use crate::ui::chart;

tributary_domain::inputs! {
    struct View {
        measure: Option<Measure> = nullable(choice()),
        by: Option<Dimension> = nullable(choice()),
    }
}

/// Says so while release 1's records are missing from a page.
pub fn incomplete(v: &PageRequest) -> Markup {
    html! {
        @if !v.business.is_upgraded {
            (caution(match v.area() {
                Area::Dashboard => html! { "Earlier records are missing here until " code { "tributary upgrade" } " has run." },
                Area::Portal => html! { "Earlier records are still being brought in, so some are missing here." },
            }))
        }
    }
}

fn dimensions(v: &PageRequest) -> Vec<Dimension> {
    let is_shown = |it: &Dimension| *it != Dimension::Affiliate || v.area() == Area::Dashboard;
    Dimension::ALL.iter().copied().filter(is_shown).collect()
}

pub async fn show(v: PageRequest) -> Result<Answer> {
    let (slice, view) = (Slice { range: chart::range(&v)?, filters: v.asked()? }, v.asked::<View>()?);
    let (by, scope) = (dimensions(&v), v.affiliate().map_or(Scope::Business, |me| Scope::Affiliate(me.id)));
    let (summing, ever) =
        futures::join!(breakdown::sum(&v, &slice, &by), totals::all_time_but_clicks(&v, &scope));
    let in_use: Vec<Currency> = ever?.currencies().into_iter().collect();
    let screen = Screen::new("Analytics")
        .lead(&format!("Choose a row to filter everything by it. Days are in {}.", zone()));
    let head =
        html! { (incomplete(&v)) (chart::rezoned(&v)) (chart::range_filter(&v, slice.range, &in_use)) };
    let Summing { groupings, totals, .. } = match summing {
        Err(Error::Denied(denial @ Denial::LimitExceeded(_))) => {
            return screen.show(html! { (head) (caution(denial.message())) });
        }
        summing => summing?,
    };
    let mut tables = Vec::new();
    for grouping in groupings {
        let is_open = view.by == Some(grouping.dimension);
        tables.push(
            Table::load(&v, grouping, totals, is_open, view.measure.map(|it| (it, slice.range.currency)))
                .await?,
        );
    }
    let days =
        tables.iter().find(|table| table.dimension == Dimension::Day).map_or(&[][..], |table| &table.groups);
    let open = tables.iter().find(|table| view.by == Some(table.dimension));
    // A coupon has no clicks.
    let usual = if totals.clicks == 0 && totals.orders > 0 { Measure::Customers } else { Measure::Clicks };
    let currency = slice.range.currency;
    screen.actions(tables::export(&v, &slice, Dimension::Day, 1, "Export by day")).show(html! {
        (head)
        (tables::chosen(&v, &slice, &tables))
        div.columns {
            (card("Funnel", summary::funnel(&totals)))
            (summary::figures(&totals, currency, in_use.iter().any(|it| *it != currency)))
        }
        (summary::over_time(&v, slice.range, view.measure.unwrap_or(usual), days, &totals))
        @if let Some(table) = open {
            (table.in_full(&v, &slice, view.measure))
        } @else if !totals.is_zero() {
            div.columns {
                @for table in tables.iter().filter(|table| table.dimension != Dimension::Day) { (table.in_short(&v, &slice, view.measure.unwrap_or_default())) }
            }
        }
    })
}

pub async fn export(v: PageRequest) -> Result<Answer> {
    downloads::send(&v, async {
        let wanted = BreakdownWanted { has_days_in_order: true, ..v.asked()? };
        exports::breakdown_file(&v, &wanted).await
    })
    .await
}
