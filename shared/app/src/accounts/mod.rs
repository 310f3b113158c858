//! Businesses, their settings, and who may act for them.

pub mod activity;
pub mod api_keys;
pub mod auth;
pub mod businesses;
mod jwt;
pub mod members;
pub mod sessions;
pub mod settings;
