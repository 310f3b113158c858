use std::collections::HashSet;

use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::orders::Verdict;
use tributary_app::views::OrderView;
use tributary_app::{Result, orders};
use tributary_domain::accounts::Permission::{OrdersRead, OrdersWrite};
use tributary_domain::ids::{AffiliateId, OrderId};
use tributary_domain::input::{Fields, Input, id, list, text};
use tributary_domain::money::DecimalText;
use tributary_domain::orders::OrderStatus;
use tributary_domain::time::Timestamp;
use tributary_domain::{inputs, limits};
use tributary_web::{Body, Call, Data, Route};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new(
            "POST /v1/orders/{id}/approve",
            OrdersWrite,
            "Approve a pending order",
            |call, Body(OrderApproval { notes })| judge(call, Verdict::Approve, notes),
        )
        .explained(
            "Makes the commission available to pay. An order that is not pending, waits for an exchange \
             rate, or is unpaid under `requirePaidOrder` is 409 `INVALID_STATUS`.",
        )
        .example(r#"{"notes": "Delivered and past its return period"}"#),
        Route::new(
            "POST /v1/orders/{id}/reject",
            OrdersWrite,
            "Reject a pending order",
            |call, Body(OrderRejection { reason })| judge(call, Verdict::Reject, reason),
        )
        .explained(
            "The order keeps its `commission_amount`, and nothing is owed. Any status but `pending` is 409 \
             `INVALID_STATUS`: void an approved order instead.",
        )
        .example(r#"{"reason": "A test purchase"}"#),
        Route::new(
            "POST /v1/orders/{id}/void",
            OrdersWrite,
            "Reject an approved order, and take its commission back",
            void,
        )
        .explained(
            "The money is taken back even after a payout, which can make the balance negative. A pending \
             payout keeps its amount until you fail it. Any status but `approved` is 409 `INVALID_STATUS`.",
        )
        .example(r#"{"reason": "Paid with a stolen card"}"#),
        Route::new("POST /v1/orders/bulk-approve", OrdersWrite, "Approve up to 100 orders", approve_all)
            .explained("An order that cannot be approved is counted as skipped, and the rest are approved.")
            .example(r#"{"ids": [1, 2], "notes": "April's review"}"#),
        Route::new("POST /v1/orders/bulk-reject", OrdersWrite, "Reject up to 100 orders", reject_all)
            .explained("An order that cannot be rejected is counted as skipped, and the rest are rejected.")
            .example(r#"{"ids": [1, 2], "reason": "Test purchases"}"#),
        Route::new(
            "POST /v1/orders/{id}/reassign",
            OrdersWrite,
            "Credit an order to an affiliate by hand",
            reassign,
        )
        .explained(
            "Takes a pending or rejected order, or an approved one without an affiliate, unless it is \
             refunded in full. It is priced by today's rules with the guards off, and left `pending`. Its \
             subscription's later renewals follow it.",
        )
        .example(r#"{"affiliate_id": 1, "notes": "The customer named Jane at checkout"}"#),
    ]
}

inputs! {
    pub struct OrderApproval {
        notes: Option<String> = nullable(text(limits::NOTE_CHARS)
            .about("A remark for the order's `history`.")),
    }

    pub struct OrderRejection {
        reason: Option<String> = nullable(text(limits::NOTE_CHARS)
            .about("Why nothing is owed. It goes into the order's `history`.")),
    }

    struct OrderVoid {
        reason: String = required(text(limits::NOTE_CHARS)
            .about("Why the commission is taken back. It goes into the order's `history`.")),
    }

    struct OrderReassignment {
        affiliate_id: AffiliateId = required(id()
            .about("Whom to credit: an active affiliate in an active program.")),
        notes: Option<String> = nullable(text(limits::NOTE_CHARS)
            .about("A remark for the order's `history`.")),
    }
}

/// The orders that one verdict covers.
#[derive(Default)]
struct Bulk(Vec<OrderId>);

impl Input for Bulk {
    fn read(&mut self, f: &Fields) {
        let ids = list(id(), 1, limits::ORDERS_PER_BULK_ACTION)
            .about("Each order's `id` in Tributary, and not the shop's `order_id`. None may come twice.");
        f.required("ids", ids, &mut self.0);
        let mut seen = HashSet::new();
        for (index, _) in self.0.iter().enumerate().filter(|(_, id)| !seen.insert(**id)) {
            f.reject(&format!("ids.{index}"), "field has a duplicate value");
        }
    }
}

#[derive(Serialize, JsonSchema)]
struct Judged {
    /// The order's id in Tributary.
    id: OrderId,
    /// The shop's own id for the order.
    order_id: String,
    /// `approved` or `rejected`, as the verdict left it.
    status: OrderStatus,
    /// In major units of the order's currency. A rejected order keeps it, though nothing is owed.
    commission_amount: DecimalText,
    /// When the verdict was recorded.
    updated_at: Timestamp,
}

async fn judge(call: Call, verdict: Verdict, note: Option<String>) -> Result<Data<Judged>> {
    let order = orders::judge(&call, call.id()?, verdict, note.as_deref()).await?;
    let (commission_amount, order_id) = (order.sale.currency.text(order.commission), order.sale.order_id);
    let message = format!("Order {order_id} {}.", order.status);
    Ok(Data::saying(
        message,
        Judged {
            id: order.id,
            order_id,
            status: order.status,
            commission_amount,
            updated_at: order.updated_at,
        },
    ))
}

#[derive(Serialize, JsonSchema)]
struct Approved {
    /// Orders that this request approved.
    approved_count: usize,
    /// How many `ids` were sent.
    requested_count: usize,
    /// Ids that name no order, or one that cannot be approved.
    skipped_count: usize,
}

async fn approve_all(
    call: Call,
    Body((Bulk(ids), OrderApproval { notes })): Body<(Bulk, OrderApproval)>,
) -> Result<Data<Approved>> {
    let count = orders::judge_all(&call, &ids, Verdict::Approve, notes.as_deref()).await?;
    let counts =
        Approved { approved_count: count, requested_count: ids.len(), skipped_count: ids.len() - count };
    Ok(Data::saying(format!("{count} order(s) approved."), counts))
}

#[derive(Serialize, JsonSchema)]
struct Rejected {
    /// Orders that this request rejected.
    rejected_count: usize,
    /// How many `ids` were sent.
    requested_count: usize,
    /// Ids that name no order, or one that is not pending.
    skipped_count: usize,
}

async fn reject_all(
    call: Call,
    Body((Bulk(ids), OrderRejection { reason })): Body<(Bulk, OrderRejection)>,
) -> Result<Data<Rejected>> {
    let count = orders::judge_all(&call, &ids, Verdict::Reject, reason.as_deref()).await?;
    let counts =
        Rejected { rejected_count: count, requested_count: ids.len(), skipped_count: ids.len() - count };
    Ok(Data::saying(format!("{count} order(s) rejected."), counts))
}

async fn reassign(
    call: Call,
    Body(OrderReassignment { affiliate_id, notes }): Body<OrderReassignment>,
) -> Result<Data<OrderView>> {
    let order = orders::reassign(&call, call.id()?, affiliate_id, notes.as_deref()).await?;
    Ok(Data::new(OrderView::from(order).within(&call.sight(OrdersRead))))
}

async fn void(call: Call, Body(OrderVoid { reason }): Body<OrderVoid>) -> Result<Data<OrderView>> {
    let order = orders::void(&call, call.id()?, &reason).await?;
    Ok(Data::new(OrderView::from(order).within(&call.sight(OrdersRead))))
}
