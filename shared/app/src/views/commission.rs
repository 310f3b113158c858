use schemars::JsonSchema;
use serde::Serialize;
use tributary_domain::commissions::{Audience, Flag, Source};
use tributary_domain::ids::{AffiliateId, CommissionId, LeadId, OrderId};
use tributary_domain::money::{Currency, DecimalText};
use tributary_domain::orders::{CommissionDetail, CommissionKind, OrderStatus};
use tributary_domain::time::Timestamp;

#[derive(Serialize, JsonSchema)]
struct CommissionExplanation {
    /// For a sale, what could earn, in major units. Null for other kinds.
    base: Option<DecimalText>,
    /// For a sale, the kind of rule that priced it. Null if none did, and for other kinds.
    source: Option<Source>,
    /// Sentences that tell why it is this amount. Show them, and do not parse them.
    steps: Vec<String>,
}

// Release 1 gave this name to the schema of a program's commission.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "EarnedCommission")]
pub struct CommissionView {
    /// Names the commission in paths, ledger entries and postbacks. Treat it as opaque text.
    id: CommissionId,
    /// What earned it: a `sale`, a `lead`, a `milestone`, or a `recruit`'s sale.
    kind: CommissionKind,
    /// Who earns it.
    affiliate_id: AffiliateId,
    /// After refunds, in major units of `currency`. It is owed only while it is pending or approved.
    amount: DecimalText,
    /// The order's currency for `sale` and `recruit`, and otherwise the business's.
    currency: Currency,
    /// It can be paid out once it is `approved`. `cancelled` means that what earned it was undone.
    status: OrderStatus,
    /// Signs of abuse. With any, it is never approved automatically.
    flags: Vec<Flag>,
    /// Tributary's `id` of the order behind it, or of the one that crossed the milestone. Null for a lead.
    order_id: Option<OrderId>,
    /// The lead behind it. Null for other kinds.
    lead_id: Option<LeadId>,
    /// When it was earned, which starts the hold.
    earned_at: Timestamp,
    /// When it is to be approved automatically. Null if it is not going to be.
    approve_at: Option<Timestamp>,
    /// Why it is this amount. Later changes to the rules do not alter it.
    explanation: CommissionExplanation,
}

impl From<CommissionDetail> for CommissionView {
    fn from(detail: CommissionDetail) -> Self {
        let (it, order) = (&detail.commission, detail.order.as_deref());
        let steps = order.map_or_else(
            || detail.explained(Audience::Merchant, |_| None),
            |it| it.explanation(Audience::Merchant),
        );
        Self {
            id: it.id,
            kind: it.kind(),
            affiliate_id: it.affiliate_id,
            amount: it.currency.text(it.amount),
            currency: it.currency,
            status: it.status,
            flags: it.flags(),
            order_id: it.order_id(),
            lead_id: it.lead_id(),
            earned_at: it.earned_at,
            approve_at: it.approve_at,
            explanation: CommissionExplanation {
                base: order.map(|order| it.currency.text(order.price.base)),
                source: order.and_then(|order| order.price.source),
                steps,
            },
        }
    }
}
