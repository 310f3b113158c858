use schemars::JsonSchema;
use serde::Serialize;
use tributary_domain::ids::{AffiliateId, BatchId, CouponId, LinkId};
use tributary_domain::input::{Fields, Input, count, integer};
use tributary_domain::limits;
use tributary_domain::money::DecimalText;
use tributary_domain::status::Progress;
use tributary_domain::time::Timestamp;
use tributary_domain::tracking::{BatchError, BatchScope, BatchWarning, DiscountKind};

use super::{MetadataView, Sight};
use crate::tracking::batches::{self, AffiliateResult, BatchState};
use crate::tracking::coupons::CountedCoupon;
use crate::tracking::links::CountedLink;
use crate::{Cx, Result, boxed};

#[derive(Serialize, JsonSchema)]
pub struct LinkView {
    /// Names the link in `/v1/links/{id}`.
    id: LinkId,
    /// The affiliate whom the link's clicks credit.
    affiliate_id: AffiliateId,
    /// The end of `/r/{slug}`. It ignores case, and is unique across all businesses.
    slug: String,
    /// Where visitors are sent, with the click id added as the query parameter `tclid`.
    destination_url: String,
    /// The label that reports group the link's clicks under, or null.
    campaign: Option<String>,
    /// Whether the link redirects. An inactive one answers 404.
    is_active: bool,
    /// Clicks so far: one for each visitor and UTC hour, without crawlers and previews.
    click_count: u64,
    /// The address for the affiliate to share. It records the click and redirects.
    tracking_url: String,
    /// The discount code that the link carries, or null.
    discount_code_id: Option<CouponId>,
    /// Your own JSON object as it was sent, or null.
    metadata: Option<MetadataView>,
    /// When the link was made.
    created_at: Timestamp,
}

impl LinkView {
    pub fn within(mut self, sight: &Sight) -> Self {
        sight.limit_metadata(&mut self.metadata);
        self
    }

