//! Links, coupons, clicks and the customers that they bring.

mod batch;
mod click;
mod coupon;
mod customer;
pub mod destination;
mod link;
mod profile;
mod signs;
mod starter;
mod traffic;

pub use self::batch::*;
pub use self::click::*;
pub use self::coupon::*;
pub use self::customer::*;
pub use self::link::*;
pub use self::profile::*;
pub use self::signs::*;
pub use self::starter::*;
pub use self::traffic::*;
