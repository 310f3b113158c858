//! Businesses, their settings, and who may act for them.

pub mod api_keys;
pub mod auth;
pub mod businesses;
mod jwt;
pub mod sessions;
pub mod settings;
