use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::Result;
use tributary_app::commissions::flows;
use tributary_app::views::Sight;
use tributary_domain::accounts::Permission::{SettingsRead, SettingsWrite};
use tributary_domain::affiliates::{DEFAULT_PROGRAM, TermsKind};
use tributary_domain::commissions::{Condition, ConditionField, Flow, FlowEvent, Operator};
use tributary_domain::denial::Denial;
use tributary_domain::input::{Context, Form, identifier};
use tributary_domain::inputs;
use tributary_domain::money::{DecimalNumber, parse_decimal};
use tributary_domain::time::Timestamp;
use tributary_web::{Bare, Body, Call, Described, Extract, NoContent, Patch, Query, Request, Route};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new(
            "GET /api/v1/flows",
            SettingsRead,
            "List a program's flows, in the order they are tried",
            list,
        ),
        Route::new("POST /api/v1/flows", SettingsWrite, "Create a flow", create)
            .explained(
                "The highest-priority active flow that matches an order prices it, and only a link rule \
                 outranks that. Unlike other amounts, a flow's are in minor units: 7500 is 75.00 USD.",
            )
            .example(
                r#"{
                    "name": "Large orders",
                    "action_type": "flat",
                    "action_value": 7500,
                    "conditions": [{"field": "txn_amount_cents", "op": "gt", "value": 50000}]
                }"#,
            ),
        Route::new("GET /api/v1/flows/{flow}", SettingsRead, "Read a flow", show),
        Route::new("PATCH /api/v1/flows/{flow}", SettingsWrite, "Change a flow", update)
            .explained(
                "`conditions` is replaced whole. A change of `action_type` must send `action_value` too.",
            )
            .example(r#"{"action_type": "percentage", "action_value": 15}"#),
        Route::new("DELETE /api/v1/flows/{flow}", SettingsWrite, "Delete a flow", delete),
    ]
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
enum Comparand {
    Amount(DecimalNumber),
    Text(String),
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
enum Comparands {
    One(Comparand),
    List(Vec<Comparand>),
}

#[derive(Serialize, JsonSchema)]
struct ConditionView {
    /// The fact about the order that is tested.
    field: ConditionField,
    /// How the fact is compared with `value`. Text is compared without case.
    op: Operator,
    /// Text or a number, or for `in` an array of them. `txn_amount_cents` is in minor units of the business's
    /// currency. An email is null to a key without `settings:read` that did not send it.
    value: Option<Comparands>,
}

#[derive(Serialize, JsonSchema)]
struct FlowView {
    /// Names the flow in paths. It starts with `flw_`.
    id: String,
    /// The `name` of the program whose orders the flow prices.
    program_id: String,
    /// A label, which the explanations of orders quote.
    name: String,
    /// `transaction_completed` covers every order, and `subscription_renewed` only renewals.
    event: FlowEvent,
    /// Whether `action_value` is a percentage of the base or a flat amount per order.
    action_type: TermsKind,
    /// A percentage, or for a flat flow minor units of the business's currency.
    action_value: DecimalNumber,
    /// All must hold for the flow to apply. With none, it applies to every order of its `event`.
    conditions: Vec<ConditionView>,
    /// Whether the flow is tried at all.
    active: bool,
    /// Higher flows are tried first, and at a tie the older one.
    priority: i64,
    /// When the flow was made.
    created_at: Timestamp,
}

impl From<Flow> for FlowView {
    fn from(
        Flow {
            id,
            program_id,
            name,
            event,
            action_type,
            action_value,
            conditions,
            priority,
            active,
            created_at,
            ..
        }: Flow,
    ) -> Self {
        let condition = |it: Condition| {
            let one = |value: &String| match parse_decimal(value).filter(|_| it.field.is_number()) {
                Some(number) => Comparand::Amount(DecimalNumber(number)),
                None => Comparand::Text(value.clone()),
            };
            let value = if it.op == Operator::In {
                Comparands::List(it.listed.iter().map(one).collect())
            } else {
                Comparands::One(one(&it.value))
            };
            ConditionView { field: it.field, op: it.op, value: Some(value) }
        };
        let (action_value, conditions) =
            (DecimalNumber::plain(action_value), conditions.into_iter().map(condition).collect());
        Self {
            id,
            program_id,
            name,
            event,
            action_type,
            action_value,
            conditions,
            active,
            priority,
            created_at,
        }
    }
}

impl FlowView {
    fn within(mut self, sight: &Sight) -> Self {
        for (index, condition) in self.conditions.iter_mut().enumerate() {
            let is_hidden = |pointer: String, value: &Comparand| {
                let Comparand::Text(email) = value else { return false };
                let mut email = Some(email.clone());
                sight.limit(&[&pointer], &mut email);
                email.is_none()
            };
            let (pointer, is_email) =
                (format!("/conditions/{index}/value"), condition.field == ConditionField::CustomerEmail);
            condition.value.take_if(|value| match value {
                _ if !is_email => false,
                Comparands::List(all) => {
                    all.iter().zip(0..).any(|(one, place)| is_hidden(format!("{pointer}/{place}"), one))
                }
                Comparands::One(one) => is_hidden(pointer, one),
            });
        }
        self
    }
}

#[derive(Serialize, JsonSchema)]
struct Flows {
    /// All of the program's flows, the highest priority first.
    data: Vec<FlowView>,
}

inputs! {
    struct OfProgram {
        program_id: Option<String> = nullable(identifier()
            .about("A program's `name`, by default `default`. A `program_id` in the body outranks it.")),
    }
}

/// A flow whose program may be named in the query instead.
struct NewFlow(Flow);

impl Extract for NewFlow {
    fn extract(request: &Request, context: Context) -> Result<Self, Denial> {
        let mut form = request.body_form(context)?;
        form.inherit(&Form::from_query(&request.query, context), "program_id", "program_id");
        form.parse().map(Self)
    }

    fn describe(described: &mut Described) {
        <(Query<OfProgram>, Body<Flow>)>::describe(described);
    }
}

async fn list(call: Call, Query(of): Query<OfProgram>) -> Result<Bare<Flows>> {
    let flows = flows::list(&call, of.program_id.as_deref().unwrap_or(DEFAULT_PROGRAM)).await?;
    Ok(Bare(Flows { data: flows.into_iter().map(Into::into).collect() }))
}

async fn create(call: Call, NewFlow(flow): NewFlow) -> Result<Bare<FlowView, 201>> {
    Ok(Bare(FlowView::from(flows::create(&call, flow).await?).within(&call.sight(SettingsRead))))
}

async fn show(call: Call, (): ()) -> Result<Bare<FlowView>> {
    Ok(Bare(flows::get(&call, call.path.get("flow")).await?.into()))
}

async fn update(call: Call, Patch(edit): Patch<Flow>) -> Result<Bare<FlowView>> {
    let flow = flows::update(&call, call.path.get("flow"), &edit).await?;
    Ok(Bare(FlowView::from(flow).within(&call.sight(SettingsRead))))
}

async fn delete(call: Call, (): ()) -> Result<NoContent> {
    flows::delete(&call, call.path.get("flow")).await.map(|()| NoContent)
}
