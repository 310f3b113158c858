//! What comes from other systems and goes out to them: providers' events, files and webhooks.

pub mod import;
mod postback;
pub mod provider;
mod provider_event;
mod webhook;

pub use self::postback::*;
pub use self::provider_event::*;
pub use self::webhook::*;
