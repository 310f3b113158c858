//! One of a merchant's assets, as an affiliate gets it.

use tributary_domain::recruiting::{Asset, AssetKind, Placeholders};

use crate::prelude::*;

/// `hosts` are the shop's.
pub fn filled(asset: &Asset, values: &Placeholders, hosts: &[String]) -> Markup {
    let text = asset.body.as_deref().map(|body| values.fill(body));
    let address = asset.address(values, hosts);
    html! {
        @match (asset.kind, &address) {
            (AssetKind::Image, Some(address)) => {
                @let embed = html! { a href=(values.link) rel="sponsored" { img src=(address) alt=(asset.title); } };
                img.banner src=(address) alt=(asset.title) loading="lazy";
                p.muted { "Paste this code into your site:" }
                (copyable_block(&embed.0))
            },
            (_, Some(address)) => div.actions {
                (copyable(address))
                a.button.small href=(address) target="_blank" rel="noopener" { "Open" }
            },
            (_, None) => {},
        }
        @if let Some(text) = &text { (copyable_block(text)) }
    }
}
