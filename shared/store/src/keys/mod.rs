//! Every key in the table. No key is spelled anywhere else.
//!
//! Numbers in sort keys are zero-padded. Users' text is hashed, except where it is the whole
//! tail of a key and so cannot run into another part.

mod counters;
mod key;
mod shelf;

use std::marker::PhantomData;

use base64::Engine;
use tributary_domain::affiliate::{Affiliate, AffiliateStatus};
use tributary_domain::batch::{Batch, BatchResult, PROGRESS_SHARDS};
use tributary_domain::business::{ApiKey, Business};
use tributary_domain::click::{Click, CountedClick};
use tributary_domain::commission::{LinkRules, Product};
use tributary_domain::config::Part;
use tributary_domain::coupon::{Coupon, CouponSummary};
use tributary_domain::customer::{Customer, Redemption};
use tributary_domain::guards::Visitors;
use tributary_domain::ids::*;
use tributary_domain::integration::{Filed, ProviderEvent};
use tributary_domain::job::Job;
use tributary_domain::link::Link;
use tributary_domain::mail::Mail;
use tributary_domain::order::{Order, OrderStatus};
use tributary_domain::payout::{Payout, PayoutStatus};
use tributary_domain::payout_method::PayoutMethod;
use tributary_domain::provider::Provider;
use tributary_domain::time::{Day, Timestamp};
use tributary_domain::webhook::{Delivery, Event};
use tributary_domain::{attribution, ledger};

pub use self::counters::*;
pub use self::key::{At, Key, Tenant};
pub use self::shelf::{Index, Shelf};
use crate::records::{
    Change, FilePiece, Marker, Person, Pointer, Ranking, Receipt, Roster, Route, RowErrors, Templates,
};

/// How many partitions the due index has.
const DUE_SHARDS: u64 = 8;
/// The sort key of an item that is alone in its partition, or heads it.
const ONLY: &str = "-";

fn at<T>(pk: String, sk: impl Into<String>) -> At<T> {
    At(Key { pk, sk: sk.into() }, PhantomData)
}

fn hash(text: &str) -> String {
    let digest = ring::digest::digest(&ring::digest::SHA256, text.as_bytes());
    base64::engine::general_purpose::URL_SAFE_NO_PAD.encode(&digest.as_ref()[..18])
}

fn hash_case_blind(text: &str) -> String {
    hash(&text.to_lowercase())
}

pub fn padded(number: u64) -> String {
    format!("{number:016}")
}

/// Where a record stands in a list: by time, then by id.
pub fn position(time: Timestamp, id: u64) -> String {
    format!("{time}#{}", padded(id))
}

// Across businesses.

pub fn business_slug(slug: &str) -> At<Pointer<BusinessId>> {
    at("BUSINESSES".into(), hash_case_blind(slug))
}

pub fn businesses() -> Shelf {
    Shelf::table("BUSINESSES".into(), "")
}

pub fn link_slug(slug: &str) -> At<Route> {
    at(format!("SLUG#{}", slug.to_ascii_lowercase()), ONLY)
}

pub(crate) fn due() -> Shelf {
    Shelf::sharded(Some(Index::Due), "DUE", DUE_SHARDS)
}

/// `None` numbers the businesses themselves.
pub(crate) fn sequence(t: Option<Tenant>, name: &str) -> Key {
    Key { pk: t.map_or(format!("SEQ#{name}"), |t| format!("{t}#SEQ#{name}")), sk: ONLY.into() }
}

// A business's configuration and credentials.

/// The item's version is the version of the whole configuration.
pub fn business(id: BusinessId) -> At<Business> {
    at(format!("B{id}#CFG"), "META")
}

pub fn config(t: Tenant) -> Shelf {
    Shelf::table(format!("{t}#CFG"), "PART#")
}

pub fn config_part(t: Tenant, part: &Part) -> At<Part> {
    let name = match part {
        Part::General(_) => "general".into(),
        Part::Program(program) => format!("program#{}", program.name),
        Part::Flow(flow) => format!("flow#{}", flow.id),
        Part::Group(group) => format!("group#{}", group.id),
        Part::Webhook(webhook) => format!("webhook#{}", webhook.id),
        Part::Integration(integration) => format!("integration#{}", integration.provider),
    };
    at(format!("{t}#CFG"), format!("PART#{name}"))
}

