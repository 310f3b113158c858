//! What comes from other systems and goes out to them: providers' events, files and webhooks.

pub mod imports;
pub mod providers;
pub mod webhooks;

pub use crate::released::integrations::*;
