//! The business's settings, branding, API keys, integrations and webhooks.

mod branding;
mod general;
mod integrations;
mod keys;
mod webhooks;

use crate::route::PageRoute;

pub fn routes() -> Vec<PageRoute> {
    let parts =
        [general::routes(), branding::routes(), keys::routes(), integrations::routes(), webhooks::routes()];
    parts.into_iter().flatten().collect()
}
