//! Links made in bulk.

use serde::{Deserialize, Serialize};

use super::LinkTemplate;
use crate::ids::{AffiliateId, BatchId, LinkId};
use crate::input::{Fields, Input, choice, list, object, trimmed};
use crate::limits;
use crate::status::Progress;
use crate::tally::{Metric, Scope, Tally};
use crate::time::Timestamp;

/// A link with a new coupon writes five items, so this many fit one transaction.
pub const TEMPLATES_PER_CHUNK: usize = 16;
/// How many counters share a batch's progress.
pub const PROGRESS_SHARDS: u8 = 8;

named! {
    pub enum BatchScope {
        SingleAffiliate = "single_affiliate",
        AllAffiliates = "all_affiliates",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Batch {
    pub id: BatchId,
    pub scope: BatchScope,
    /// Set in a batch for one affiliate.
    pub affiliate_id: Option<AffiliateId>,
    pub status: Progress,
    pub affiliates: u64,
    pub templates: u64,
    /// How often the children have been sent out.
    pub rounds: u32,
    /// Links made or refused at the last look, to tell a slow batch from a stalled one.
    pub last_progress: Option<u64>,
    pub failure: Option<String>,
    pub created_at: Timestamp,
    pub completed_at: Option<Timestamp>,
    pub due_at: Option<Timestamp>,
}

impl Batch {
    pub fn chunks(&self) -> usize {
        (self.templates as usize).div_ceil(TEMPLATES_PER_CHUNK)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct BatchError {
    /// The link's place in the request, from 0. Absent if the error is not about one link.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub index: Option<usize>,
    /// Where that link was to lead. Absent if the error is not about one link.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub destination_url: Option<String>,
    /// What went wrong, for a person to read.
    pub message: String,
}

/// Something unexpected about a link that was made.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
pub struct BatchWarning {
    /// The link's place in the request, from 0.
    pub index: usize,
    /// The link's field that did not have the effect asked for.
    pub field: String,
    /// What happened instead, for a person to read.
    pub message: String,
}

/// What became of one chunk of templates for one affiliate. It is also the marker that the chunk is done.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct BatchResult {
    pub batch_id: BatchId,
    pub affiliate_id: AffiliateId,
    pub chunk: usize,
    pub is_last: bool,
    pub shard: u8,
    pub created: Vec<LinkId>,
    /// Links that were not made. One `Job failed` error can stand for many.
    pub failed: u64,
    pub errors: Vec<BatchError>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<BatchWarning>,
}

impl BatchResult {
    pub fn tally(&self, tally: &mut Tally) {
        let scope = Scope::Batch(self.batch_id, self.shard);
        tally.add(scope.clone(), Metric::Created, self.created.len());
        tally.add(scope.clone(), Metric::Errors, self.failed);
        tally.add(scope, Metric::Processed, u8::from(self.is_last));
    }
}

/// Links for one affiliate.
#[derive(Debug, Default)]
pub struct LinksForOne {
    pub links: Vec<LinkTemplate>,
}

impl Input for LinksForOne {
    fn read(&mut self, f: &Fields) {
        f.required(
            "links",
            list(object(), 1, limits::LINKS_PER_BATCH).about(
                "The links to make in the background. One that cannot be made does not stop the rest.",
            ),
            &mut self.links,
        );
        let mut slugs = std::collections::HashSet::new();
        for (index, link) in self.links.iter().enumerate() {
            if !link.details.slug.is_empty() && !slugs.insert(link.details.slug.to_ascii_lowercase()) {
                f.reject(&format!("links.{index}.slug"), "appears more than once in this batch");
            }
        }
    }
}

/// The same links for every affiliate that matches.
#[derive(Debug, Default)]
pub struct LinksForAll {
    pub search: Option<String>,
    pub links: Vec<LinkTemplate>,
}

named! {
    enum TargetStatus {
        Active = "active",
    }
}

#[derive(Default)]
struct AffiliateSearch(Option<String>);

impl Input for AffiliateSearch {
    fn read(&mut self, f: &Fields) {
        f.optional(
            "status",
            choice().about("Only active affiliates get links, whether or not this is sent."),
            &mut TargetStatus::Active,
        );
        f.nullable(
            "search",
            trimmed(limits::TEXT_CHARS).about(
                "Text to find in the name, email or referral code, in any case. By default all match.",
            ),
            &mut self.0,
        );
    }
}

#[derive(Default)]
struct SharedTemplate(LinkTemplate);

impl Input for SharedTemplate {
    fn read(&mut self, f: &Fields) {
        if f.has("slug") {
            f.report("slug", "Slugs are globally unique, so one is generated for each affiliate.");
        }
        if f.has("coupon_code") {
            f.report(
                "coupon_code",
                "Use coupon_code_prefix instead. coupon_code is unique per business and cannot be shared across affiliates.",
            );
        }
        self.0.read(f);
        f.about("slug", "Refused here: a slug is generated for each affiliate's link.");
        f.about("coupon_code", "Refused here: `coupon_code_prefix` gives each affiliate their own code.");
    }
}

impl Input for LinksForAll {
    fn read(&mut self, f: &Fields) {
        let mut filter = AffiliateSearch::default();
        f.nested("affiliate_filter", &mut filter);
        f.about("affiliate_filter", "Which active affiliates get the links. By default all of them.");
        self.search = filter.0;
        let template = object().map(|SharedTemplate(template)| template);
        f.required(
            "links",
            list(template, 1, limits::TEMPLATES_FOR_ALL)
                .about("The links to make for each affiliate, at most 50,000 in all."),
            &mut self.links,
        );
    }
}
