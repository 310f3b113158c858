//! Whose name, logo and colour a page wears.

use maud::{Markup, html};
use tributary_app::{Cx, Result};

use crate::assets;

pub struct Brand {
    pub name: String,
    /// In a portal, the title of the affiliate's program.
    pub program: String,
    logo: Option<String>,
    color: Option<String>,
}

impl Brand {
    pub fn plain(name: &str) -> Self {
        Self { name: name.into(), program: String::new(), logo: None, color: None }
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

    pub fn stylesheet_url(&self) -> Option<String> {
        let color = self.color.as_deref()?.trim_start_matches('#');
        Some(format!("{}&color={color}", assets::url("brand.css")))
    }

    /// The logo's origin, unless it holds anything that could add to a content security policy.
    pub fn logo_origin(&self) -> Option<String> {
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

fn channels(hex: &str) -> Option<[u64; 3]> {
    let digits = hex.chars().map(|c| c.to_digit(16).map(u64::from)).collect::<Option<Vec<u64>>>()?;
    match digits[..] {
        [r, g, b] => Some([r * 17, g * 17, b * 17]),
        [r1, r2, g1, g2, b1, b2] => Some([r1 * 16 + r2, g1 * 16 + g2, b1 * 16 + b2]),
        _ => None,
    }
}

/// Whether the luminance is at most 0.15, which contrasts by 4.5 to 1 with white and with the pages'
/// tints. Squaring overestimates sRGB's curve, so it errs on the dark side.
fn is_readable([r, g, b]: [u64; 3]) -> bool {
    2126 * r * r + 7152 * g * g + 722 * b * b <= 1500 * 255 * 255
}

/// The colour as it is for decoration, and darkened as far as text and buttons need.
pub fn stylesheet(hex: &str) -> Option<String> {
    let own = channels(hex)?;
    let mut readable = own;
    while !is_readable(readable) {
        readable = readable.map(|channel| channel * 24 / 25);
    }
    let css = |[r, g, b]: [u64; 3]| format!("#{r:02x}{g:02x}{b:02x}");
    Some(format!(":root {{ --brand: {}; --accent: {}; }}\n", css(own), css(readable)))
}
