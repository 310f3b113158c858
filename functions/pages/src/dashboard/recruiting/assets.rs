//! The texts, images and links that affiliates find in their portal.

use tributary_app::mailing::broadcasts;
use tributary_app::recruiting::assets::{self, AssetFilter};
use tributary_app::runtime::paging::Paging;
use tributary_app::tracking::links;
use tributary_domain::affiliates::DEFAULT_PROGRAM;
use tributary_domain::commissions::Config;
use tributary_domain::recruiting::{Asset, AssetKind};

use super::{ASSETS, program_options};
use crate::asset;
use crate::brand::Brand;
use crate::prelude::*;

const NEW: &str = "/dashboard/assets/new";

pub fn routes() -> Vec<PageRoute> {
    let write = &[AffiliatesWrite];
    vec![
        PageRoute::new(ASSETS, &[AffiliatesRead], list),
        PageRoute::new(NEW, &[AffiliatesRead, AffiliatesWrite], new).on("asset", write, create),
        PageRoute::new("/dashboard/assets/{id}", &[AffiliatesRead], show)
            .on("asset", write, update)
            .on("delete", write, delete),
    ]
}

fn address(asset: &Asset) -> String {
    format!("{ASSETS}/{}", asset.id)
}

async fn list(v: PageRequest) -> Result<Answer> {
    let (filter, paging): (AssetFilter, Paging) = v.asked()?;
    let (page, config) = futures::try_join!(assets::list(&v, &filter, &paging), v.rules())?;
    let rows = html! {
        @for asset in &page.items {
            @let program = asset.program_id.as_ref().and_then(|name| config.programs.get(name));
            tr {
                td.wrap { (v.link(&address(asset), &asset.title)) }
                td { (sentence(asset.kind)) }
                td.wrap { (program.map_or("Every program", |it| &it.title)) }
                td { (day(asset.updated_at)) }
            }
        }
    };
    let table = table(
        "Assets",
        &["Title", "Type", "For", "Changed"],
        rows,
        "No assets yet. Add a post, a banner or a media kit.",
    );
    Screen::new("Assets")
        .lead("Affiliates find these in their portal, with their own link filled in.")
        .actions(v.main_offer(NEW, "New asset"))
        .show(panel(html! { (table) (pager(&v, &page.meta)) }))
}

fn fields(f: &FormView, config: &Config) -> Markup {
    html! {
        (f.text("title", "Title").required())
        (f.select("type", "Type", named::<AssetKind>()))
        (f.url("url", "Address").hint("Of the image on your own site, or of the page or file. A page of your shop gets their ?via= code.").when("type", "image link"))
        @if config.programs.len() > 1 { (f.select("program_id", "For", program_options(config)).or_blank("Every program")) }
        (f.area("body", "Text").lines(6).hint(
            "To copy and post. {link}, {coupon}, {name} and {code}, the referral code, become each affiliate's own. \
             An image or a link needs none."
        ))
    }
}

/// A text has no address, though its form only hides it.
fn request(values: &Values) -> serde_json::Value {
    let mut sent = values.json();
    if values.get("type") == "text" {
        sent["url"] = serde_json::Value::Null;
    }
    sent
}

async fn new(v: PageRequest) -> Result<Answer> {
    let f = v.blank_form("asset");
    let form = f.post("Add asset", fields(&f, &*v.rules().await?));
    Screen::new("New asset").actions(v.offer(ASSETS, "Cancel")).show(panel(form))
}

async fn create(v: PageRequest) -> Result<Answer> {
    let asset = assets::create(&v, v.read(&request(&v.posted))?.parse()?).await?;
    done(&address(&asset), "The asset is in your affiliates' portal.")
}

async fn show(v: PageRequest) -> Result<Answer> {
    let (asset, config) = (assets::get(&v, v.id()?).await?, v.rules().await?);
    let initial = Values::default()
        .with("title", &asset.title)
        .with("type", asset.kind)
        .maybe("url", asset.url.as_ref())
        .maybe("body", asset.body.as_ref())
        .maybe("program_id", asset.program_id.as_ref());
    let f = v.edit_form("asset", initial);
    let hosts = links::own::hosts(&v, asset.program_id.as_deref().unwrap_or(DEFAULT_PROGRAM)).await?;
    Screen::new(&asset.title)
        .actions(html! { (v.button("delete", "Delete").confirming("Delete this asset? It leaves your affiliates' portal.")) })
        .with_inset(Brand::of(&v).await?)
        .show(html! {
            div.columns.editor {
                (panel(f.post("Save asset", fields(&f, &config))))
                (card("As an affiliate gets it", asset::filled(&asset, &broadcasts::sample(&v), &hosts)))
            }
        })
}

async fn update(v: PageRequest) -> Result<Answer> {
    assets::update(&v, v.id()?, &v.changes(request, &["type", "url"])?).await?;
    v.back("Asset saved.")
}

async fn delete(v: PageRequest) -> Result<Answer> {
    assets::delete(&v, v.id()?).await?;
    done(ASSETS, "The asset is deleted.")
}
