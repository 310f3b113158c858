//! What affiliates are offered, and what they are given to start with.

pub mod assets;
mod kit;
mod offer;
pub mod starter;

pub use self::kit::Kit;
pub use self::offer::offer;
