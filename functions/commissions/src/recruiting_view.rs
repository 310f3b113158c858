//! The JSON of a program's `application` and `starter`.

use schemars::JsonSchema;
use serde::Serialize;
use tributary_domain::affiliates::{Application, ApplicationQuestion, QuestionKind};
use tributary_domain::money::DecimalNumber;
use tributary_domain::tracking::{DiscountKind, Starter, StarterCoupon};

#[derive(Serialize, JsonSchema)]
struct QuestionView {
    /// Names the answer in an affiliate's `answers`.
    id: String,
    /// The question as the applicant reads it.
    label: String,
    /// Whether the answer is `text`, a `url` or a `choice` of `options`.
    r#type: QuestionKind,
    /// What a `choice` offers. Absent for the other types.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    options: Vec<String>,
    /// Whether the join page insists on an answer.
    required: bool,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct ApplicationView {
    /// The join page's heading, or null for the standard one.
    headline: Option<String>,
    /// Markdown below the heading, or null.
    body: Option<String>,
    /// What applicants are asked, in order.
    questions: Vec<QuestionView>,
    /// The Markdown that affiliates accept, or null.
    terms: Option<String>,
    /// Whether applicants become active unreviewed.
    auto_approve: bool,
}

impl From<Application> for ApplicationView {
    fn from(Application { headline, body, questions, terms, auto_approve }: Application) -> Self {
        let view = |ApplicationQuestion { id, label, kind, options, is_required }| QuestionView {
            id,
            label,
            r#type: kind,
            options,
            required: is_required,
        };
        Self { headline, body, questions: questions.into_iter().map(view).collect(), terms, auto_approve }
    }
}

#[derive(Serialize, JsonSchema)]
struct StarterCouponView {
    /// Each affiliate's code is `PREFIX-REFERRALCODE`.
    prefix: String,
    /// Whether `value` is a percentage or a fixed amount.
    r#type: DiscountKind,
    /// Percent off, or major units of the business's currency off.
    value: DecimalNumber,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct StarterView {
    /// Where the link leads.
    destination_url: String,
    /// The discount code that comes with it, or null.
    coupon: Option<StarterCouponView>,
}

impl From<Starter> for StarterView {
    fn from(Starter { destination_url, coupon }: Starter) -> Self {
        let view = |StarterCoupon { prefix, kind, value }| StarterCouponView {
            prefix,
            r#type: kind,
            value: DecimalNumber(value),
        };
        Self { destination_url, coupon: coupon.map(view) }
    }
}
