//! What affiliates are offered, given and sent.

mod asset;
mod broadcast;
pub mod markdown;
mod offer;
mod offer_wording;
mod placeholders;

pub use self::asset::*;
pub use self::broadcast::*;
pub use self::offer::*;
pub use self::offer_wording::*;
pub use self::placeholders::*;
