//! What comes from other systems and goes out to them: providers' events, files and webhooks.

mod attempts;
pub mod imports;
pub mod postbacks;
pub mod providers;
pub mod webhooks;

pub use crate::released::integrations::*;
