//! "Try an order": what the saved rules would pay for an order, and why. Nothing is stored.

use tributary_app::affiliates::{self, AffiliateFilter};
use tributary_app::orders::{OrderDetail, conversions};
use tributary_app::runtime::paging::Paging;
use tributary_domain::accounts::Permission;
use tributary_domain::affiliates::AffiliateStatus;
use tributary_domain::commissions::Audience;
use tributary_domain::orders::Preview;

use crate::prelude::*;
use crate::ui::field::Options;

const FORM: &str = "try";
const SUGGESTIONS: u64 = 25;
/// The name and the label of each field that is folded away at first.
const DETAILS: [(&str, &str); 7] = [
    ("currency", "Currency"),
    ("line_items.0.product_id", "Product ID"),
    ("line_items.0.quantity", "Quantity"),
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
    let filter = AffiliateFilter { status: Some(AffiliateStatus::Active), ..AffiliateFilter::default() };
    let paging = Paging { per_page: SUGGESTIONS, ..Paging::default() };
    let found = affiliates::list(v, &filter, &paging).await?;
    Ok(found.items.into_iter().map(|it| (it.profile.referral_code, it.profile.name)).collect())
}

async fn price(v: &PageRequest) -> Result<OrderDetail> {
    if v.posted.get("order_total").trim().is_empty() {
        return Err(Denial::invalid("order_total", "Enter the order's total.").into());
    }
    // An order's only line carries its whole base, whatever its price.
    let line_price = (v.posted.rows("line_items") > 0).then_some(0);
    let json = v.posted.clone().maybe("line_items.0.price", line_price).json();
    let Preview(conversion) = v.read(&json)?.parse::<Preview>()?;
    conversions::preview(v, &conversion).await
}

fn result(detail: &OrderDetail) -> Markup {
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
    let content = html! { div.stack { (about) ol { @for step in order.explanation(Audience::Merchant) { li { (step) } } } } };
    html! { div role="status" { (card("This order would earn", content)) } }
}

fn form(v: &PageRequest, is_sent: bool, codes: Options) -> Markup {
    let example = Values::default().with("order_total", 100);
    let example = example.maybe("referral_code", codes.first().map(|it| &it.0));
    let f = v.form(FORM, if is_sent { v.posted.clone() } else { example });
    let refused = v.forms.refused.as_ref().filter(|refused| refused.form == FORM);
    let sent = refused.map_or(&v.posted, |refused| &refused.values);
    let has_details = DETAILS.iter().any(|detail| !sent.get(detail.0).is_empty());
    let total = format!("In {}, unless you name another currency.", v.business.currency);
    let entries = html! {
        p.muted.wide { "It is priced by the rules as they are saved, and is not stored." }
        (f.text("referral_code", "Affiliate's referral code").suggesting(codes))
        (f.number("order_total", "Order total").required().hint(&total))
        details.wide open[has_details] {
            summary { "More about the order" }
            div.stack { @for (name, label) in DETAILS { (f.text(name, label)) } }
        }
    };
    card("Try an order", f.post("Work out the commission", entries))
}

/// `content` with the preview at its side, if the session may price orders.
pub async fn beside(v: &PageRequest, content: Markup) -> Result<Markup> {
    if !v.may(OrdersRead) {
        return Ok(content);
    }
    let priced = if v.posted.get("_form") == FORM { Some(price(v).await?) } else { None };
    let codes = suggestions(v).await?;
    Ok(html! {
        div.columns.aside {
            div.stack { (content) }
            div.stack {
                @if let Some(detail) = &priced { (result(detail)) }
                (form(v, priced.is_some(), codes))
            }
        }
    })
}
