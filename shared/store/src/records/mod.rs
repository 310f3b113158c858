//! One file for each kind of record: its keys, its row in the indexes, its placement and its tally.
//!
//! A row holds what lists filter, search and sort by.

pub(crate) mod affiliate;
pub(crate) mod api_key;
pub(crate) mod application;
pub(crate) mod asset;
pub(crate) mod batch;
pub(crate) mod batch_result;
pub(crate) mod batch_roster;
pub(crate) mod batch_templates;
pub(crate) mod broadcast;
pub(crate) mod business;
pub(crate) mod change;
pub(crate) mod click;
pub(crate) mod config;
pub(crate) mod coupon;
pub(crate) mod customer;
pub(crate) mod customers_at_address;
pub(crate) mod delivery;
pub(crate) mod event;
pub(crate) mod import_errors;
pub(crate) mod import_file;
pub(crate) mod job;
pub(crate) mod ledger_entry;
pub(crate) mod link;
pub(crate) mod link_rules;
pub(crate) mod mail;
pub(crate) mod marker;
pub(crate) mod order;
pub(crate) mod outstanding;
pub(crate) mod payment;
pub(crate) mod payout;
pub(crate) mod person;
pub(crate) mod pointer;
pub(crate) mod product;
pub(crate) mod provider_event;
pub(crate) mod ranking;
pub(crate) mod receipt;
pub(crate) mod redemption;
pub(crate) mod redirect;
pub(crate) mod run_lines;
pub(crate) mod setback;
pub(crate) mod subscription;

use tributary_domain::accounts::{ApiKey, Business};
use tributary_domain::affiliates::{Affiliate, Application, DailyMail, Mail, TermsVersion};
use tributary_domain::commissions::guards::CustomersAtAddress;
use tributary_domain::commissions::{LinkRules, Part, Product, ReferredSubscription};
use tributary_domain::integrations::{Delivery, Event, PaymentRecord, ProviderEvent, StripeDiscount};
use tributary_domain::jobs::{Job, Setback};
use tributary_domain::orders::Order;
use tributary_domain::payouts::{LedgerEntry, Payout};
use tributary_domain::recruiting::{Asset, Broadcast};
use tributary_domain::reports::Outstanding;
use tributary_domain::tally::Tally;
use tributary_domain::tracking::{Batch, BatchResult, CountedClick, Coupon, Customer, Link, Redemption};

pub use self::affiliate::{AffiliateRow, CodeHolder};
pub use self::batch_roster::Roster;
pub use self::batch_templates::Templates;
pub use self::broadcast::{BroadcastTurn, Recipients};
pub use self::change::Change;
pub use self::coupon::CouponRow;
pub use self::delivery::DeliveryRow;
pub use self::import_errors::RowErrors;
pub use self::import_file::FilePiece;
pub use self::link::LinkRow;
pub use self::marker::Marker;
pub use self::order::OrderRow;
pub use self::payout::PayoutRow;
pub use self::person::Person;
pub use self::pointer::Pointer;
pub use self::provider_event::EventRow;
pub use self::ranking::{RankedAffiliate, Ranking};
pub use self::receipt::Receipt;
pub use self::redirect::{Redirect, RedirectTarget};
pub use self::run_lines::RunLines;
pub use crate::released::records::*;
use crate::{Error, Item, Record, Result};

/// Reads an item as the record that it is, and adds what it counts for. A kind that is not listed here
/// is a fault, so that an audit cannot miss one.
pub fn tally_of(item: &Item, tally: &mut Tally) -> Result<()> {
    fn add<T: Record>(item: &Item, tally: &mut Tally) -> Result<()> {
        item.value::<T>().map(|record| record.tally(tally))
    }
    match item.kind() {
        None | Some(crate::item::COUNTER | Pointer::<()>::KIND) => Ok(()),
        Some(Affiliate::KIND) => add::<Affiliate>(item, tally),
        Some(ApiKey::KIND) => add::<ApiKey>(item, tally),
        Some(Application::KIND) => add::<Application>(item, tally),
        Some(Asset::KIND) => add::<Asset>(item, tally),
        Some(Batch::KIND) => add::<Batch>(item, tally),
        Some(BatchResult::KIND) => add::<BatchResult>(item, tally),
        Some(Broadcast::KIND) => add::<Broadcast>(item, tally),
        Some(BroadcastTurn::KIND) => add::<BroadcastTurn>(item, tally),
        Some(Business::KIND) => add::<Business>(item, tally),
        Some(Change::KIND) => add::<Change>(item, tally),
        Some(CountedClick::KIND) => add::<CountedClick>(item, tally),
        Some(Coupon::KIND) => add::<Coupon>(item, tally),
        Some(Customer::KIND) => add::<Customer>(item, tally),
        Some(CustomersAtAddress::KIND) => add::<CustomersAtAddress>(item, tally),
        Some(DailyMail::KIND) => add::<DailyMail>(item, tally),
        Some(Delivery::KIND) => add::<Delivery>(item, tally),
        Some(Event::KIND) => add::<Event>(item, tally),
        Some(FilePiece::KIND) => add::<FilePiece>(item, tally),
        Some(Job::KIND) => add::<Job>(item, tally),
        Some(LedgerEntry::KIND) => add::<LedgerEntry>(item, tally),
        Some(Link::KIND) => add::<Link>(item, tally),
        Some(LinkRules::KIND) => add::<LinkRules>(item, tally),
        Some(Mail::KIND) => add::<Mail>(item, tally),
        Some(Marker::KIND) => add::<Marker>(item, tally),
        Some(Order::KIND) => add::<Order>(item, tally),
        Some(Outstanding::KIND) => add::<Outstanding>(item, tally),
        Some(Part::KIND) => add::<Part>(item, tally),
        Some(PaymentRecord::KIND) => add::<PaymentRecord>(item, tally),
        Some(Payout::KIND) => add::<Payout>(item, tally),
        Some(Person::KIND) => add::<Person>(item, tally),
        Some(Product::KIND) => add::<Product>(item, tally),
        Some(ProviderEvent::KIND) => add::<ProviderEvent>(item, tally),
        Some(Ranking::KIND) => add::<Ranking>(item, tally),
        Some(Receipt::KIND) => add::<Receipt>(item, tally),
        Some(Recipients::KIND) => add::<Recipients>(item, tally),
        Some(Redemption::KIND) => add::<Redemption>(item, tally),
        Some(Redirect::KIND) => add::<Redirect>(item, tally),
        Some(ReferredSubscription::KIND) => add::<ReferredSubscription>(item, tally),
        Some(Roster::KIND) => add::<Roster>(item, tally),
        Some(RowErrors::KIND) => add::<RowErrors>(item, tally),
        Some(RunLines::KIND) => add::<RunLines>(item, tally),
        Some(Setback::KIND) => add::<Setback>(item, tally),
        Some(StripeDiscount::KIND) => add::<StripeDiscount>(item, tally),
        Some(Templates::KIND) => add::<Templates>(item, tally),
        Some(TermsVersion::KIND) => add::<TermsVersion>(item, tally),
        Some(kind) => Err(Error::Fault(format!("{} is of the unknown kind {kind}", item.key()))),
    }
}