pub fn api_key(business: BusinessId, id: &str) -> At<ApiKey> {
    at(format!("B{business}#KEYS"), hash(id))
}

pub fn api_keys(t: Tenant) -> Shelf {
    Shelf::table(format!("{t}#KEYS"), "")
}

pub fn rate_window(business: BusinessId, subject: &str, window: i64) -> Key {
    Key { pk: format!("B{business}#RL#{}#{window}", hash(subject)), sk: ONLY.into() }
}

pub fn receipt(t: Tenant, api_key: &str, path: &str, idempotency_key: &str) -> At<Receipt> {
    at(format!("{t}#IDEM#{}", hash(&format!("{api_key}\n{path}\n{idempotency_key}"))), ONLY)
}

/// Says that something which must happen only once has happened.
pub fn once(business: BusinessId, what: &str) -> At<Marker> {
    at(format!("B{business}#ONCE#{}", hash(what)), ONLY)
}

// Affiliates and their money.

pub fn affiliate(t: Tenant, id: AffiliateId) -> At<Affiliate> {
    at(format!("{t}#A#{id}"), ONLY)
}

pub fn affiliates(t: Tenant) -> Shelf {
    Shelf::sharded(Some(Index::List), &format!("{t}#A"), t.shards)
}

pub fn affiliates_by_status(t: Tenant, status: AffiliateStatus) -> Shelf {
    Shelf::sharded(Some(Index::Facet), &format!("{t}#A#{status}"), t.shards)
}

pub fn person(t: Tenant, email: &Digest) -> At<Person> {
    at(format!("{t}#U#person#{}", email.0), ONLY)
}

/// Referral codes and tracking ids share this namespace.
pub fn affiliate_code(t: Tenant, code: &str) -> At<Pointer<AffiliateId>> {
    at(format!("{t}#U#code#{}", hash_case_blind(code)), ONLY)
}

pub fn entry(t: Tenant, entry: &ledger::Entry) -> At<ledger::Entry> {
    at(format!("{t}#A#{}", entry.affiliate_id), format!("E#{}", position(entry.created_at, entry.id.0)))
}

pub fn ledger(t: Tenant, affiliate: AffiliateId) -> Shelf {
    Shelf::table(format!("{t}#A#{affiliate}"), "E#")
}

pub fn payout(t: Tenant, id: PayoutId) -> At<Payout> {
    at(format!("{t}#P#{id}"), ONLY)
}

pub fn payouts(t: Tenant) -> Shelf {
    Shelf::sharded(Some(Index::List), &format!("{t}#P"), t.shards)
}

pub fn payouts_of(t: Tenant, affiliate: AffiliateId) -> Shelf {
    Shelf::index(Index::Owner, format!("{t}#P#{affiliate}"))
}

/// In the order of the time that reports file them under.
pub fn payouts_by_status(t: Tenant, status: PayoutStatus) -> Shelf {
    Shelf::sharded(Some(Index::Facet), &format!("{t}#P#{status}"), t.shards)
}

pub fn run_payout(
    t: Tenant,
    run: JobId,
    method: PayoutMethod,
    part: u64,
    payout: PayoutId,
) -> At<Pointer<PayoutId>> {
    at(format!("{t}#J#{run}"), format!("P#{method}#{}#{}", padded(part), padded(payout.0)))
}

/// A run's payouts: all, those of a method, or those of one part of a method's file.
pub fn run_payouts(t: Tenant, run: JobId, method: Option<(PayoutMethod, Option<u64>)>) -> Shelf {
    let prefix = match method {
        None => "P#".into(),
        Some((method, None)) => format!("P#{method}#"),
        Some((method, Some(part))) => format!("P#{method}#{}#", padded(part)),
    };
    Shelf::table(format!("{t}#J#{run}"), prefix)
}

// Links, coupons and clicks.

pub fn link(t: Tenant, id: LinkId) -> At<Link> {
    at(format!("{t}#L#{id}"), ONLY)
}

pub fn link_rules(t: Tenant, id: LinkId) -> At<LinkRules> {
    at(format!("{t}#L#{id}"), "RULES")
}

pub fn links(t: Tenant) -> Shelf {
    Shelf::sharded(Some(Index::List), &format!("{t}#L"), t.shards)
}

