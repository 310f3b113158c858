//! Starting a batch of links, for one affiliate or for all. Destinations are pasted one to a line,
//! and share the other fields.

use serde_json::Value;

use tributary_app::affiliates;
use tributary_app::tracking::coupons::{self, CouponFilter};

use tributary_app::tracking::batches;
use tributary_domain::denial::{Cause, Limit, Problem};
use tributary_domain::ids::AffiliateId;
use tributary_domain::input::{Input, Problems};
use tributary_domain::limits;
use tributary_domain::tracking::{
    Batch, CouponRequest, DiscountKind, LinkTemplate, LinksForAll, LinksForOne,
};

use super::link::check_discount_has;
use super::owners::{self, Names, Owner};
use super::validity::Edge;
use crate::dashboard::choices::Picker;
use crate::prelude::*;
use crate::typing;
use crate::ui::refusal::told;

const FOR_ONE: &str = "/dashboard/links/bulk";
const FOR_ALL: &str = "/dashboard/links/bulk-all";
const DESTINATIONS: &str = "destinations";
const PREFIX: &str = "coupon_code_prefix";
const COUPON_FIELDS: [&str; 5] =
    [PREFIX, "coupon_type", "coupon_value", "coupon_max_uses", "coupon_expires_at"];
/// Enough to show a pattern, when every line of a long list is wrong.
const LISTED_PROBLEMS: usize = 10;

pub fn routes() -> Vec<PageRoute> {
    vec![
        PageRoute::new(FOR_ONE, &[AffiliatesRead, AffiliatesWrite], for_one).on("batch", &[], start_for_one),
        PageRoute::new(FOR_ALL, &[AffiliatesRead, AffiliatesWrite], for_all).on("batch", &[], start_for_all),
    ]
}

fn fields(v: &PageRequest, f: &FormView, destinations_hint: &str) -> Markup {
    let kinds = "percentage fixed";
    html! {
        (f.area(DESTINATIONS, "Destinations").required().hint(destinations_hint))
        (f.text("campaign", "Campaign").hint("Optional. It is given to every link."))
        (f.select("coupon_type", "Coupon", named::<DiscountKind>()).or_blank("No coupon"))
        (f.text(PREFIX, "Coupon prefix")
            .hint("SPRING makes the code SPRING-JANE for the referral code JANE.")
            .when("coupon_type", kinds))
        (f.number("coupon_value", "Discount value")
            .rate_if("coupon_type")
            .hint(&format!("A percentage, or an amount in {}.", v.business.currency))
            .when("coupon_type", kinds))
        (f.number("coupon_max_uses", "Most uses").hint("Blank is no limit.").when("coupon_type", kinds))
        (Edge::Last.field(f, "coupon_expires_at", None).when("coupon_type", kinds))
    }
}

async fn for_one(v: PageRequest) -> Result<Answer> {
    let preset = owners::preset(&v)?;
    let choices = Picker::load(&v, None, preset).await?;
    let f = v.form("batch", Values::default().maybe("affiliate_id", preset));
    let hint = format!(
        "One address on each line, {} at most. To choose a link's slug, put it after a space.",
        limits::LINKS_PER_BATCH
    );
    let entries = html! { (choices.field(&f, "Choose an affiliate")) (fields(&v, &f, &hint)) };
    Screen::new("Create links for one affiliate")
        .lead("Paste a list of pages, and get a link to each.")
        .actions(v.offer(FOR_ALL, "For all affiliates instead"))
        .show(panel(choices.or_first_step(&v, f.post("Create links", entries))))
}

async fn for_all(v: PageRequest) -> Result<Answer> {
    let f = v.blank_form("batch");
    let hint = format!("One address on each line, {} at most.", limits::TEMPLATES_FOR_ALL);
    let entries = html! {
        (f.text("affiliate_filter.search", "Only affiliates matching")
            .hint("Part of a name, an email or a referral code. Blank is every active affiliate."))
        (fields(&v, &f, &hint))
    };
    Screen::new("Create links for all affiliates")
        .lead("Every active affiliate gets a link of their own to each page.")
        .actions(v.offer(FOR_ONE, "For one affiliate instead"))
        .show(panel(f.post("Create links for all", entries)))
}

/// The lines that are not blank, with their numbers.
fn lines(posted: &Values) -> Vec<(usize, &str)> {
    (1..).zip(posted.get(DESTINATIONS).lines().map(str::trim)).filter(|line| !line.1.is_empty()).collect()
}

fn templates(posted: &Values, most: usize) -> Value {
    let mut shared = Values::default().with("campaign", posted.get("campaign"));
    for name in COUPON_FIELDS {
        shared = shared.with(name, posted.get(name));
    }
    let shared = Edge::Last.read(shared, "coupon_expires_at");
    // One line over the limit is enough to be refused.
    let each = lines(posted).into_iter().take(most + 1).map(|(_, line)| {
        let (destination, slug) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        shared.clone().with("destination_url", typing::address(destination)).with("slug", slug.trim()).json()
    });
    Value::Array(each.collect())
}

