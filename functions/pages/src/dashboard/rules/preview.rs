//! "Try an order": what the saved rules would pay for an order, and why. Nothing is stored.

use tributary_app::affiliates::{self, AffiliateFilter};
use tributary_app::orders::{OrderDetail, conversions};
use tributary_app::runtime::paging::Paging;
use tributary_domain::accounts::Permission;
use tributary_domain::affiliates::AffiliateStatus;

use tributary_domain::orders::Preview;
use tributary_domain::time::parse_day;

use crate::dashboard::orders::explanation;
use crate::prelude::*;
use crate::ui::field::Options;
use crate::ui::form::{Refused, refile};

const FORM: &str = "try";
const SUGGESTIONS: u64 = 25;
/// The id of the block that holds the result, and the form with its errors.
const RESULT: &str = "tried";
const ITEMS: usize = 3;
/// The name and the label of each text that is folded away at first.
const DETAILS: [(&str, &str); 5] = [
    ("currency", "Currency"),
    ("coupon_code", "Coupon code"),
    ("customer.email", "Customer's email"),
    ("provider", "Provider"),
    ("subscription_id", "Subscription ID"),
];

/// A page that calls [`beside`]. It answers the preview's form itself, with the result in place.
pub fn route<F>(
    path: &'static str,
    scopes: &'static [Permission],
    page: impl Fn(PageRequest) -> F + Copy + Send + Sync + 'static,
) -> PageRoute
where
    F: Future<Output = Result<Answer>> + Send + 'static,
{
    PageRoute::new(path, scopes, page).on(FORM, &[OrdersRead], page)
}

async fn suggestions(v: &PageRequest) -> Result<Options> {
    if !v.may(AffiliatesRead) {
        return Ok(Options::new());
    }
    let program_id = [v.variables.get("name"), v.query.get("program_id")]
        .into_iter()
        .find(|it| !it.is_empty())
        .map(Into::into);
    let group_id = v.id().ok().filter(|_| v.path.starts_with("/dashboard/groups/"));
    let filter = AffiliateFilter {
        status: Some(AffiliateStatus::Active),
        program_id,
        group_id,
        ..AffiliateFilter::default()
    };
    let paging = Paging { per_page: SUGGESTIONS, ..Paging::default() };
    let found = affiliates::list(v, &filter, &paging).await?;
    Ok(found.items.into_iter().map(|it| (it.profile.referral_code, it.profile.name)).collect())
}

async fn price(v: &PageRequest) -> Result<OrderDetail> {
    if v.posted.get("order_total").trim().is_empty() {
        return Err(Denial::invalid("order_total", "Enter the order's total.").into());
    }
    // An order's only line carries its whole base, whatever its price.
    let line_price =
        (v.posted.rows("line_items") == 1 && v.posted.get("line_items.0.price").is_empty()).then_some(0);
    // Today's order is placed now, and not at midnight.
    let earlier = Some(v.posted.get("date")).filter(|day| *day != v.today().to_string());
    let earlier =
        earlier.map(|text| parse_day(text).map_or(text.into(), |day| zone().start_of(day).to_string()));
    let json = v.posted.clone().maybe("line_items.0.price", line_price).maybe("converted_at", earlier).json();
    let Preview(conversion) = v.read(&json)?.parse::<Preview>().map_err(|denial| {
        refile(denial.into(), |it| {
            (if it.field == "converted_at" { "date" } else { it.field }.into(), it.cause.clone())
        })
    })?;
    conversions::preview(v, &conversion).await
}

fn result(detail: &OrderDetail, steps: Markup) -> Markup {
    let (order, currency) = (&detail.order, detail.order.sale.currency);
    let earner = detail.affiliate.as_ref().map_or("Nobody", |it| it.profile.name.as_str());
    let about = facts(html! {
        (fact("Commission", html! { strong { (money(currency, order.commission)) } }))
        (fact("Credited to", earner))
        (optional_fact("Refused", order.refusal.map(sentence)))
        (optional_fact("Priced by", order.price.source.map(sentence)))
        (optional_fact("Rate", order.price.source.map(|_| percent(order.price.rate))))
        (fact("Base", money(currency, order.price.base)))
    });
    let content = html! { div.stack { (about) (steps) } };
    html! { div role="status" { (card("This order would earn", content)) } }
}

fn form(v: &PageRequest, is_sent: bool, codes: Options) -> Markup {
    let example = Values::default().with("order_total", 100);
    let example = example.maybe("referral_code", codes.first().map(|it| &it.0));
    let f = v.form(FORM, if is_sent { v.posted.clone() } else { example });
    let sent = refused(v).map_or(&v.posted, |refused| &refused.values);
    let is_detail = |name: &str| !name.starts_with('_') && !["referral_code", "order_total"].contains(&name);
    let has_details = sent.iter().any(|(name, value)| is_detail(name) && !value.is_empty());
    let total =
        format!("With tax and shipping. In {}, unless you name another currency.", v.business.currency);
    let nobody = if codes.is_empty() && v.may(AffiliatesRead) {
        "No active affiliate is on these terms yet."
    } else {
        ""
    };
    let entries = html! {
        p.muted.wide { "It is priced by the rules as they are saved, and is not stored. " (nobody) }
        (f.text("referral_code", "Affiliate's referral code").suggesting(codes))
        (f.number("order_total", "Order total").required().hint(&total))
        details.wide open[has_details] {
            summary { "More about the order" }
            div.stack {
                (f.date("date", "Date").hint("Blank is now."))
                (f.number("tax", "Tax"))
                (f.number("shipping", "Shipping"))
                @for index in 0..ITEMS {
                    fieldset.row {
                        legend { "Item " (index + 1) }
                        (f.text(&format!("line_items.{index}.product_id"), "Product ID"))
                        (f.number(&format!("line_items.{index}.price"), "Price"))
                        (f.number(&format!("line_items.{index}.quantity"), "Quantity"))
                    }
                }
                @for (name, label) in DETAILS { (f.text(name, label)) }
            }
        }
    };
    card("Try an order", f.aside(RESULT, "Work out the commission", entries))
}

fn refused(v: &PageRequest) -> Option<&Refused> {
    v.forms.refused.as_ref().filter(|refused| refused.form == FORM)
}

/// `content` with the preview at its side, if the session may price orders.
pub async fn beside(v: &PageRequest, content: Markup) -> Result<Markup> {
    if !v.may(OrdersRead) {
        return Ok(content);
    }
    let priced = if v.posted.get("_form") == FORM {
        let detail = price(v).await?;
        Some(result(&detail, explanation(v, &detail).await?))
    } else {
        None
    };
    let form = form(v, priced.is_some(), suggestions(v).await?);
    Ok(html! {
        div.columns.aside {
            div.stack { (content) }
            div.stack id=(RESULT) tabindex="-1" {
                @if let Some(result) = &priced { (result) }
                @if refused(v).is_some() { (v.forms.alert()) }
                (form)
            }
        }
    })
}
