//! Every kind of record: its name in the table, the lists that it appears in, and what it counts for.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tributary_domain::affiliate::Affiliate;
use tributary_domain::attribution::Tie;
use tributary_domain::batch::{Batch, BatchResult};
use tributary_domain::business::{ApiKey, Business};
use tributary_domain::click::CountedClick;
use tributary_domain::commission::{LinkRules, Product};
use tributary_domain::config::Part;
use tributary_domain::coupon::Coupon;
use tributary_domain::customer::{Customer, Redemption};
use tributary_domain::guards::Visitors;
use tributary_domain::ids::{AffiliateId, BusinessId, Digest, LinkId, PersonId, Sealed};
use tributary_domain::integration::{Filed, Outcome, ProviderEvent};
use tributary_domain::job::{Job, RowError, Task};
use tributary_domain::link::{Link, LinkTemplate};
use tributary_domain::mail::Mail;
use tributary_domain::order::Order;
use tributary_domain::payout::Payout;
use tributary_domain::tally::{Cell, Metric, Scope, Tally};
use tributary_domain::time::{TimeDelta, Timestamp};
use tributary_domain::webhook::{Delivery, Event};
use tributary_domain::{Decimal, ledger, limits};

use crate::rows::{AffiliateRow, CouponRow, DeliveryRow, EventRow, LinkRow, OrderRow, PayoutRow};
use crate::{Item, Placement, Record, Result, Shelf, Tenant, Work, keys};

/// A uniqueness guard that also says who holds the name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pointer<T> {
    pub to: T,
}

/// An item whose existence is all that it says.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Marker {
    pub expires_at: Timestamp,
}

/// The affiliates that share an email.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Person {
    pub id: PersonId,
    /// By program. Deleting an affiliate frees its place.
    pub enrolments: BTreeMap<String, AffiliateId>,
    /// Deleted affiliates, which an erasure must still find.
    pub former: Vec<AffiliateId>,
}

/// All that a redirect needs. Without a target it is a tombstone that keeps the slug for its business.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Route {
    pub business: BusinessId,
    pub target: Option<Target>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Target {
    pub link_id: LinkId,
    pub affiliate_id: AffiliateId,
    pub destination_url: String,
    pub campaign: Option<String>,
    pub is_active: bool,
}

/// What a request with an `Idempotency-Key` made.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Receipt {
    pub request: Digest,
    /// JSON: the record's id, or the record itself if it holds no personal data.
    pub made: String,
    pub expires_at: Timestamp,
}

/// Changes to deferred counters. The transaction that folds it deletes it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Change {
    pub id: String,
    pub cells: Vec<Cell>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Templates(pub Vec<LinkTemplate>);

/// One page of the affiliates that a batch is for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Roster(pub Vec<AffiliateId>);

/// Part of an uploaded file, kept until its import ends.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FilePiece {
    pub content: Sealed,
    pub expires_at: Timestamp,
}

/// The bad rows that one step of an import met.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RowErrors(pub Vec<RowError>);

/// The top of a ranking that was too large to work out for every request.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ranking {
    pub as_of: Timestamp,
    pub places: Vec<Place>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Place {
    pub affiliate_id: AffiliateId,
    pub earned: Decimal,
    pub clicks: u64,
    pub conversions: u64,
}

fn listed(
    id: u64,
    time: Timestamp,
    shelves: impl IntoIterator<Item = Option<Shelf>>,
    row: &impl Serialize,
) -> Placement {
    let shelves = shelves.into_iter().flatten().map(|shelf| (shelf, keys::position(time, id))).collect();
    Placement { shelves, id, row: serde_json::to_string(row).ok(), ..Placement::default() }
}

fn expiring(at: Timestamp) -> Placement {
    Placement { expires: Some(at), ..Placement::default() }
}

fn due(at: Option<Timestamp>, work: Work) -> Placement {
    Placement { due: at.map(|at| (at, work)), ..Placement::default() }
}

impl<T: Serialize + DeserializeOwned + Clone + Send + Sync + 'static> Record for Pointer<T> {
    const KIND: &'static str = "pointer";
}

