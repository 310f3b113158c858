//! The batches of links so far, and one batch's progress and results.

use tributary_app::runtime::paging::Paging;
use tributary_app::tracking::batches::{self, AffiliateResult};
use tributary_domain::ids::AffiliateId;
use tributary_domain::input::id;
use tributary_domain::inputs;
use tributary_domain::tracking::{Batch, BatchError, BatchWarning};

use super::list::{downloads, link_table};
use super::owners::Names;
use crate::prelude::*;

const LIST: &str = "/dashboard/links/batches";
const AFFILIATES_PER_PAGE: usize = 50;

inputs! {
    struct Place {
        after: AffiliateId = optional(id()),
    }
}

pub fn routes() -> Vec<PageRoute> {
    vec![
        PageRoute::new(LIST, &[AffiliatesRead], list),
        PageRoute::new("/dashboard/links/batches/{id}", &[AffiliatesRead], page),
    ]
}

async fn list(v: PageRequest) -> Result<Answer> {
    let page = batches::list(&v, &v.asked::<Paging>()?).await?;
    let names = Names::load(&v, page.items.iter().filter_map(|it| it.batch.affiliate_id).collect()).await?;
    let rows = html! {
        @for state in &page.items {
            @let batch = &state.batch;
            tr {
                td { (v.link(&format!("{LIST}/{}", batch.id), &format!("Batch #{}", batch.id))) }
                td.wrap {
                    @if let Some(owner) = batch.affiliate_id { (names.link(&v, owner)) }
                    @else { (counted(batch.affiliates, "affiliate")) }
                }
                td { (moment(batch.created_at)) }
                td { (badge(batch.status)) }
                td.num { (number(state.created)) }
                td.num { (number(state.failed)) }
            }
        }
    };
    let columns = ["Batch", "For", "Started", "Status", ">Created", ">Not created"];
    let empty = "No batches yet. One makes links and coupons for all your affiliates, as a file to hand out.";
    Screen::new("Batches")
        .actions(v.main_offer("/dashboard/links/bulk-all", "Create links for all"))
        .show(panel(html! { (table("Batches", &columns, rows, empty)) (pager(&v, &page.meta)) }))
}

fn failures(errors: &[BatchError]) -> Markup {
    let rows = html! {
        @for error in errors {
            tr { td.wrap { (or_dash(error.destination_url.as_ref())) } td.wrap { (error.message) } }
        }
    };
    card("Not created", table("Links not created", &["Destination", "Reason"], rows, ""))
}

fn warnings(all: &[BatchWarning]) -> Markup {
    html! { @for warning in all { div { (warning.message) } } }
}

async fn results_of_one(v: &PageRequest, batch: &Batch, owner: AffiliateId) -> Result<Markup> {
    let result = batches::results(v, batch.id, AffiliateId(0), 1).await?.pop().unwrap_or_default();
    let (made, names) =
        futures::try_join!(batches::created_links(v, &result.created), Names::load(v, vec![owner]))?;
    Ok(html! {
        @if !result.errors.is_empty() { (failures(&result.errors)) }
        @if !result.warnings.is_empty() { (card("Check these coupons", warnings(&result.warnings))) }
        (card("Created", link_table(v, &made, &names, "This batch has no links.")))
    })
}

fn result_row(v: &PageRequest, names: &Names, result: &AffiliateResult) -> Markup {
    let own_links = format!("/dashboard/links?affiliate_id={}", result.affiliate_id);
    html! {
        tr {
            td.wrap { (names.link(v, result.affiliate_id)) }
            td.num { (number(result.created.len())) }
            td.wrap {
                @if result.errors.is_empty() && result.warnings.is_empty() { span.muted { "None" } }
                (warnings(&result.warnings))
                @for error in &result.errors {
                    div {
                        @if let Some(destination) = &error.destination_url { (destination) ": " }
                        (error.message)
                    }
                }
            }
            td { (v.link(&own_links, "See links")) }
        }
    }
}

async fn results_of_all(v: &PageRequest, batch: &Batch) -> Result<Markup> {
    let after = v.asked::<Place>()?.after;
    let mut results = batches::results(v, batch.id, after, AFFILIATES_PER_PAGE + 1).await?;
    let has_more = results.len() > AFFILIATES_PER_PAGE;
    results.truncate(AFFILIATES_PER_PAGE);
    let owners = results.iter().map(|it| it.affiliate_id).collect();
    let names = Names::load(v, owners).await?;
    let next = results.last().filter(|_| has_more).map(|it| format!("{}?after={}", v.path, it.affiliate_id));
    let rows = html! { @for result in &results { (result_row(v, &names, result)) } };
    let columns = ["Affiliate", ">Created", "Problems", "~Links"];
    let is_first = after == AffiliateId(0);
    Ok(html! {
        (card("Results", table("Results by affiliate", &columns, rows, "No results.")))
        @if has_more || !is_first {
            nav.pager aria-label="Pages" {
                @if !is_first { a.button.small href=(v.path) { "First" } }
                @if let Some(next) = &next { a.button.small rel="next" href=(next) { "Next" } }
            }
        }
    })
}

async fn page(v: PageRequest) -> Result<Answer> {
    let state = batches::get(&v, v.id()?).await?;
    let batch = &state.batch;
    let results = match batch.affiliate_id {
        _ if !batch.status.is_over() => html! { p.muted { "You can leave this page. The work goes on." } },
        Some(owner) => results_of_one(&v, batch, owner).await?,
        None => results_of_all(&v, batch).await?,
    };
    let (processed, total) = (number(state.processed_affiliates), state.total_items());
    let content = html! {
        @if let Some(failure) = &batch.failure { div.alert role="alert" { (failure) } }
        div.stats {
            (stat("Created", &number(state.created), html! { "Ready to share" }))
            (stat("Not created", &number(state.failed), html! { "Refused or failed" }))
            (stat("Affiliates done", &processed, html! { "Of " (number(batch.affiliates)) }))
        }
        (results)
    };
    Screen::new(&format!("Link batch #{}", batch.id))
        .lead(&format!("Started {}.", moment(batch.created_at)))
        .actions(html! {
            (v.offer(LIST, "All batches"))
            @if batch.status.is_over() {
                (downloads(&v, &Values::default().with("batch_id", batch.id), state.created, "Download links and codes"))
            }
        })
        .show(live(batch.status, Some((state.created + state.failed, total)), content))
}
