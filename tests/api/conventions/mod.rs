//! What every API route has in common.

mod auth;
mod budgets;
mod callers;
mod envelope;
mod faults;
mod idempotency;
mod ignored;
mod limits;
mod money;
mod paging;
mod rate_limits;
pub mod records;
mod references;
mod scopes;
mod sight;
mod spreadsheets;
mod tenants;
mod validation;
