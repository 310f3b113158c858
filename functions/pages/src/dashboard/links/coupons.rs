//! Coupons: the discount codes that credit an order to their affiliate.

use tributary_app::runtime::paging::Paging;

use tributary_app::tracking::coupons::{self, CountedCoupon, CouponFilter};
use tributary_domain::tracking::{Coupon, DiscountKind};

use super::owners::{self, Names};
use super::validity::Edge;
use crate::dashboard::choices::Picker;
use crate::prelude::*;

const LIST: &str = "/dashboard/coupons";
const NEW: &str = "/dashboard/coupons/new";
const EXPORT: &str = "/dashboard/coupons/export.csv";

pub fn routes() -> Vec<PageRoute> {
    vec![
        PageRoute::new(LIST, &[AffiliatesRead], list),
        PageRoute::new(NEW, &[AffiliatesRead, AffiliatesWrite], new).on("coupon", &[], create),
        PageRoute::new("/dashboard/coupons/{id}", &[AffiliatesRead], show)
            .on("coupon", &[AffiliatesWrite], update)
            .on("delete", &[AffiliatesWrite], delete),
    ]
}

/// What a checkout would be told of an order that is large enough, and then whether anybody earns.
pub fn coupon_badge(v: &PageRequest, names: &Names, counted: &CountedCoupon) -> Markup {
    let amount = counted.coupon.discount.min_order.unwrap_or_default();
    let outcome = counted.coupon.redeem(amount, counted.uses, v.business.currency, v.now());
    match (outcome, counted.coupon.affiliate_id) {
        (Err(refusal), _) => badge(refusal),
        (Ok(_), Some(_)) if counted.coupon.credits_nobody => badge("earns_nothing"),
        (Ok(_), Some(owner)) => names.working(owner),
        (Ok(_), None) => active_badge(true),
    }
}

fn row(v: &PageRequest, names: &Names, counted: &CountedCoupon) -> Markup {
    let (coupon, discount) = (&counted.coupon, &counted.coupon.discount);
    html! {
        tr {
            td.wrap { (v.link(&format!("{LIST}/{}", coupon.id), &coupon.code)) }
            td { (discount_text(v.business.currency, discount)) }
            td.wrap { @if let Some(owner) = coupon.affiliate_id { (names.link(v, owner)) } @else { "—" } }
            td { (coupon_badge(v, names, counted)) }
            td { (or_dash(discount.expires_at.map(|time| Edge::Last.text(time)))) }
            td.num { (number(counted.uses)) @if let Some(most) = discount.max_uses { " of " (number(most)) } }
        }
    }
}

async fn list(v: PageRequest) -> Result<Answer> {
    let (filter, paging): (CouponFilter, Paging) = v.asked()?;
    let found = coupons::list(&v, &filter, &paging).await?;
    let ids = found.items.iter().filter_map(|it| it.coupon.affiliate_id).chain(filter.affiliate_id).collect();
    let names = Names::load(&v, ids).await?;
    let f = v.filter();
    let switches = pairs(&[("true", "Switched on"), ("false", "Switched off")]);
    let bar = f.search(html! {
        (f.hidden("affiliate_id"))
        (f.text("search", "Search"))
        (f.select("is_active", "Status", switches).or_blank("Any"))
    });
    let rows = html! { @for counted in &found.items { (row(&v, &names, counted)) } };
    let columns = ["Code", "Discount", "Affiliate", "Status", "Last day", ">Uses"];
    let first = "No coupons yet. A coupon credits orders to its affiliate without any click.";
    let actions = html! {
        (v.offer(&filters(&v).at(EXPORT), "Export CSV"))
        (v.main_offer(&Values::default().maybe("affiliate_id", filter.affiliate_id).at(NEW), "New coupon"))
    };
    let body = html! {
        (names.narrowed(&v, filter.affiliate_id))
        (bar)
        (panel(table("Coupons", &columns, rows, nothing(&v, first))))
        (pager(&v, &found.meta))
    };
    Screen::new("Coupons")
        .lead("Your shop gives the discount, so create the same codes there. The export lists them.")
        .actions(actions)
        .show(body)
}

