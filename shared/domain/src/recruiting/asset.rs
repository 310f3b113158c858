//! Something for affiliates to post: a text, an image or a link.

use serde::{Deserialize, Serialize};

use super::Placeholders;
use crate::ids::AssetId;
use crate::input::{Fields, Input, choice, identifier, text, web_address};
use crate::time::Timestamp;
use crate::tracking::destination::with_referral_code;
use crate::{address, limits};

named! {
    pub enum AssetKind {
        Text = "text",
        Image = "image",
        Link = "link",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Asset {
    pub id: AssetId,
    pub kind: AssetKind,
    pub title: String,
    pub body: Option<String>,
    pub url: Option<String>,
    /// `None` is every program.
    pub program_id: Option<String>,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

impl Input for Asset {
    fn read(&mut self, f: &Fields) {
        f.required(
            "type",
            choice().about("A `text` needs `body`. An `image` or a `link` needs `url`."),
            &mut self.kind,
        );
        f.required(
            "title",
            text(limits::TEXT_CHARS).about("What affiliates see it called, and an image's alternative text."),
            &mut self.title,
        );
        f.nullable(
            "body",
            Placeholders::bounded(text(limits::ASSET_CHARS)).about(
                "Plain text to copy, or the caption of an image or link. The portal fills in `{link}`, \
                 `{code}`, `{coupon}` and `{name}`.",
            ),
            &mut self.body,
        );
        f.nullable(
            "url",
            web_address()
                .about("The address of the image, or the link. Placeholders are filled in here too."),
            &mut self.url,
        );
        f.nullable(
            "program_id",
            identifier().about("The name of the program whose affiliates see it. Null is every program."),
            &mut self.program_id,
        );
        let (needed, value) =
            if self.kind == AssetKind::Text { ("body", &self.body) } else { ("url", &self.url) };
        if value.is_none() && f.are_valid(&["type", needed]) {
            f.reject_missing(needed);
        }
        Placeholders::warn_of_unknown(f, "body", self.body.as_deref().unwrap_or_default());
    }
}

impl Asset {
    /// Whether it is of no use to an affiliate without a link.
    pub fn needs_link(&self) -> bool {
        self.kind == AssetKind::Image || self.holds("link")
    }

    pub fn needs_coupon(&self) -> bool {
        self.holds("coupon")
    }

    fn holds(&self, placeholder: &str) -> bool {
        self.body.iter().chain(&self.url).any(|text| Placeholders::is_in(placeholder, text))
    }

    /// Its `url` for one affiliate. A link to one of the shop's `hosts` gets their code, so that it credits them.
    pub fn address(&self, values: &Placeholders, hosts: &[String]) -> Option<String> {
        let url = self.url.as_deref()?;
        let lacks_credit =
            self.kind == AssetKind::Link && address::is_on(hosts, url) && !Placeholders::is_in("code", url);
        let filled = values.fill_address(url);
        Some(if lacks_credit { with_referral_code(&filled, &values.code) } else { filled })
    }
}
