//! A tenant and its API keys.

use serde::{Deserialize, Serialize};

use super::Permission;
use crate::ids::{BusinessId, Digest};
use crate::input::{Fields, Input, currency, integer, text, trimmed};
use crate::inputs;
use crate::money::Currency;
use crate::time::Timestamp;
use crate::zone::Zone;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Business {
    pub id: BusinessId,
    pub slug: String,
    pub name: String,
    pub currency: Currency,
    pub rate_limit_factor: u64,
    /// How many partitions each business-wide list is spread over. It only grows.
    pub shards: u64,
    pub created_at: Timestamp,
    #[serde(default)]
    pub timezone: Zone,
    /// Whether no record from storage format 1 is missing from the lists and totals.
    #[serde(default)]
    pub is_upgraded: bool,
    /// When the time zone changed, while records are still filed in an earlier one.
    #[serde(default)]
    pub rezoned_at: Option<Timestamp>,
}

impl Business {
    pub fn needs_upgrade(&self) -> bool {
        !self.is_upgraded || self.rezoned_at.is_some()
    }
}

impl Input for Business {
    fn read(&mut self, f: &Fields) {
        f.required("name", text(100), &mut self.name);
        self.slug = slugify(&self.name, 60).unwrap_or_else(|| "business".into());
        f.optional("slug", slug(60), &mut self.slug);
        if self.slug.bytes().all(|byte| byte.is_ascii_digit()) {
            f.reject("slug", "must not be all digits, which would read as an id");
        }
        f.optional("currency", currency(), &mut self.currency);
        (self.rate_limit_factor, self.shards) = (1, 1);
        f.optional("rate_limit_factor", integer(1, 1_000_000_000), &mut self.rate_limit_factor);
    }
}

pub fn slug(max: usize) -> crate::input::Rule<String> {
    let is_slug = |text: &String| text.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-'));
    trimmed(max)
        .check(is_slug, "may only contain lowercase letters, numbers and hyphens")
        .noting("pattern", "^[a-z0-9-]+$")
}

/// `Zoë O'Neil` becomes `zoe-oneil`. `None` if nothing is left.
pub fn slugify(name: &str, max: usize) -> Option<String> {
    let plain = deunicode::deunicode(name).to_ascii_lowercase().replace('\'', "");
    let words: Vec<&str> =
        plain.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let mut slug = words.join("-");
    slug.truncate(max);
    Some(slug.trim_end_matches('-').to_owned()).filter(|slug| !slug.is_empty())
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ApiKey {
    /// The public `api_key`.
    pub id: String,
    /// What it is for, in its maker's words.
    #[serde(default)]
    pub name: Option<String>,
    pub secret_hash: Digest,
    pub scopes: Vec<Permission>,
    pub created_at: Timestamp,
    pub revoked_at: Option<Timestamp>,
}

inputs! {
    pub struct KeyName {
        name: Option<String> = nullable(trimmed(100)),
    }
}
