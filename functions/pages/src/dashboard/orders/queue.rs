//! The list of orders, where those that need a decision are ticked.

use tributary_app::orders::{self, OrderDetail, OrderFilter, OrderSort};
use tributary_app::runtime::paging::Paging;
use tributary_app::runtime::totals::{self, InCurrency};
use tributary_domain::Decimal;
use tributary_domain::limits;
use tributary_domain::money::Currency;
use tributary_domain::orders::OrderStatus;
use tributary_domain::tally::{Counts, Metric, Scope};

use super::{QUEUE, evidence, link, needs_decision, outcome_cells, owner};
use crate::dashboard::affiliates;
use crate::prelude::*;
use crate::ui::chart;

const COLUMNS: [&str; 7] = ["+Select all", "Order", "Affiliate", "Date", "Status", ">Total", ">Commission"];
const WITH_EVIDENCE: [&str; 6] = ["+Select all", "Order", "Affiliate", "Evidence", "Date", ">Commission"];

/// The page's filter, and the currencies that the business has orders in. A currency that is named narrows the
/// list, and amounts are ranked in one currency only.
pub async fn filter(v: &PageRequest) -> Result<(OrderFilter, Vec<Currency>)> {
    let (mut filter, InCurrency(currency)): (OrderFilter, InCurrency) = v.asked()?;
    let ever = totals::all_time_but_clicks(v, &Scope::Business).await?;
    let in_use: Vec<_> =
        ever.currencies().into_iter().filter(|it| ever.count(Metric::OrdersIn(*it)) > 0).collect();
    let is_ranked = matches!(filter.sorting.by, OrderSort::OrderTotal | OrderSort::CommissionAmount);
    let is_named = !v.query.get("currency").is_empty();
    filter.currency =
        Some(currency).filter(|_| is_named && in_use != [currency] || is_ranked && in_use.len() > 1);
    Ok((filter, in_use))
}

pub async fn show(v: PageRequest) -> Result<Answer> {
    let ((filter, in_use), paging) = (filter(&v).await?, v.asked::<Paging>()?);
    let scope = filter.affiliate_id.map_or(Scope::Business, Scope::Affiliate);
    let (page, counts) = futures::try_join!(
        orders::list(&v, &filter, &paging),
        totals::within_but_clicks(&v, &scope, filter.days)
    )?;
    let is_queue = filter.status == Some(OrderStatus::Pending) && filter.attributed == Some(true);
    let title = match filter.affiliate_id {
        Some(id) => format!("Orders of {}", affiliates::name(&v, id).await?),
        None if is_queue => "Orders to review".into(),
        None => "Orders".into(),
    };
    let kept = Values::default().maybe("currency", filter.currency);
    let actions = html! {
        @if filter.affiliate_id.is_some() || is_queue { (v.offer(&kept.at(&v.path), "All orders")) }
        @else { (v.offer(&in_currency(QUEUE, filter.currency), "To review")) }
        (v.offer(&filters(&v).at("/dashboard/orders/export.csv"), "Export"))
    };
    let empty = match nothing(&v, "No orders yet. They appear here as your shop reports them.") {
        _ if is_queue && filter.search.is_none() && filter.days.is_open() && filter.currency.is_none() => {
            "No order needs a decision."
        }
        empty => empty,
    };
    Screen::new(&title).actions(actions).show(html! {
        @if !filter.days.is_open() { (chart::rezoned(&v)) }
        @if page.meta.total > 0 { (figures(&v, &filter, &counts, page.meta.total)) }
        (search(&v, &filter, &in_use))
        (panel(html! { (list(&v, &page.items, false, empty)) (pager(&v, &page.meta)) }))
        @if page.meta.total > limits::EXPORTED_ORDERS as u64 {
            (caution(format!(
                "An export holds only the first {} orders. Narrow the dates to get the rest.",
                number(limits::EXPORTED_ORDERS),
            )))
        }
    })
}

pub async fn flagged(v: PageRequest) -> Result<Answer> {
    let filter =
        OrderFilter { flagged: Some(true), status: Some(OrderStatus::Pending), ..OrderFilter::default() };
    let page = orders::list(&v, &filter, &v.asked()?).await?;
    let screen = Screen::new("Flagged orders")
        .lead("These keep their commission, and are never approved automatically.");
    screen.actions(v.offer("/dashboard/programs/default#flags", "Choose what is flagged")).show(panel(
        html! {
            (list(&v, &page.items, true, "No flagged order waits for you."))
            (pager(&v, &page.meta))
        },
    ))
}

fn in_currency(address: &str, currency: Option<Currency>) -> String {
    currency.map_or(address.into(), |currency| format!("{address}&currency={currency}"))
}

