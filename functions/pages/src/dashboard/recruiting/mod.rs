//! Finding affiliates, equipping them and writing to them.

pub mod applications;
mod assets;
mod broadcast_editor;
mod broadcasts;
mod landing_editor;
mod starter;

use tributary_app::commissions::programs;
use tributary_domain::affiliates::DEFAULT_PROGRAM;
use tributary_domain::commissions::Program;

use super::affiliates::programs as program_options;
use crate::prelude::*;

pub const APPLICATIONS: &str = "/dashboard/applications";
pub const LANDING: &str = "/dashboard/landing";
pub const STARTER: &str = "/dashboard/starter";
pub const ASSETS: &str = "/dashboard/assets";
pub const BROADCASTS: &str = "/dashboard/broadcasts";

pub fn routes() -> Vec<PageRoute> {
    let mut routes =
        vec![applications::route(), landing_editor::route(), starter::route(), broadcast_editor::route()];
    routes.extend(assets::routes());
    routes.extend(broadcasts::routes());
    routes
}

/// The program that the query names.
async fn chosen_program(v: &PageRequest) -> Result<Program> {
    programs::get(v, Some(v.query.get("program")).filter(|it| !it.is_empty()).unwrap_or(DEFAULT_PROGRAM))
        .await
}

/// Nothing, while there is one program.
async fn program_picker(v: &PageRequest, chosen: &Program) -> Result<Markup> {
    let config = v.rules().await?;
    let choice = |it: &Program| {
        (it.title.clone(), Values::default().with("program", &it.name).at(&v.path), it.name == chosen.name)
    };
    Ok(
        html! { @if config.programs.len() > 1 { div.programs { (switch(config.programs.values().map(choice))) } } },
    )
}

/// An editor, and beside it what it makes.
fn beside_preview(editor: Markup, above: Markup, preview: Markup) -> Markup {
    html! {
        div.columns.editor {
            (panel(editor))
            section.stack.tight aria-label="Preview" {
                (above)
                div.preview.branded id="preview" data-follows role="group" aria-label="How it looks" tabindex="0" {
                    (preview)
                }
            }
        }
    }
}
