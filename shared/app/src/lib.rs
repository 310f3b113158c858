//! The use cases. Each loads, decides and commits. The API, the pages, the workers and the command
//! line all call these.
//!
//! A module imports only from those above it in this list, and a test holds them to that.

pub mod runtime;

pub mod accounts;

pub mod affiliates;

pub mod tracking;

pub mod commissions;

pub mod recruiting;

pub mod payouts;

pub mod orders;

pub mod reports;

pub mod mailing;

pub mod views;

pub mod integrations;

pub mod briefing;

mod erasing;

pub mod jobs;

pub mod upgrade;

mod released;

/// Makes an `async fn` return its future in a box. Put it on each one that other crates call.
///
/// Without it, every crate that awaits the function compiles its body again, and all that it awaits.
pub use async_recursion::async_recursion as boxed;
pub use tributary_store::{Error, Result, Work};

pub use self::released::*;
pub use self::runtime::app::{App, Clock, Host, Pace, system_clock};
pub use self::runtime::caller::Caller;
pub use self::runtime::cx::{Cx, Trace};
pub use self::runtime::secrets::{Keyring, Secrets, random_text};