pub fn links_of(t: Tenant, affiliate: AffiliateId) -> Shelf {
    Shelf::index(Index::Owner, format!("{t}#L#{affiliate}"))
}

pub fn links_in_campaign(t: Tenant, campaign: &str) -> Shelf {
    Shelf::sharded(Some(Index::Facet), &format!("{t}#L#{}", hash(campaign)), t.shards)
}

/// The click counters of all links that have had a click, each under its padded id.
pub fn link_clicks(t: Tenant) -> Shelf {
    Shelf::table(format!("{t}#N"), "")
}

pub fn click(t: Tenant, click: &Click) -> At<CountedClick> {
    at(format!("{t}#C#{}#{}#{}", click.link_id.unwrap_or_default(), click.hour(), click.number), ONLY)
}

pub fn coupon(t: Tenant, id: CouponId) -> At<Coupon> {
    at(format!("{t}#D#{id}"), ONLY)
}

pub fn coupons(t: Tenant) -> Shelf {
    Shelf::sharded(Some(Index::List), &format!("{t}#D"), t.shards)
}

pub fn coupons_of(t: Tenant, affiliate: AffiliateId) -> Shelf {
    Shelf::index(Index::Owner, format!("{t}#D#{affiliate}"))
}

pub fn coupon_code(t: Tenant, code: &str) -> At<Pointer<CouponSummary>> {
    at(format!("{t}#U#coupon#{}", hash_case_blind(code)), ONLY)
}

pub fn coupon_external_id(t: Tenant, external_id: &str) -> At<Pointer<CouponId>> {
    at(format!("{t}#U#promotion#{}", hash(external_id)), ONLY)
}

/// Says that an active link carries the coupon.
pub fn coupon_link(t: Tenant, coupon: CouponId, link: &Link) -> At<Pointer<LinkId>> {
    at(format!("{t}#D#{coupon}"), format!("L#{}#{}", link.affiliate_id, padded(link.id.0)))
}

/// One affiliate's active links that carry the coupon, oldest first.
pub fn coupon_links(t: Tenant, coupon: CouponId, affiliate: AffiliateId) -> Shelf {
    Shelf::table(format!("{t}#D#{coupon}"), format!("L#{affiliate}#"))
}

pub fn batch(t: Tenant, id: BatchId) -> At<Batch> {
    at(format!("{t}#LB#{id}"), ONLY)
}

pub fn batch_templates(t: Tenant, id: BatchId, chunk: usize) -> At<Templates> {
    at(format!("{t}#LB#{id}"), format!("T#{chunk:04}"))
}

pub fn batch_roster_page(t: Tenant, id: BatchId, page: usize) -> At<Roster> {
    at(format!("{t}#LB#{id}"), format!("A#{page:04}"))
}

pub fn batch_roster(t: Tenant, id: BatchId) -> Shelf {
    Shelf::table(format!("{t}#LB#{id}"), "A#")
}

pub fn batch_result(t: Tenant, id: BatchId, affiliate: AffiliateId, chunk: usize) -> At<BatchResult> {
    at(batch_results(t, id).partition_for(affiliate.0).into(), format!("{}#{chunk:04}", padded(affiliate.0)))
}

/// In the order of the affiliates' padded ids.
pub fn batch_results(t: Tenant, id: BatchId) -> Shelf {
    Shelf::sharded(None, &format!("{t}#LB#{id}#R"), PROGRESS_SHARDS.into())
}

// Orders and customers.

pub fn order(t: Tenant, id: OrderId) -> At<Order> {
    at(format!("{t}#O#{id}"), ONLY)
}

pub fn order_number(t: Tenant, order_id: &str) -> At<Pointer<OrderId>> {
    at(format!("{t}#U#order#{}", hash(order_id)), ONLY)
}

pub fn orders(t: Tenant) -> Shelf {
    Shelf::sharded(Some(Index::List), &format!("{t}#O"), t.shards)
}

pub fn orders_of(t: Tenant, affiliate: AffiliateId) -> Shelf {
    Shelf::index(Index::Owner, format!("{t}#O#{affiliate}"))
}

pub fn orders_by_status(t: Tenant, status: OrderStatus) -> Shelf {
    Shelf::sharded(Some(Index::Facet), &format!("{t}#O#{status}"), t.shards)
}