/// Only those that cover exactly the orders in the list. No totals are kept by search.
fn figures(v: &PageRequest, filter: &OrderFilter, counts: &Counts, listed: u64) -> Markup {
    let mut used: Vec<Currency> =
        counts.currencies().into_iter().filter(|it| counts.count(Metric::OrdersIn(*it)) > 0).collect();
    used.retain(|it| filter.currency.is_none_or(|only| only == *it));
    let own = v.business.currency;
    let lead = used.iter().copied().find(|it| *it == own).or(used.first().copied()).unwrap_or(own);
    let sum = |label: &str, metric: &dyn Fn(Currency) -> Metric, note: Markup| {
        let others = also(lead, used.iter().map(|it| (*it, counts.get(metric(*it)))));
        stat(label, &money(lead, counts.get(metric(lead))), html! { (others) (note) })
    };
    let refunds = used.iter().map(|it| (*it, counts.get(Metric::Refunded(*it))));
    let refunded = sums(refunds.filter(|it| it.1 > Decimal::ZERO));
    let has_commission = |status| {
        filter.search.is_none()
            && filter.attributed != Some(false)
            && filter.status.is_none_or(|it| it == status)
    };
    let review =
        filters(v).without(&["status", "attributed"]).with("status", "pending").with("attributed", true);
    html! {
        div.stats {
            (stat("Orders", &number(listed), html! { "In this list" }))
            @if filter.search.is_none() && filter.attributed.is_none() && filter.status.is_none() {
                @let note = html! { @if refunded.is_empty() { "No refunds" } @else { "Before " (refunded) " of refunds" } };
                (sum("Revenue", &Metric::Revenue, note))
            }
            @if has_commission(OrderStatus::Pending) {
                @let note = v.link(&review.at(&v.path), "Waiting for approval");
                (sum("Pending commission", &|it| Metric::Commission(OrderStatus::Pending, it), note))
            }
            @if has_commission(OrderStatus::Approved) {
                @let note = html! { "Paid out or still owed" };
                (sum("Approved commission", &|it| Metric::Commission(OrderStatus::Approved, it), note))
            }
        }
    }
}

fn search(v: &PageRequest, filter: &OrderFilter, in_use: &[Currency]) -> Markup {
    let f = v.form(FILTER, v.query.clone().maybe("currency", filter.currency));
    let sorts = pairs(&[("order_total", "Largest total"), ("commission_amount", "Largest commission")]);
    let owners = pairs(&[("true", "Credited"), ("false", "Not credited")]);
    let mut currencies = in_use.to_vec();
    currencies.extend(filter.currency.filter(|it| !in_use.contains(it)));
    let currencies: Vec<_> = currencies.iter().map(|it| (it.to_string(), it.to_string())).collect();
    f.search(html! {
        (f.hidden("affiliate_id"))
        (f.text("search", "Order, email or coupon"))
        (f.select("status", "Status", named::<OrderStatus>()).or_blank("Any status"))
        (f.select("attributed", "Affiliate", owners).or_blank("Either"))
        @if currencies.len() > 1 { (f.select("currency", "Currency", currencies).or_blank("Any currency")) }
        (f.date("from", "From"))
        (f.date("to", "To"))
        (f.select("sort", "Sort by", sorts).or_blank("Newest"))
    })
}

fn list(v: &PageRequest, details: &[OrderDetail], shows_evidence: bool, empty: &str) -> Markup {
    let columns: &[&str] = if shows_evidence { &WITH_EVIDENCE } else { &COLUMNS };
    let f = v.blank_form("judge");
    let can_judge = v.may(OrdersWrite) && details.iter().any(|it| needs_decision(&it.order));
    let rows = html! {
        @for detail in details {
            @let order = &detail.order;
            tr {
                @if can_judge {
                    td.tick {
                        @if needs_decision(order) { (tick(&f, order.id, &format!("Select order {}", order.sale.order_id))) }
                    }
                }
                td.wrap { (link(v, order)) }
                td.wrap { (owner(v, detail)) }
                @if shows_evidence {
                    td.wrap.broad {
                        (evidence(v, order))
                        @if let Some(host) = &order.traffic().referrer { small { "Referrer: " (host) } }
                    }
                    td { (day(order.sale.converted_at)) }
                    td.num { (money(order.sale.currency, order.commission)) }
                } @else {
                    (outcome_cells(order))
                }
            }
        }
    };
    if !can_judge {
        return table("Orders", &columns[1..], rows, empty);
    }
    let has_note = v.forms.refused.as_ref().is_some_and(|refused| !refused.values.get("note").is_empty());
    f.bare(html! {
        (table("Orders", columns, rows, empty))
        details.figures open[has_note] {
            summary { "Add a note to their history" }
            (f.area("note", "Note"))
        }
        div.actions {
            button.button.primary name="verdict" value="approve" { "Approve selected" }
            button.button.danger name="verdict" value="reject" { "Reject selected" }
        }
    })
}
