//! Starting a batch of links, for one affiliate or for all. Destinations are pasted one to a line,
//! and share the other fields.

use serde_json::Value;
use tributary_app::Error;
use tributary_app::tracking::batches;
use tributary_domain::denial::Cause;
use tributary_domain::input::{Input, Problems};
use tributary_domain::limits;
use tributary_domain::tracking::{Batch, DiscountKind, LinksForAll, LinksForOne};

use super::link::check_discount_has;
use super::owners::{self, Choices, Owner};
use super::validity::Edge;
use crate::prelude::*;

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
            .hint(&format!("A percentage, or an amount in {}.", v.business.currency))
            .when("coupon_type", kinds))
        (f.number("coupon_max_uses", "Most uses").hint("Blank is no limit.").when("coupon_type", kinds))
        (Edge::Last.field(f, "coupon_expires_at", None).when("coupon_type", kinds))
    }
}

async fn for_one(v: PageRequest) -> Result<Answer> {
    let preset = owners::preset(&v)?;
    let choices = Choices::load(&v, preset).await?;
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
    let shared = Edge::Last.read(shared, "coupon_expires_at", None);
    // One line over the limit is enough to be refused.
    let each = lines(posted).into_iter().take(most + 1).map(|(_, line)| {
        let (destination, slug) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        shared.clone().with("destination_url", destination).with("slug", slug.trim()).json()
    });
    Value::Array(each.collect())
}

/// Moves the problems of `links.N.field` to the line or the shared field that they came from.
fn refiled(problems: &Problems, posted: &Values, most: usize) -> Problems {
    let (numbered, mut moved, mut by_line) = (lines(posted), Problems::default(), Vec::new());
    for (field, messages) in &problems.fields {
        let message = messages.join(" ");
        match field.strip_prefix("links.").and_then(|rest| rest.split_once('.')) {
            Some((index, "destination_url" | "slug")) => {
                let line = index.parse::<usize>().ok().and_then(|index| numbered.get(index));
                by_line.extend(line.map(|line| (line.0, message)));
            }
            Some((_, shared)) => moved.add(shared, message),
            None if field == "links" => {
                moved.add(DESTINATIONS, format!("Enter from 1 to {most} addresses, one on each line."));
            }
            None => moved.add(field, message),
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

fn started(batch: &Batch) -> Result<Answer> {
    done(&format!("/dashboard/links/batches/{}", batch.id), "")
}

async fn start_for_one(v: PageRequest) -> Result<Answer> {
    let (owner, wanted): (Owner, LinksForOne) = request(&v, limits::LINKS_PER_BATCH)?;
    let batch = batches::start_for_one(&v, owner.affiliate_id, &wanted).await.map_err(owners::at_field)?;
    started(&batch)
}

async fn start_for_all(v: PageRequest) -> Result<Answer> {
    let wanted: LinksForAll = request(&v, limits::TEMPLATES_FOR_ALL)?;
    match batches::start_for_all(&v, &wanted).await {
        Ok(batch) => started(&batch),
        Err(Error::Denied(Denial::NoAffiliates)) => {
            Err(Denial::invalid("affiliate_filter.search", "No active affiliate matches.").into())
        }
        Err(error) => Err(error),
    }
}