pub fn subscription(t: Tenant, subscription_id: &str) -> At<attribution::Tie> {
    at(format!("{t}#U#subscription#{}", hash(subscription_id)), ONLY)
}

/// Says that an order of this subscription found no affiliate, so that late evidence can reach it.
pub fn untied_order(t: Tenant, subscription_id: &str, order: &Order) -> At<Pointer<OrderId>> {
    at(subscription(t, subscription_id).0.pk, format!("O#{}", position(order.sale.period_start, order.id.0)))
}

/// In the order of their billing periods.
pub fn untied_orders(t: Tenant, subscription_id: &str) -> Shelf {
    Shelf::table(subscription(t, subscription_id).0.pk, "O#")
}

pub fn customer(t: Tenant, digest: &Digest) -> At<Customer> {
    at(format!("{t}#U#customer#{}", digest.0), ONLY)
}

pub fn visitors(t: Tenant, affiliate: AffiliateId, day: Day, address: &Digest) -> At<Visitors> {
    at(format!("{t}#U#address#{affiliate}#{day}#{}", address.0), ONLY)
}

pub fn redemption(t: Tenant, wallet: &Digest, reference: &str) -> At<Redemption> {
    at(format!("{t}#W#{}", wallet.0), format!("R#{}", hash(reference)))
}

pub fn product(t: Tenant, product_id: &str) -> At<Product> {
    at(format!("{t}#PR#{}", hash(product_id)), ONLY)
}

pub fn products(t: Tenant) -> Shelf {
    Shelf::index(Index::List, format!("{t}#PR"))
}

// What comes from providers and goes out to others.

pub fn provider_event(t: Tenant, provider: Provider, id: &str) -> At<ProviderEvent> {
    at(format!("{t}#EV#{provider}#{}", hash(id)), ONLY)
}

pub fn provider_events(t: Tenant, provider: Provider) -> Shelf {
    Shelf::index(Index::List, format!("{t}#EV#{provider}"))
}

pub fn payment(t: Tenant, provider: Provider, name: &str) -> At<Filed> {
    at(format!("{t}#PAY#{provider}#{}", hash(name)), ONLY)
}

/// The payments that hold an email.
pub fn payments(t: Tenant) -> Shelf {
    Shelf::sharded(Some(Index::List), &format!("{t}#PAY"), t.shards)
}

pub fn event(t: Tenant, id: &str) -> At<Event> {
    at(format!("{t}#OUT#{id}"), ONLY)
}

pub fn delivery(t: Tenant, id: DeliveryId) -> At<Delivery> {
    at(format!("{t}#DL#{id}"), ONLY)
}

pub fn deliveries(t: Tenant) -> Shelf {
    Shelf::sharded(Some(Index::List), &format!("{t}#DL"), t.shards)
}

pub fn deliveries_to(t: Tenant, webhook: WebhookId) -> Shelf {
    Shelf::index(Index::Owner, format!("{t}#DL#{webhook}"))
}

pub fn mail(t: Tenant, id: &str) -> At<Mail> {
    at(format!("{t}#MAIL#{id}"), ONLY)
}

// Background work.

pub fn job(t: Tenant, id: JobId) -> At<Job> {
    at(format!("{t}#J#{id}"), ONLY)
}

pub fn import_piece(t: Tenant, id: JobId, piece: usize) -> At<FilePiece> {
    at(format!("{t}#J#{id}"), format!("F#{piece:04}"))
}

pub fn import_errors_from(t: Tenant, id: JobId, row: u64) -> At<RowErrors> {
    at(format!("{t}#J#{id}"), format!("E#{}", padded(row)))
}

pub fn import_errors(t: Tenant, id: JobId) -> Shelf {
    Shelf::table(format!("{t}#J#{id}"), "E#")
}

pub fn payout_runs(t: Tenant) -> Shelf {
    Shelf::index(Index::List, format!("{t}#RUN"))
}

pub fn change(t: Tenant, id: &str) -> At<Change> {
    at(format!("{t}#X#{id}"), ONLY)
}

pub fn ranking(t: Tenant, query: &str) -> At<Ranking> {
    at(format!("{t}#RANK#{}", hash(query)), ONLY)
}