/// Declares the records, and [`tally_of`] over all of them, so that an audit cannot miss a kind.
macro_rules! records {
    ($($record:ty = $kind:literal $(, placed $placement:expr)? $(, counted $tally:expr)?;)*) => {
        $(impl Record for $record {
            const KIND: &'static str = $kind;

            $(fn placement(&self, t: Tenant) -> Placement {
                let placement: fn(&Self, Tenant) -> Placement = $placement;
                placement(self, t)
            })?

            $(fn tally(&self, tally: &mut Tally) {
                let count: fn(&Self, &mut Tally) = $tally;
                count(self, tally);
            })?
        })*

        /// Reads an item as the record that it is, and adds what it counts for.
        pub fn tally_of(item: &Item, tally: &mut Tally) -> Result<()> {
            $(if item.is::<$record>() {
                Record::tally(&item.value::<$record>()?, tally);
            })*
            Ok(())
        }
    };
}

records! {
    Business = "business";
    Part = "config";
    ApiKey = "api_key";
    Person = "person";
    Route = "route";
    LinkRules = "link_rules";
    Tie = "subscription";
    Visitors = "visitors";
    Templates = "batch_templates";
    Roster = "batch_roster";
    Filed = "payment", placed place_payment;
    RowErrors = "import_errors";
    FilePiece = "import_file", placed |piece, _| expiring(piece.expires_at);
    ProviderEvent = "provider_event", placed place_provider_event;
    Event = "event", placed |event, _| due(Some(event.at), Work::Announce(event.id.clone()));
    Delivery = "delivery", placed place_delivery;
    Mail = "mail", placed |mail, _| due(Some(mail.due_at), Work::Mail(mail.id.clone()));
    Marker = "marker", placed |marker, _| expiring(marker.expires_at);
    Receipt = "receipt", placed |receipt, _| expiring(receipt.expires_at);
    Ranking = "ranking", placed |ranking, _| expiring(ranking.as_of + TimeDelta::minutes(limits::RANKING_MINUTES));
    Change = "change", placed |change, _| due(Some(Timestamp::default()), Work::Fold(change.id.clone()));
    Batch = "batch", placed |batch, _| due(batch.due_at, Work::FanOut(batch.id));
    Job = "job", placed place_job;
    BatchResult = "batch_result", counted BatchResult::tally;
    Customer = "customer", counted Customer::tally;
    ledger::Entry = "entry", counted ledger::Entry::tally;
    Redemption = "redemption", counted |spent, tally| tally.add(Scope::Wallet(spent.wallet.clone()), Metric::Credit, -spent.amount);
    Affiliate = "affiliate", placed place_affiliate, counted Affiliate::tally;
    Link = "link", placed place_link, counted Link::tally;
    Order = "order", placed place_order, counted Order::tally;
    Payout = "payout", placed place_payout, counted Payout::tally;
    Coupon = "coupon", placed place_coupon, counted |_, tally| tally.add(Scope::Business, Metric::Coupons, 1);
    Product = "product", placed place_product, counted |_, tally| tally.add(Scope::Business, Metric::Products, 1);
    CountedClick = "click",
        placed |click, _| expiring(click.counted_at + TimeDelta::days(limits::CLICK_RETENTION_DAYS)),
        counted CountedClick::tally;
}

fn place_affiliate(affiliate: &Affiliate, t: Tenant) -> Placement {
    if affiliate.is_deleted() {
        return Placement::default();
    }
    let profile = affiliate.profile.clone();
    let row = AffiliateRow {
        id: affiliate.id,
        status: affiliate.status,
        name: profile.name,
        email: profile.email,
        code: profile.referral_code,
        tracking_id: profile.tracking_id,
        program: profile.program_id,
        group: profile.group_id,
        external_id: profile.external_user_id,
        rate: affiliate.commission_rate(),
    };
    let shelves = [Some(keys::affiliates(t)), Some(keys::affiliates_by_status(t, affiliate.status))];
    listed(affiliate.id.0, affiliate.created_at, shelves, &row)
}

fn place_link(link: &Link, t: Tenant) -> Placement {
    if link.is_deleted() {
        return Placement::default();
    }
    let details = link.details.clone();
    let campaign = details.campaign.as_ref().map(|campaign| keys::links_in_campaign(t, campaign));
    let row = LinkRow {
        id: link.id,
        slug: details.slug,
        url: details.destination_url,
        campaign: details.campaign,
        active: details.is_active,
    };
    listed(
        link.id.0,
        link.created_at,
        [Some(keys::links(t)), Some(keys::links_of(t, link.affiliate_id)), campaign],
        &row,
    )
}

