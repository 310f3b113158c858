//! Tributary's rules. Nothing here does I/O or reads a clock: time and randomness are arguments.

#[macro_use]
pub mod names;

pub mod affiliate;
pub mod attribution;
pub mod batch;
pub mod business;
pub mod click;
pub mod commission;
pub mod config;
pub mod coupon;
pub mod customer;
pub mod denial;
pub mod destination;
pub mod exact;
pub mod guards;
pub mod ids;
pub mod import;
pub mod input;
pub mod integration;
pub mod job;
pub mod ledger;
pub mod limits;
pub mod link;
pub mod mail;
pub mod money;
pub mod order;
pub mod payout;
pub mod payout_method;
pub mod period;
pub mod program;
pub mod provider;
pub mod settings;
pub mod tally;
pub mod time;
pub mod webhook;

pub use rust_decimal::Decimal;
