//! Making a link, and one link's page.

use tributary_app::Error;
use tributary_app::tracking::{coupons, links};
use tributary_domain::denial::Cause;
use tributary_domain::ids::AffiliateId;
use tributary_domain::tracking::{Coupon, DiscountKind, Link, LinkTemplate};

use super::list::link_badge;
use super::owners::{Names, Owner};
use super::{commission_rules, owners};
use crate::dashboard::choices::Picker;
use crate::prelude::*;
use crate::ui::form::reword;

pub fn routes() -> Vec<PageRoute> {
    vec![
        PageRoute::new("/dashboard/links/new", &[AffiliatesRead, AffiliatesWrite], new).on(
            "link",
            &[],
            create,
        ),
        PageRoute::new("/dashboard/links/{id}", &[AffiliatesRead], show)
            .on("link", &[AffiliatesWrite], update)
            .on("delete", &[AffiliatesWrite], delete)
            .on("rule", &[AffiliatesWrite], commission_rules::create),
    ]
}

/// Without a code to put it on, a discount would be dropped unnoticed.
pub fn check_discount_has(code_field: &str, posted: &Values) -> Result<(), Denial> {
    if posted.get(code_field).trim().is_empty() && !posted.get("coupon_type").is_empty() {
        return Err(Denial::invalid(code_field, "Name the coupon that gives this discount."));
    }
    Ok(())
}

fn reworded(error: Error) -> Error {
    reword(owners::at_field(error), |problem| {
        (*problem.cause == Cause::UnknownCouponCode).then(|| "There is no coupon with this code.".into())
    })
}

fn fields(f: &FormView, slug_hint: &str, coupon_hint: &str) -> Markup {
    html! {
        (f.url("destination_url", "Destination").required().hint("The page that visitors land on."))
        (f.text("slug", "Slug").hint(slug_hint))
        (f.text("campaign", "Campaign").hint("Links of one campaign are reported together."))
        (f.text("coupon_code", "Coupon code").hint(coupon_hint))
    }
}

async fn new(v: PageRequest) -> Result<Answer> {
    let preset = owners::preset(&v)?;
    let choices = Picker::load(&v, None, preset).await?;
    let f = v.form("link", Values::default().maybe("affiliate_id", preset));
    let slug_hint = "The end of the link's address. Blank makes one up.";
    let coupon_hint = "Optional: one of your coupons, or a new code with its discount.";
    let entries = html! {
        (choices.field(&f, "Choose an affiliate"))
        (fields(&f, slug_hint, coupon_hint))
        (f.select("coupon_type", "New coupon's discount", named::<DiscountKind>()).or_blank("No new coupon"))
        (f.number("coupon_value", "Discount value")
            .rate_if("coupon_type")
            .hint(&format!("A percentage, or an amount in {}.", v.business.currency))
            .when("coupon_type", "percentage fixed"))
    };
    Screen::new("New link")
        .lead("Only the affiliate and the destination are needed. The link works at once.")
        .show(panel(choices.or_first_step(&v, f.post("Create link", entries))))
}

/// Asks first if the link names a coupon that exists, and that will not do what the form suggests.
async fn ask_about_coupon(
    v: &PageRequest,
    owner: AffiliateId,
    template: &LinkTemplate,
    button: &str,
) -> Result<Option<Result<Answer>>> {
    let Some(request) = &template.coupon else { return Ok(None) };
    let Some(coupon) = coupons::with_code(v, &request.code).await? else { return Ok(None) };
    let names = Names::load(v, coupon.affiliate_id.into_iter().collect()).await?;
    let surprises = names.surprises(&coupon, Some(owner), request.discount.as_ref());
    let question =
        Question::new("Use this coupon anyway?", button, html! { @for it in &surprises { (caution(it)) } });
    Ok(if surprises.is_empty() { None } else { v.ask(question) })
}