fn place_coupon(coupon: &Coupon, t: Tenant) -> Placement {
    let shelves = [Some(keys::coupons(t)), coupon.affiliate_id.map(|owner| keys::coupons_of(t, owner))];
    listed(
        coupon.id.0,
        coupon.created_at,
        shelves,
        &CouponRow { code: coupon.code.clone(), active: coupon.is_active },
    )
}

fn place_product(product: &Product, t: Tenant) -> Placement {
    // A sort key holds 1,024 bytes, and an id up to 1,020.
    Placement { shelves: vec![(keys::products(t), product.product_id.clone())], ..Placement::default() }
}

fn place_order(order: &Order, t: Tenant) -> Placement {
    let row = OrderRow {
        id: order.id,
        order_id: order.sale.order_id.clone(),
        affiliate: order.affiliate_id,
        status: order.status,
        total: order.sale.order_total,
        commission: order.commission,
        person: order.person(),
    };
    let owner = order.affiliate_id.map(|affiliate| keys::orders_of(t, affiliate));
    let shelves = [Some(keys::orders(t)), Some(keys::orders_by_status(t, order.status)), owner];
    let due = order.approve_at.map(|at| (at, Work::Review(order.id)));
    Placement { due, ..listed(order.id.0, order.sale.converted_at, shelves, &row) }
}

fn place_payout(payout: &Payout, t: Tenant) -> Placement {
    let reported_at = payout.reported_at();
    let row = PayoutRow {
        id: payout.id,
        status: payout.status,
        currency: payout.currency,
        run: payout.run_id,
        reported_at,
    };
    let shelves = [Some(keys::payouts(t)), Some(keys::payouts_of(t, payout.affiliate_id))];
    let mut placement = listed(payout.id.0, payout.created_at, shelves, &row);
    placement
        .shelves
        .push((keys::payouts_by_status(t, payout.status), keys::position(reported_at, payout.id.0)));
    placement
}

fn place_job(job: &Job, t: Tenant) -> Placement {
    let runs = matches!(job.task, Task::PayoutRun(_)).then(|| keys::payout_runs(t));
    let is_kept = matches!(job.task, Task::PayoutRun(_) | Task::Import(_));
    let expires =
        job.completed_at.filter(|_| !is_kept).map(|at| at + TimeDelta::days(limits::LOG_RETENTION_DAYS));
    Placement {
        due: job.due_at.map(|at| (at, Work::Job(job.id))),
        expires,
        ..listed(job.id.0, job.created_at, [runs], &())
    }
}

fn place_provider_event(event: &ProviderEvent, t: Tenant) -> Placement {
    let row = EventRow { outcome: event.outcome, has_body: event.body.is_some() };
    let work = Work::Hook { provider: event.provider, event: event.id.clone() };
    // An event that was not understood stays until someone has seen to it.
    let is_open = matches!(event.outcome, Outcome::Received | Outcome::Failed);
    Placement {
        shelves: vec![(
            keys::provider_events(t, event.provider),
            format!("{}#{}", event.received_at, event.id),
        )],
        due: (event.outcome == Outcome::Received).then_some((Timestamp::default(), work)),
        expires: (!is_open).then(|| event.received_at + TimeDelta::days(limits::LOG_RETENTION_DAYS)),
        ..listed(0, event.received_at, [], &row)
    }
}

fn place_delivery(delivery: &Delivery, t: Tenant) -> Placement {
    let row = DeliveryRow {
        status: delivery.status,
        affiliate: delivery.affiliate_id,
        person: delivery.person.clone(),
    };
    let shelves = [Some(keys::deliveries(t)), Some(keys::deliveries_to(t, delivery.webhook_id))];
    Placement {
        due: delivery
            .due_at
            .map(|at| (at, Work::Deliver { webhook: delivery.webhook_id, delivery: delivery.id })),
        expires: Some(delivery.created_at + TimeDelta::days(limits::LOG_RETENTION_DAYS)),
        ..listed(delivery.id.0, delivery.created_at, shelves, &row)
    }
}

fn place_payment(filed: &Filed, t: Tenant) -> Placement {
    let Filed::Payment(file) = filed else { return Placement::default() };
    let Some(person) = file.people.first() else { return Placement::default() };
    let shelves = vec![(keys::payments(t), format!("{}#{}", person.0, file.payment.names().concat()))];
    Placement {
        shelves,
        ..listed(person.0.bytes().map(u64::from).sum(), Timestamp::default(), [], &file.people)
    }
}
