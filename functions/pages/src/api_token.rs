//! An affiliate's token for the partner API, on their own page and on the merchant's.

use tributary_app::affiliates::partner;
use tributary_domain::affiliates::Affiliate;
use tributary_domain::ids::AffiliateId;

use crate::prelude::*;

/// The page takes the forms `token` and `revoke`.
pub fn controls(v: &PageRequest, affiliate: &Affiliate) -> Markup {
    html! {
        @if let Some(token) = &affiliate.partner_token {
            p { "The present token was made on " (day(token.created_at)) "." }
            div.actions {
                (v.button("token", "Replace the token").confirming("Replace the token? The present one stops working at once."))
                (v.button("revoke", "Revoke it").grave().confirming("Revoke the token? Whatever uses it stops working."))
            }
        } @else {
            div.actions { (v.button("token", "Make a token")) }
        }
    }
}

pub async fn make(v: &PageRequest, id: AffiliateId) -> Result<Answer> {
    v.reveal("Copy the token now: it is not shown again.", partner::make_token(v, id).await?)
}

pub async fn revoke(v: &PageRequest, id: AffiliateId) -> Result<Answer> {
    partner::revoke_token(v, id).await?;
    v.back("The token is revoked.")
}