/// Moves the problems of `links.N.field` to the line or the shared field that they came from.
fn refiled(problems: &Problems, posted: &Values, most: usize) -> Problems {
    let (numbered, mut moved, mut by_line) = (lines(posted), Problems::default(), Vec::new());
    for problem @ Problem { field, cause } in problems.iter() {
        match field.strip_prefix("links.").and_then(|rest| rest.split_once('.')) {
            Some((index, "destination_url" | "slug")) => {
                let line = index.parse::<usize>().ok().and_then(|index| numbered.get(index));
                by_line.extend(line.map(|line| (line.0, told(problem, None))));
            }
            Some((_, shared)) => moved.refuse(shared, cause.clone()),
            None if field == "links" => {
                moved.add(DESTINATIONS, format!("Enter from 1 to {most} addresses, one on each line."));
            }
            None => moved.refuse(field, cause.clone()),
        }
    }
    by_line.sort();
    for (line, message) in by_line.into_iter().take(LISTED_PROBLEMS) {
        moved.append(DESTINATIONS, Cause::Stated(format!("Line {line}: {message}")));
    }
    moved
}

fn request<T: Input>(v: &PageRequest, most: usize) -> Result<T, Denial> {
    let mut posted = v.posted.clone();
    if posted.get("coupon_type").is_empty() {
        posted = posted.without(&COUPON_FIELDS);
    }
    let mut json = posted.json();
    json["links"] = templates(&posted, most);
    let parsed = v.read(&json)?.parse::<T>().map_err(|denial| match denial {
        Denial::Invalid(problems) => Denial::Invalid(refiled(&problems, &posted, most)),
        other => other,
    })?;
    check_discount_has(PREFIX, &posted)?;
    Ok(parsed)
}

/// What the coupons that have this prefix already will not do for these affiliates' links.
async fn surprises(v: &PageRequest, roster: &[AffiliateId], request: &CouponRequest) -> Result<Vec<String>> {
    let start = request.code_for("").to_lowercase();
    let filter = CouponFilter { search: Some(start.clone()), ..CouponFilter::default() };
    let (mut selection, mut surprises) = (coupons::export(v, &filter).await?, Vec::new());
    while surprises.len() <= LISTED_PROBLEMS
        && let Some(chunk) = selection.next_chunk(v).await?
    {
        let names = Names::load(v, chunk.iter().filter_map(|coupon| coupon.affiliate_id).collect()).await?;
        for coupon in &chunk {
            let code = coupon.code.to_lowercase();
            let Some(referral_code) = code.strip_prefix(&start) else { continue };
            let holder = match names.with_code(referral_code) {
                None => affiliates::with_code(v, referral_code).await?,
                holder => holder,
            };
            if holder.is_some_and(|id| roster.contains(&id)) {
                surprises.extend(names.surprises(coupon, holder, request.discount.as_ref()));
            }
        }
    }
    Ok(surprises)
}

async fn question(
    v: &PageRequest,
    roster: &[AffiliateId],
    whom: &str,
    templates: &[LinkTemplate],
) -> Result<Question> {
    let wanted = roster.len() * templates.len();
    if wanted > limits::BATCH_ITEMS {
        return Err(Denial::LimitExceeded(Limit::BatchLinks { wanted }).into());
    }
    let coupon = templates.first().and_then(|template| template.coupon.as_ref());
    let surprises = match coupon {
        Some(request) => surprises(v, roster, request).await?,
        None => Vec::new(),
    };
    let terms = coupon.and_then(|it| {
        Some((it.code_for("…"), discount_in_full(v.business.currency, it.discount.as_ref()?)))
    });
    let body = html! {
        (facts(html! {
            (fact("For", whom))
            (fact("To", html! { @for template in templates { div { (template.details.destination_url) } } }))
            (optional_fact("Coupon", terms.map(|(code, terms)| format!("{code}, with their referral code: {terms}"))))
        }))
        @for surprise in surprises.iter().take(LISTED_PROBLEMS) { (caution(surprise)) }
        @if surprises.len() > LISTED_PROBLEMS { (caution("More coupons with this prefix are like that.")) }
        @if !surprises.is_empty() {
            p { "For new coupons with the terms that you entered, go back and choose another prefix." }
        }
    };
    let action = format!("Create {}", counted(wanted as u64, "link"));
    Ok(Question::new(&format!("{action}?"), &action, body))
}

fn started(batch: &Batch) -> Result<Answer> {
    done(&format!("/dashboard/links/batches/{}", batch.id), "")
}

async fn start_for_one(v: PageRequest) -> Result<Answer> {
    let (owner, wanted): (Owner, LinksForOne) = request(&v, limits::LINKS_PER_BATCH)?;
    let affiliate = affiliates::get(&v, owner.affiliate_id).await.map_err(owners::at_field)?;
    if let Some(page) = v.ask(question(&v, &[affiliate.id], &affiliate.profile.name, &wanted.links).await?) {
        return page;
    }
    let batch = batches::start_for_one(&v, owner.affiliate_id, &wanted).await.map_err(owners::at_field)?;
    started(&batch)
}

async fn start_for_all(v: PageRequest) -> Result<Answer> {
    let wanted: LinksForAll = request(&v, limits::TEMPLATES_FOR_ALL)?;
    let roster = batches::roster(&v, &wanted).await?;
    if roster.is_empty() {
        return Err(Denial::invalid("affiliate_filter.search", "No active affiliate matches.").into());
    }
    let whom = counted(roster.len() as u64, "active affiliate");
    if let Some(page) = v.ask(question(&v, &roster, &whom, &wanted.links).await?) {
        return page;
    }
    started(&batches::start_for_all(&v, &wanted).await?)
}
