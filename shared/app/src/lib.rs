//! One module per use case: load, decide, commit. The API, the pages, the workers and the command
//! line all call these.

mod app;
mod config;
mod cx;
mod id_pool;
mod idempotency;
mod jwt;
mod secrets;

pub mod affiliates;
pub mod audit;
pub mod auth;
pub mod batches;
pub mod businesses;
pub mod clicks;
pub mod conversions;
pub mod coupons;
pub mod erasure;
pub mod flows;
pub mod groups;
pub mod imports;
pub mod integrations;
pub mod jobs;
pub mod lambda;
pub mod ledger;
pub mod links;
pub mod listing;
pub mod logs;
pub mod mail;
pub mod orders;
pub mod payouts;
pub mod products;
pub mod programs;
pub mod projector;
pub mod reports;
pub mod scheduler;
pub mod sessions;
pub mod settings;
pub mod throttle;
pub mod totals;
pub mod views;
pub mod webhooks;
pub mod worker;

pub use tributary_store::{Error, Result, Work};

pub use self::app::{App, Clock, Host, Pace, system_clock};
pub use self::cx::{Cx, Trace};
pub use self::secrets::{Keyring, Secrets, random_text};
