use tributary_app::runtime::paging::{Page, Paging};
use tributary_app::runtime::throttle::RateGroup;
use tributary_app::tracking::links::{LinkFilter, LinkStats};
use tributary_app::tracking::{batches, links};
use tributary_app::views::LinkView;
use tributary_app::{Result, affiliates};
use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::denial::Denial;
use tributary_domain::input::{Context, boolean, schema_of};
use tributary_domain::inputs;
use tributary_domain::tracking::{LinkTemplate, LinksForOne};
use tributary_web::exports::{self, LinksWanted, Mark};
use tributary_web::{
    Accepted, Body, Call, Created, Csv, Data, Described, Either, Extract, NoContent, Patch, Query, Request,
    Route,
};

use crate::batches::Queued;

pub fn routes() -> Vec<Route> {
    vec![
        Route::new("GET /v1/links", AffiliatesRead, "List links", list),
        Route::new(
            "GET /v1/links/export",
            AffiliatesRead,
            "Export links with their affiliates and coupons",
            export,
        )
        .explained("A file holds 10,000 links. The header `X-Export-Parts` says how many parts there are.")
        .limited_as(RateGroup::Export),
        Route::new("GET /v1/links/stats", AffiliatesRead, "Count links and their clicks", stats),
        Route::new("GET /v1/links/{id}", AffiliatesRead, "Read a link", show),
        Route::new("PATCH /v1/links/{id}", AffiliatesWrite, "Change a link", update)
            .example(r#"{"destination_url": "https://shop.example/summer", "campaign": "summer"}"#),
        Route::new("DELETE /v1/links/{id}", AffiliatesWrite, "Delete a link", delete),
        Route::new("GET /v1/affiliates/{id}/links", AffiliatesRead, "List an affiliate's links", list_own),
        Route::new(
            "POST /v1/affiliates/{id}/links",
            AffiliatesWrite,
            "Create a link, or with bulk_create a batch of them",
            create,
        )
        .explained(
            "One link answers 201, with the `tracking_url` to share. With `bulk_create=true` the body is \
             `{links: […]}`, of up to 500, and the answer is 202 with a `status_url` to poll. A `slug` is \
             unique across all businesses, and is generated unless sent.",
        )
        .example(r#"{"destination_url": "https://shop.example/tea", "campaign": "spring"}"#),
    ]
}

inputs! {
    struct Mode {
        bulk_create: bool = optional(boolean()
            .about("If true, the body is `{links: […]}`, and the links are made in the background.")),
    }
}

enum NewLinks {
    One(Box<LinkTemplate>),
    Many(LinksForOne),
}

impl Extract for NewLinks {
    fn extract(request: &Request, context: Context) -> Result<Self, Denial> {
        Ok(if Query::<Mode>::extract(request, context)?.0.bulk_create {
            Self::Many(Body::extract(request, context)?.0)
        } else {
            Self::One(Box::new(Body::extract(request, context)?.0))
        })
    }

    fn body_variant(request: &Request) -> usize {
        Query::<Mode>::extract(request, Context::default()).is_ok_and(|mode| mode.0.bulk_create).into()
    }

    fn describe(described: &mut Described) {
        Query::<Mode>::describe(described);
        described.json(
            [("anyOf", vec![schema_of::<LinkTemplate>(), schema_of::<LinksForOne>()])].into_iter().collect(),
        );
    }
}

async fn create(call: Call, new: NewLinks) -> Result<Either<Created<LinkView>, Accepted<Queued>>> {
    Ok(match new {
        NewLinks::One(template) => Either::First(Created::new(
            LinkView::new(&call, links::create(&call, call.id()?, &template).await?)
                .within(&call.sight(AffiliatesRead)),
        )),
        NewLinks::Many(request) => Either::Second(Accepted::saying(
            "Bulk creation queued.",
            batches::start_for_one(&call, call.id()?, &request).await?.into(),
        )),
    })
}

async fn list(
    call: Call,
    Query((filter, paging)): Query<(LinkFilter, Paging)>,
) -> Result<Data<Page<LinkView>>> {
    Ok(Data::new(links::list(&call, &filter, &paging).await?.map(|link| LinkView::new(&call, link))))
}

async fn list_own(
    call: Call,
    Query((filter, paging)): Query<(LinkFilter, Paging)>,
) -> Result<Data<Page<LinkView>>> {
    let affiliate_id = Some(affiliates::get(&call, call.id()?).await?.id);
    list(call, Query((LinkFilter { affiliate_id, ..filter }, paging))).await
}

async fn export(call: Call, Query((wanted, mark)): Query<(LinksWanted, Mark)>) -> Result<Csv> {
    Ok(exports::links(&call, &wanted).await?.marked(mark.bom))
}

async fn stats(call: Call, (): ()) -> Result<Data<LinkStats>> {
    links::stats(&call).await.map(Data::new)
}

async fn show(call: Call, (): ()) -> Result<Data<LinkView>> {
    Ok(Data::new(LinkView::new(&call, links::get(&call, call.id()?).await?)))
}

async fn update(call: Call, Patch(edit): Patch<LinkTemplate>) -> Result<Data<LinkView>> {
    Ok(Data::new(
        LinkView::new(&call, links::update(&call, call.id()?, &edit).await?)
            .within(&call.sight(AffiliatesRead)),
    ))
}

async fn delete(call: Call, (): ()) -> Result<NoContent> {
    links::delete(&call, call.id()?).await.map(|()| NoContent)
}
