//! Wording and sending mail: one at a time, each day, or to everybody.

pub mod broadcasts;
pub mod choices;
mod daily;
mod dispatching;
mod layout;
mod team;
pub mod turns;
mod wording;

pub use self::daily::queue_daily;
pub use self::dispatching::dispatch;