    pub fn new(cx: &Cx, CountedLink { link, clicks }: CountedLink) -> Self {
        let details = link.details;
        Self {
            id: link.id,
            affiliate_id: link.affiliate_id,
            tracking_url: cx.url(&format!("/r/{}", details.slug)),
            slug: details.slug,
            destination_url: details.destination_url,
            campaign: details.campaign,
            is_active: details.is_active,
            click_count: clicks,
            discount_code_id: details.discount_code_id,
            metadata: MetadataView::of(details.metadata),
            created_at: link.created_at,
        }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct CouponView {
    /// Names the code in `/v1/discount-codes/{id}`, and as a link's `discount_code_id`.
    id: CouponId,
    /// What the customer types at checkout. It matches in any case.
    code: String,
    /// Whether `value` is a percentage or a fixed amount.
    r#type: DiscountKind,
    /// Percent off for `percentage`, or major units of the business's currency off for `fixed`.
    value: DecimalText,
    /// The least amount that validation accepts, in major units of the business's currency, or null.
    min_order: Option<DecimalText>,
    /// The `use_count` at which validation refuses the code. Null is no limit.
    max_uses: Option<u64>,
    /// How many orders have been reported with the code. Validating it is not a use.
    use_count: u64,
    /// After this time validation refuses the code. Null is never.
    expires_at: Option<Timestamp>,
    /// The affiliate who owns the code. Null for one that credits nobody.
    affiliate_id: Option<AffiliateId>,
    /// The shop's own id for the code, such as a Stripe promotion code's, or null.
    external_id: Option<String>,
    /// Whether validation accepts the code. Crediting depends on `credits_owner` instead.
    is_active: bool,
    /// Whether an order that uses the code is credited to its affiliate.
    credits_owner: bool,
    /// When the code was made.
    created_at: Timestamp,
}

impl CouponView {
    pub fn new(cx: &Cx, CountedCoupon { coupon, uses }: CountedCoupon) -> Self {
        let (discount, currency) = (coupon.discount, cx.business.currency);
        Self {
            id: coupon.id,
            code: coupon.code,
            r#type: discount.kind,
            value: discount.kind.text(discount.value, currency),
            min_order: discount.min_order.map(|amount| currency.text(amount)),
            max_uses: discount.max_uses,
            use_count: uses,
            expires_at: discount.expires_at,
            affiliate_id: coupon.affiliate_id,
            external_id: coupon.external_id,
            is_active: coupon.is_active,
            credits_owner: !coupon.credits_nobody,
            created_at: coupon.created_at,
        }
    }
}

/// Which affiliates' results to show. By default all, which many errors can make too large.
#[derive(Clone, Copy, Debug)]
pub struct ResultsWanted {
    after: u64,
    limit: usize,
}

impl ResultsWanted {
    /// As many as a webhook's body carries.
    pub(crate) const SOME: Self = Self { after: 0, limit: 100 };
}

impl Default for ResultsWanted {
    fn default() -> Self {
        Self { after: 0, limit: limits::BATCH_ITEMS }
    }
}

impl Input for ResultsWanted {
    fn read(&mut self, f: &Fields) {
        f.optional(
            "results_after",
            count(0).about("Starts `results` after the affiliate with this id: the last one that you have."),
            &mut self.after,
        );
        f.optional(
            "results_limit",
            integer(0, limits::BATCH_ITEMS)
                .about("The most affiliates to show in `results`. By default all."),
            &mut self.limit,
        );
    }
}

/// What a batch shows once it is over.
#[derive(Default, Serialize, JsonSchema)]
struct Ending {
    /// What became of each affiliate's links, by id. Only in an `all_affiliates` batch that is over.
    #[serde(skip_serializing_if = "Option::is_none")]
    results: Option<Vec<AffiliateResult>>,
    /// The ids of the links made. Only in a `single_affiliate` batch that is over.
    #[serde(skip_serializing_if = "Option::is_none")]
    created_link_ids: Option<Vec<LinkId>>,
    /// Those of `created_link_ids` that still exist, in full. Absent if there are none.
    #[serde(skip_serializing_if = "Option::is_none")]
    created_links: Option<Vec<LinkView>>,
    /// Why links were not made, once the batch is over. In an `all_affiliates` batch those are in `results`,
    /// and this is null unless the batch itself failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    errors: Option<Option<Vec<BatchError>>>,
    /// What was not as asked about the links of a `single_affiliate` batch. Absent if there is nothing.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<BatchWarning>,
}

#[derive(Serialize, JsonSchema)]
pub struct BatchView {
    /// Names the batch in `GET /v1/link-batches/{id}`.
    batch_id: BatchId,
    /// Whether the links are for one affiliate, or for every active one who matched.
    scope: BatchScope,
    /// Poll until this is `completed` or `failed`. A completed batch can still have errors.
    status: Progress,
    /// How many links were asked for, over all the affiliates.
    total_items: u64,
    /// How many links have been made so far.
    created_count: u64,
    /// How many links could not be made so far.
    error_count: u64,
    /// How many affiliates the batch covers, which was settled when it was queued.
    total_affiliates: u64,
    /// How many of those affiliates are done.
    processed_affiliates: u64,
    /// When the batch was queued.
    created_at: Timestamp,
    /// When it completed or failed. Null until then.
    completed_at: Option<Timestamp>,
    #[serde(flatten)]
    ending: Ending,
}

impl BatchView {
    #[boxed]
    pub async fn load(cx: &Cx, state: BatchState, wanted: ResultsWanted) -> Result<Self> {
        let (batch, mut ending) = (&state.batch, Ending::default());
        let failure =
            batch.failure.clone().map(|message| BatchError { index: None, destination_url: None, message });
        if batch.status.is_over() && batch.scope == BatchScope::AllAffiliates {
            ending.results = Some(batches::results(cx, batch.id, wanted.after.into(), wanted.limit).await?);
            ending.errors = Some(failure.map(|failure| vec![failure]));
        } else if batch.status.is_over() {
            let AffiliateResult { created, errors, warnings, .. } =
                batches::results(cx, batch.id, AffiliateId(0), 1).await?.pop().unwrap_or_default();
            ending.warnings = warnings;
            let links = batches::created_links(cx, &created).await?;
            ending.created_links =
                (!links.is_empty()).then(|| links.into_iter().map(|link| LinkView::new(cx, link)).collect());
            (ending.created_link_ids, ending.errors) =
                (Some(created), Some(Some(errors.into_iter().chain(failure).collect())));
        }
        Ok(Self { ending, ..Self::summary(&state) })
    }

    /// Without its results.
    pub fn summary(state: &BatchState) -> Self {
        let batch = &state.batch;
        Self {
            batch_id: batch.id,
            scope: batch.scope,
            status: batch.status,
            total_items: state.total_items(),
            created_count: state.created,
            error_count: state.failed,
            total_affiliates: batch.affiliates,
            processed_affiliates: state.processed_affiliates,
            created_at: batch.created_at,
            completed_at: batch.completed_at,
            ending: Ending::default(),
        }
    }
}
