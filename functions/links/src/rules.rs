use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::tracking::links::rules::{self, CountedRule};
use tributary_app::{Cx, Result};
use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::commissions::{LinkRule, RuleStatus};
use tributary_domain::ids::RuleId;
use tributary_domain::money::DecimalNumber;
use tributary_domain::time::Timestamp;
use tributary_web::{Body, Call, Created, Data, NoContent, Patch, Route};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new(
            "GET /v1/links/{id}/commission-rules",
            AffiliatesRead,
            "List a link's rules, the strongest first",
            list,
        ),
        Route::new("POST /v1/links/{id}/commission-rules", AffiliatesWrite, "Add a rule to a link", create)
            .explained("While it applies, a link's rule outranks every other commission. Renewals use none.")
            .example(r#"{"label": "Launch", "commission_rate": 25, "max_conversions": 100}"#),
        Route::new(
            "PATCH /v1/links/{id}/commission-rules/{rule_id}",
            AffiliatesWrite,
            "Change a link's rule",
            update,
        )
        .example(r#"{"max_conversions": 200}"#),
        Route::new(
            "DELETE /v1/links/{id}/commission-rules/{rule_id}",
            AffiliatesWrite,
            "Delete a link's rule",
            delete,
        ),
    ]
}

#[derive(Serialize, JsonSchema)]
struct RuleView {
    /// Names the rule in paths, as `rule_id`.
    id: RuleId,
    /// A name that the explanations of orders quote, or null.
    label: Option<String>,
    /// The percentage of the base that the rule pays.
    commission_rate: DecimalNumber,
    /// Of a link's rules that apply, the highest wins, and at a tie the older one.
    priority: u64,
    /// The earliest `converted_at` that the rule covers. Null is no bound.
    valid_from: Option<Timestamp>,
    /// The latest `converted_at` that the rule covers. Null is no bound.
    valid_until: Option<Timestamp>,
    /// How many orders the rule may price. Null is no limit.
    max_conversions: Option<u64>,
    /// Orders that the rule has priced. A rejection or a refund does not lower it.
    conversion_count: u64,
    /// The rule's switch. If false, it is `disabled` whatever its dates.
    is_active: bool,
    /// `active` if the rule would apply now, and otherwise why not.
    status: RuleStatus,
    /// When the rule was added.
    created_at: Timestamp,
}

fn view(cx: &Cx, CountedRule { rule, uses }: CountedRule) -> RuleView {
    let status = rule.status(uses, cx.now());
    let LinkRule {
        id,
        label,
        rate,
        priority,
        valid_from,
        valid_until,
        max_conversions,
        is_active,
        created_at,
    } = rule;
    let commission_rate = DecimalNumber::rate(rate);
    RuleView {
        id,
        label,
        commission_rate,
        priority,
        valid_from,
        valid_until,
        max_conversions,
        conversion_count: uses,
        is_active,
        status,
        created_at,
    }
}

async fn list(call: Call, (): ()) -> Result<Data<Vec<RuleView>>> {
    Ok(Data::new(rules::list(&call, call.id()?).await?.into_iter().map(|rule| view(&call, rule)).collect()))
}

async fn create(call: Call, Body(rule): Body<LinkRule>) -> Result<Created<RuleView>> {
    Ok(Created::new(view(&call, rules::create(&call, call.id()?, rule).await?)))
}

async fn update(call: Call, Patch(edit): Patch<LinkRule>) -> Result<Data<RuleView>> {
    Ok(Data::new(view(&call, rules::update(&call, call.id()?, call.id_named("rule_id")?, &edit).await?)))
}

async fn delete(call: Call, (): ()) -> Result<NoContent> {
    rules::delete(&call, call.id()?, call.id_named("rule_id")?).await.map(|()| NoContent)
}
