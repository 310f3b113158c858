//! What connects a real shop: the tracker's route, Stripe, Shopify, webhooks and imports.

mod connected;
mod provider_events;
pub mod receiver;

mod erasure;
mod hooks;
mod imports;
mod shopify;
mod stripe;
mod subscriptions;
mod tracker;
mod webhooks;
