//! Stripe's events, in the shapes from before and since API version 2025-03-31.

use std::cmp::Reverse;

use super::Reading;
use super::bill::Money;
use super::evidence::{Buyer, Clues, Codes};
use super::json::Object;
use super::payment::Payment;
use super::stripe_reversal::{CreditNote, Dispute, FailedRefund, RefundedSum, Stage};
use super::stripe_sale::{Amounts, invoice_bill, session_bill, subscription_bill};
use crate::time::Timestamp;
use crate::tracking::country_code;

pub(super) fn read(body: &[u8]) -> Result<Reading, String> {
    let event = Object::parse(body)?;
    let kind = event.text("type").ok_or_else(|| event.missing("type"))?;
    if event.is("object", "v2.core.event") {
        let why = "This is a thin event, which holds no amounts. In Stripe, choose snapshot events for this destination.";
        return Ok(Reading::Ignored(why.into()));
    }
    let object = event.object("data.object");
    let at = || -> Result<Timestamp, String> {
        event.unix_time("created")?.ok_or_else(|| event.missing("created"))
    };
    match kind.as_str() {
        "checkout.session.completed" | "checkout.session.async_payment_succeeded" => session(&object, at()?),
        "invoice.paid" => match object.unix_time("status_transitions.paid_at")? {
            Some(paid_at) => invoice(&object, paid_at),
            None => invoice(&object, at()?),
        },
        "invoice_payment.paid" => invoice_payment(&object),
        "charge.refunded" => refunded_charge(&object, money(&object, "amount_refunded")?, at()?),
        "refund.failed" => failed_refund(&object, at()?),
        "refund.updated" | "charge.refund.updated" => match object.text("status").as_deref() {
            Some("failed" | "canceled") => failed_refund(&object, at()?),
            _ => Ok(Reading::Ignored(
                "The refund has not failed, and charge.refunded tells its amount.".into(),
            )),
        },
        "credit_note.created" | "credit_note.updated" | "credit_note.voided" => credit_note(&object),
        "customer.discount.created" | "customer.discount.updated" => Ok(match object.id("promotion_code") {
            Some(promotion) => Reading::Discount { id: object.required_id("id")?, promotion },
            None => Reading::Ignored("The discount was not made from a promotion code.".into()),
        }),
        other if other.starts_with("charge.dispute.") => dispute(&object, at()?),
        _ => Ok(Reading::unused()),
    }
}

/// A payment that so far has only the names that this object gives it.
fn named_by(object: &Object) -> Payment {
    Payment {
        intents: object.id("payment_intent").into_iter().collect(),
        charges: object.id("charge").into_iter().collect(),
        ..Payment::default()
    }
}

/// The first referral code stands.
fn add_metadata(clues: &mut Clues, metadata: &Object) {
    clues.add_clicks(&metadata.text("tclid").unwrap_or_default());
    if clues.referral_code.is_none() {
        clues.referral_code = metadata.label("referral_code");
    }
}

fn promotions(discounts: &[Object]) -> Codes {
    Codes::of(discounts.iter().filter_map(|discount| discount.id("promotion_code")))
}

fn session(session: &Object, at: Timestamp) -> Result<Reading, String> {
    if session.is("mode", "setup") {
        return Ok(Reading::Ignored("The session only saved a payment method.".into()));
    }
    let id = session.required_id("id")?;
    let mut payment = named_by(session);
    payment.invoice = session.id("invoice");
    let email = session.text("customer_details.email").or_else(|| session.text("customer_email"));
    payment.buyer = Buyer::new(session.id("customer"), email, session.label("customer_details.name"), None);

    payment.clues.traffic.country =
        session.text("customer_details.address.country").and_then(|it| country_code(&it));
    payment.clues.add_clicks(&session.text("client_reference_id").unwrap_or_default());
    add_metadata(&mut payment.clues, &session.object("metadata"));
    let mut discounts = session.list("discounts")?;
    for applied in session.list("total_details.breakdown.discounts")? {
        discounts.push(applied.object("discount"));
    }
    payment.clues.promotion_ids = promotions(&discounts);

    // An invoice makes the order, even one that Stripe has yet to write. Otherwise there would be two.
    let has_invoice = payment.invoice.is_some() || session.flag("invoice_creation.enabled") == Some(true);
    if !has_invoice && is_settled(session)? {
        payment.bill = Some(match session.id("subscription") {
            Some(subscription) => subscription_bill(session, &id, subscription, at)?,
            None => session_bill(session, &id, at)?,
        });
    }
    payment.checkout = Some(id);
    Ok(Reading::of(payment))
}

fn is_settled(session: &Object) -> Result<bool, String> {
    match session.text("payment_status").as_deref() {
        Some("paid" | "no_payment_required") => Ok(true),
        Some("unpaid") => Ok(false),
        _ => Err(session.complaint("payment_status", "is missing or is not a known status")),
    }
}

