//! Links, coupons, clicks and the customers that they bring.

pub mod batches;
pub mod clicks;
pub mod coupons;
pub(crate) mod customers;
pub mod links;
