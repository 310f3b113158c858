//! Products that have a commission of their own, or earn none.

use tributary_domain::accounts::Permission::{SettingsRead, SettingsWrite};
use tributary_domain::commissions::Product;
use tributary_domain::denial::Denial;
use tributary_domain::limits;
use tributary_domain::tally::{Metric, Scope};
use tributary_store::keys;

use crate::runtime::listing::Listing;
use crate::runtime::paging::{Direction, Page, Paging};
use crate::runtime::totals;
use crate::{Cx, Result, boxed};

const NOT_FOUND: Denial = Denial::NotFound("Product");

/// In the order of their ids.
#[boxed]
pub async fn list(cx: &Cx, paging: &Paging) -> Result<Page<Product>> {
    cx.require(SettingsRead)?;
    let total = totals::all_time_but_clicks(cx, &Scope::Business).await?.count(Metric::Products);
    Listing::<()>::of(keys::products(cx.t))
        .going(Direction::Ascending)
        .counted(total)
        .page(cx, &(), paging)
        .await
}

#[boxed]
pub async fn get(cx: &Cx, product_id: &str) -> Result<Product> {
    Ok(cx.table().get(keys::product(cx.t, product_id.trim())).await?.ok_or(NOT_FOUND)?)
}

/// Creates the product or replaces it whole.
#[boxed]
pub async fn put(cx: &Cx, product_id: &str, product: &Product) -> Result<Product> {
    cx.require(SettingsWrite)?;
    let product_id = product_id.trim();
    if product_id.is_empty() || product_id.chars().count() > limits::TEXT_CHARS {
        return Err(Denial::invalid(
            "product_id",
            format!("The product id must have 1 to {} characters.", limits::TEXT_CHARS),
        )
        .into());
    }
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::product(cx.t, product_id));
        let created_at = draft.get(at.clone()).await?.map_or(draft.now(), |old| old.created_at);
        let product = Product { product_id: product_id.into(), created_at, ..product.clone() };
        draft.put(at, &product)?;
        Ok((draft, product))
    })
    .await
}

#[boxed]
pub async fn delete(cx: &Cx, product_id: &str) -> Result<()> {
    cx.require(SettingsWrite)?;
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::product(cx.t, product_id.trim()));
        draft.get(at.clone()).await?.ok_or(NOT_FOUND)?;
        draft.delete(at).await?;
        Ok((draft, ()))
    })
    .await
}