/// The API can set the two apart.
fn switch_hint(coupon: &Coupon) -> &'static str {
    match (coupon.is_active, coupon.credits_nobody) {
        (true, true) => "It is set not to credit its affiliate. Switch it off and on again to change that.",
        (false, false) => "Orders that use it are still credited. Switch it on and off again to stop that.",
        _ => "While it is off, checkouts are told to refuse it, and orders that use it credit nobody.",
    }
}

fn editor(v: &PageRequest, choices: &Picker, coupon: &Coupon, submit: &str) -> Markup {
    let (discount, currency) = (&coupon.discount, v.business.currency);
    let initial = Values::default()
        .with("code", &coupon.code)
        .maybe("affiliate_id", coupon.affiliate_id)
        .with("type", discount.kind)
        .maybe("value", (!discount.value.is_zero()).then_some(discount.value))
        .maybe("min_order", discount.min_order)
        .maybe("max_uses", discount.max_uses)
        .maybe("expires_at", discount.expires_at.map(|time| zone().day(time)))
        .maybe("external_id", coupon.external_id.as_ref())
        .with("is_active", coupon.is_active);
    let f = v.edit_form("coupon", initial);
    let entries = html! {
        (f.text("code", "Code").required().hint("What customers type at checkout, in any case."))
        (choices.field(&f, "Nobody"))
        (f.select("type", "Discount", named::<DiscountKind>()))
        (f.number("value", "Discount value")
            .rate_if("type")
            .hint(&format!("A percentage, or an amount in {currency}.")))
        (f.number("min_order", &format!("Smallest order ({currency})")).hint("Blank is any order."))
        (f.number("max_uses", "Most uses").hint("Blank is no limit."))
        (Edge::Last.field(&f, "expires_at", discount.expires_at))
        (f.text("external_id", "ID in your shop").hint("For Stripe, the promotion code's ID: promo_…"))
        (f.check("is_active", "Switched on").hint(switch_hint(coupon)))
    };
    panel(f.post(submit, entries))
}

async fn new(v: PageRequest) -> Result<Answer> {
    let affiliate_id = owners::preset(&v)?;
    let choices = Picker::load(&v, None, affiliate_id).await?;
    let blank = Coupon { affiliate_id, is_active: true, ..Coupon::default() };
    Screen::new("New coupon").lead("Orders that use the code are credited to its affiliate.").show(editor(
        &v,
        &choices,
        &blank,
        "Create coupon",
    ))
}

async fn create(v: PageRequest) -> Result<Answer> {
    let coupon: Coupon = v.read(&Edge::Last.read(v.posted.clone(), "expires_at").json())?.parse()?;
    let made = coupons::create(&v, Coupon { credits_nobody: !coupon.is_active, ..coupon }).await?;
    done(&format!("{LIST}/{}", made.coupon.id), "Coupon created. Create the same code in your shop.")
}

async fn show(v: PageRequest) -> Result<Answer> {
    let counted = coupons::get(&v, v.id()?).await?;
    let coupon = &counted.coupon;
    let choices = Picker::load(&v, None, coupon.affiliate_id).await?;
    let discount = discount_text(v.business.currency, &coupon.discount);
    let question = "Delete this coupon? Orders that use it will no longer be credited through it.";
    Screen::new(&coupon.code)
        .status(coupon_badge(
            &v,
            &Names::load(&v, coupon.affiliate_id.into_iter().collect()).await?,
            &counted,
        ))
        .lead(&format!("{discount} · Uses: {} · Created {}", number(counted.uses), day(coupon.created_at)))
        .actions(html! { (v.button("delete", "Delete coupon").confirming(question)) })
        .show(editor(&v, &choices, coupon, "Save coupon"))
}

async fn update(v: PageRequest) -> Result<Answer> {
    let request = |values: &Values| {
        Edge::Last.read(values.clone(), "expires_at").with("credits_owner", values.get("is_active")).json()
    };
    coupons::update(&v, v.id()?, &v.changes(request, &["type", "value"])?).await?;
    v.back("Coupon saved.")
}

async fn delete(v: PageRequest) -> Result<Answer> {
    coupons::delete(&v, v.id()?).await?;
    done(LIST, "Coupon deleted.")
}