async fn create(mut v: PageRequest) -> Result<Answer> {
    if v.posted.get("coupon_type").is_empty() {
        v.posted = v.posted.clone().without(&["coupon_value"]);
    }
    let (owner, template): (Owner, LinkTemplate) = v.parse()?;
    check_discount_has("coupon_code", &v.posted)?;
    if let Some(page) = ask_about_coupon(&v, owner.affiliate_id, &template, "Create link").await? {
        return page;
    }
    let made = links::create(&v, owner.affiliate_id, &template).await.map_err(reworded)?;
    v.trace.warnings.take();
    done(&format!("/dashboard/links/{}", made.link.id), "Link created.")
}

/// A link can outlive its coupon.
async fn coupon_of(v: &PageRequest, link: &Link) -> Result<Option<Coupon>> {
    let Some(id) = link.details.discount_code_id else { return Ok(None) };
    match coupons::get(v, id).await {
        Ok(counted) => Ok(Some(counted.coupon)),
        Err(Error::Denied(Denial::NotFound(_))) => Ok(None),
        Err(error) => Err(error),
    }
}

fn editor(v: &PageRequest, link: &Link, coupon: Option<&Coupon>) -> Markup {
    let initial = Values::default()
        .with("destination_url", &link.details.destination_url)
        .with("slug", &link.details.slug)
        .maybe("campaign", link.details.campaign.as_ref())
        .maybe("coupon_code", coupon.map(|it| &it.code))
        .with("is_active", link.details.is_active);
    let f = v.edit_form("link", initial);
    let slug_hint = "Changing it breaks the address that is already shared.";
    let entries = html! {
        (fields(&f, slug_hint, "One of your coupons, or blank for none."))
        (f.check("is_active", "Active").hint("An inactive link shows a “not found” page."))
    };
    f.post("Save link", entries)
}

async fn show(v: PageRequest) -> Result<Answer> {
    let counted = links::get(&v, v.id()?).await?;
    let link = &counted.link;
    let (rules, names, coupon) = futures::try_join!(
        links::rules::list(&v, link.id),
        Names::load(&v, vec![link.affiliate_id]),
        coupon_of(&v, link),
    )?;
    let priced: u64 = rules.iter().map(|it| it.uses).sum();
    let coupon_link = coupon.as_ref().map(|it| v.link(&format!("/dashboard/coupons/{}", it.id), &it.code));
    let about = facts(html! {
        (fact("Address", copyable(&v.url(&format!("/r/{}", link.details.slug)))))
        (fact("Affiliate", names.link(&v, link.affiliate_id)))
        (optional_fact("Coupon", coupon_link))
        (fact("Created", moment(link.created_at)))
    });
    let body = html! {
        div.stats {
            (stat("Clicks", &number(counted.clicks), html! { "Once per visitor and hour" }))
            (stat("Orders priced by its rules", &number(priced), html! { "All time" }))
        }
        (card("Share", about))
        (card("Details", editor(&v, link, coupon.as_ref())))
        (commission_rules::section(&v, link.id, &rules))
    };
    let question = "Delete this link? Its address stops working, and its orders stay.";
    Screen::new(&link.details.slug)
        .status(link_badge(&names, link))
        .actions(html! { (v.button("delete", "Delete link").confirming(question)) })
        .show(body)
}

async fn update(v: PageRequest) -> Result<Answer> {
    // The code alone says which coupon is attached, so a blank one takes the old coupon off.
    let request = |values: &Values| values.clone().with("discount_code_id", "").json();
    let (edit, link) =
        (v.changes(request, &["coupon_code", "discount_code_id"])?, links::get(&v, v.id()?).await?.link);
    let template = edit.apply(LinkTemplate { details: link.details, coupon: None })?;
    if let Some(page) = ask_about_coupon(&v, link.affiliate_id, &template, "Save link").await? {
        return page;
    }
    links::update(&v, link.id, &edit).await.map_err(reworded)?;
    v.trace.warnings.take();
    v.back("Link saved.")
}

async fn delete(v: PageRequest) -> Result<Answer> {
    links::delete(&v, v.id()?).await?;
    done("/dashboard/links", "Link deleted.")
}
