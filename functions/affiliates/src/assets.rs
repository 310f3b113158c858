use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::Result;
use tributary_app::recruiting::assets::{self, AssetFilter};
use tributary_app::runtime::paging::{Page, Paging};
use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::ids::AssetId;
use tributary_domain::recruiting::{Asset, AssetKind};
use tributary_domain::time::Timestamp;
use tributary_web::{Body, Call, Created, Data, NoContent, Patch, Query, Route};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new("GET /v1/assets", AffiliatesRead, "List assets", list),
        Route::new("POST /v1/assets", AffiliatesWrite, "Create an asset", create)
            .explained("Affiliates find it in their portal, with their own link and code filled in.")
            .example(r#"{"type": "text", "title": "Short post", "body": "My favourite shop: {link}"}"#),
        Route::new("GET /v1/assets/{id}", AffiliatesRead, "Read an asset", show),
        Route::new("PATCH /v1/assets/{id}", AffiliatesWrite, "Change an asset", update)
            .example(r#"{"title": "For social media"}"#),
        Route::new("DELETE /v1/assets/{id}", AffiliatesWrite, "Delete an asset", delete),
    ]
}

#[derive(Serialize, JsonSchema)]
struct AssetView {
    /// Names the asset in paths.
    id: AssetId,
    /// Whether it is a `text` to copy, an `image` to embed or a `link` to open.
    r#type: AssetKind,
    /// What affiliates see it called.
    title: String,
    /// The text or the caption, with its placeholders as they were written. Null for none.
    body: Option<String>,
    /// The address of the image, or the link. Null for none.
    url: Option<String>,
    /// The program whose affiliates see it. Null is every program.
    program_id: Option<String>,
    /// When it was made.
    created_at: Timestamp,
    /// When it last changed.
    updated_at: Timestamp,
}

fn view(Asset { id, kind, title, body, url, program_id, created_at, updated_at }: Asset) -> AssetView {
    AssetView { id, r#type: kind, title, body, url, program_id, created_at, updated_at }
}

async fn list(
    call: Call,
    Query((filter, paging)): Query<(AssetFilter, Paging)>,
) -> Result<Data<Page<AssetView>>> {
    Ok(Data::new(assets::list(&call, &filter, &paging).await?.map(view)))
}

async fn create(call: Call, Body(asset): Body<Asset>) -> Result<Created<AssetView>> {
    Ok(Created::new(view(assets::create(&call, asset).await?)))
}

async fn show(call: Call, (): ()) -> Result<Data<AssetView>> {
    Ok(Data::new(view(assets::get(&call, call.id()?).await?)))
}

async fn update(call: Call, Patch(edit): Patch<Asset>) -> Result<Data<AssetView>> {
    Ok(Data::new(view(assets::update(&call, call.id()?, &edit).await?)))
}

async fn delete(call: Call, (): ()) -> Result<NoContent> {
    assets::delete(&call, call.id()?).await.map(|()| NoContent)
}
