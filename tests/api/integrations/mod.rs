//! What connects a real shop: the tracker's route, Stripe, Shopify, webhooks and imports.

pub mod connected;
pub mod provider_events;
pub mod receiver;

mod erasure;
mod history;
mod hooks;
mod import_options;
mod imports;
mod shopify;
mod shopify_histories;
mod stripe;
mod stripe_histories;
mod subscriptions;
mod tracker;
mod webhooks;
mod workbooks;
