//! Whose name, logo and colour a page wears.

use maud::{Markup, html};
use tributary_app::{Cx, Result};
use tributary_domain::accounts::Shades;

use crate::assets;

pub struct Brand {
    pub name: String,
    /// In a portal, the title of the affiliate's program.
    pub program: String,
    logo: Option<String>,
    color: Option<String>,
    /// Whether only a preview within the page wears the colour.
    is_inset: bool,
    shows_any_image: bool,
}

impl Brand {
    pub fn plain(name: &str) -> Self {
        Self {
            name: name.into(),
            program: String::new(),
            logo: None,
            color: None,
            is_inset: false,
            shows_any_image: false,
        }
    }

    pub fn product() -> Self {
        Self::plain("Tributary")
    }

    pub async fn of(cx: &Cx) -> Result<Self> {
        let branding = cx.rules().await?.general.branding.clone();
        Ok(Self { logo: branding.logo_url, color: branding.primary_color, ..Self::plain(&cx.business.name) })
    }

    pub async fn for_affiliate(cx: &Cx, program: &str) -> Result<Self> {
        let title = cx.rules().await?.programs.get(program).map(|program| program.title.clone());
        Ok(Self { program: title.unwrap_or_default(), ..Self::of(cx).await? })
    }

    /// For a page with the merchant's own images, which can be anywhere.
    pub fn with_images(self) -> Self {
        Self { shows_any_image: true, ..self }
    }

    /// For a dashboard page that previews something in the `inset` brand.
    pub fn around(self, inset: &Self) -> Self {
        Self { color: inset.color.clone(), is_inset: true, ..self.with_images() }
    }

    pub fn stylesheet_url(&self) -> Option<String> {
        let color = self.color.as_deref()?.trim_start_matches('#');
        Some(format!(
            "{}&color={color}{}",
            assets::url("brand.css"),
            if self.is_inset { "&inset=1" } else { "" }
        ))
    }

    /// Where images may come from. The logo's origin is left out if it holds anything that could add to a
    /// content security policy.
    pub fn image_sources(&self) -> Option<String> {
        if self.shows_any_image {
            return Some("https: http:".into());
        }
        let origin = url::Url::parse(self.logo.as_deref()?).ok()?.origin().ascii_serialization();
        origin.chars().all(|c| c.is_ascii_alphanumeric() || ":/.-".contains(c)).then_some(origin)
    }

    pub fn mark(&self) -> Markup {
        let initial: String = self.name.trim().chars().take(1).collect();
        html! {
            div.brand {
                @if let Some(logo) = &self.logo {
                    img src=(logo) alt="";
                } @else {
                    span.initial aria-hidden="true" { (initial) }
                }
                span { (self.name) }
            }
        }
    }
}

/// For the whole page, or for its `.branded` parts alone.
pub fn stylesheet(hex: &str, is_inset: bool) -> Option<String> {
    let (Shades { own, readable }, selector) =
        (Shades::of(hex)?, if is_inset { ".branded" } else { ":root" });
    Some(format!("{selector} {{ --brand: {own}; --accent: {readable}; }}\n"))
}
