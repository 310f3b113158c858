//! The dashboard, the portal and sign-up, used over HTTP as a browser without scripts uses them.

pub mod browser;
pub mod markup;
pub mod stocked;
mod undoing;

mod affiliates;
mod editing;
mod figures;
mod files;
mod finding;
mod links;
mod mail;
mod money;
mod portal;
mod questions;
mod refusals;
mod rules;
mod safety;
mod scopes;
mod sessions;
mod settings;
mod sign_up;
mod standing;

pub use self::browser::{Browser, Page};
pub use self::mail::link_in;