fn invoice(invoice: &Object, paid_at: Timestamp) -> Result<Reading, String> {
    let id = invoice.required_id("id")?;
    let subscription =
        invoice.id("parent.subscription_details.subscription").or_else(|| invoice.id("subscription"));
    let Some(bill) = invoice_bill(invoice, &id, subscription, paid_at)? else {
        return Ok(Reading::Ignored("The invoice's total is negative, so it makes no order.".into()));
    };
    let mut payment = Payment { invoice: Some(id), bill: Some(bill), ..named_by(invoice) };
    for paid in invoice.list("payments.data")?.iter().filter(|paid| paid.is("status", "paid")) {
        payment.merge(named_by(&paid.object("payment")));
    }
    payment.buyer = Buyer::new(
        invoice.id("customer"),
        invoice.text("customer_email"),
        invoice.label("customer_name"),
        None,
    );

    for path in ["metadata", "parent.subscription_details.metadata", "subscription_details.metadata"] {
        add_metadata(&mut payment.clues, &invoice.object(path));
    }
    // A subscription's own lines repeat its metadata, which older invoices have nowhere else.
    for line in invoice.list("lines.data")?.iter().filter(|line| line.is("type", "subscription")) {
        add_metadata(&mut payment.clues, &line.object("metadata"));
    }
    let mut discounts = vec![invoice.object("discount")];
    discounts.extend(invoice.list("discounts")?);
    let applied = invoice.list("total_discount_amounts")?.into_iter().filter_map(|it| it.id("discount"));
    payment.clues.traffic.country = invoice.text("customer_address.country").and_then(|it| country_code(&it));
    payment.clues.discount_ids = Codes::of(invoice.ids("discounts").into_iter().chain(applied));
    payment.clues.promotion_ids = promotions(&discounts);
    Ok(Reading::of(payment))
}

/// Since 2025-03-31 this is the only event that ties a charge to its invoice.
fn invoice_payment(object: &Object) -> Result<Reading, String> {
    let (invoice, mut payment) = (object.required_id("invoice")?, named_by(&object.object("payment")));
    if object.has("amount_paid") && object.has("currency") {
        payment.allotted.insert(invoice.clone(), money(object, "amount_paid")?.amount);
    }
    Ok(Reading::of(Payment { invoice: Some(invoice), ..payment }))
}

fn money(object: &Object, path: &str) -> Result<Money, String> {
    let amounts = Amounts::of(object)?;
    Ok(Money { amount: amounts.unsigned(object, path)?, currency: amounts.currency })
}

fn refunded_charge(
    charge: &Object,
    Money { amount, currency }: Money,
    stated_at: Timestamp,
) -> Result<Reading, String> {
    let id = charge.required_id("id")?;
    let mut payment = Payment { invoice: charge.id("invoice"), ..named_by(charge) };
    let charged =
        money(charge, "amount").ok().map(|it| it.amount).filter(|it| !it.is_zero() && *it >= amount);
    payment.reversals.refunded.insert(id.clone(), RefundedSum { stated_at, amount, currency, charged });
    payment.charges.insert(id);
    Ok(Reading::of(payment))
}

fn failed_refund(refund: &Object, at: Timestamp) -> Result<Reading, String> {
    let mut payment = named_by(refund);
    if payment.names().is_empty() {
        return Err(refund.missing("charge"));
    }
    let amount = money(refund, "amount")?.amount;
    let failure = FailedRefund { failed_at: Reverse(at), charge: refund.id("charge"), amount };
    payment.reversals.failed_refunds.insert(refund.required_id("id")?, failure);
    Ok(Reading::of(payment))
}

/// Its other parts are told elsewhere: a refund by its charge, and credit by the invoice that it covers.
fn credit_note(note: &Object) -> Result<Reading, String> {
    let amounts = Amounts::of(note)?;
    let paid_back =
        Money { amount: amounts.or_zero(note, "out_of_band_amount")?, currency: amounts.currency };
    if paid_back.amount.is_zero() {
        return Ok(Reading::Ignored("The credit note gives no money back outside Stripe.".into()));
    }
    let invoice = note.required_id("invoice")?;
    let mut payment = Payment { invoice: Some(invoice.clone()), ..Payment::default() };
    let state = CreditNote { is_void: note.is("status", "void"), invoice, paid_back };
    payment.reversals.credit_notes.insert(note.required_id("id")?, state);
    Ok(Reading::of(payment))
}

fn dispute(dispute: &Object, stated_at: Timestamp) -> Result<Reading, String> {
    let id = dispute.required_id("id")?;
    let stage = match dispute.text("status").as_deref() {
        Some(status) if status.starts_with("warning_") => Stage::Warning,
        Some("needs_response" | "under_review" | "appeal_needs_response" | "appeal_under_review") => {
            Stage::Open
        }
        Some("won" | "lost" | "prevented") => Stage::Closed,
        _ => return Err(dispute.complaint("status", "is missing or is not a known status")),
    };
    let mut payment = named_by(dispute);
    if payment.names().is_empty() {
        return Err(dispute.missing("charge"));
    }
    let state = Dispute {
        stage,
        stated_at,
        is_won: dispute.is("status", "won"),
        disputed: money(dispute, "amount")?,
    };
    payment.reversals.disputes.insert(id, state);
    Ok(Reading::of(payment))
}
