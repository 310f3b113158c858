//! Affiliates: enrolling, finding, grouping, writing to and erasing them.

pub mod applications;
mod enrolment;
pub mod erasure;
pub mod groups;
mod identity;
mod list;
pub(crate) mod mail;
pub mod partner;
pub mod portal;

pub use self::applications::register;
pub use self::enrolment::*;
pub(crate) use self::identity::{likely_keys, people, person_keys, stem};
pub(crate) use self::list::matching;
pub use self::list::{AffiliateFilter, AffiliateSort, AffiliateStats, export, list, stats};
pub mod recruiters;
