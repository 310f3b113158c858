//! Products that have a commission of their own, or earn none.

use tributary_app::Error;
use tributary_app::commissions::products;
use tributary_app::runtime::paging::Paging;
use tributary_domain::commissions::Product;
use tributary_domain::input::identifier;
use tributary_domain::inputs;

use super::preview;
use super::terms::{TermsFields, terms_cell};
use crate::dashboard::backtests;
use crate::prelude::*;

const LIST: &str = "/dashboard/products";
/// The id goes in the query, since a shop's id can hold slashes and dots.
const ONE: &str = "/dashboard/products/edit";
const COMMISSION: TermsFields =
    TermsFields { kind: "affiliateCommission.type", value: "affiliateCommission.value" };

inputs! {
    struct ShopId {
        product_id: String = required(identifier()),
    }
}

pub fn routes() -> Vec<PageRoute> {
    vec![
        preview::route(LIST, &[SettingsRead], list).on("product", &[SettingsWrite], create),
        preview::route(ONE, &[SettingsRead], show).on("product", &[SettingsWrite], update).on(
            "delete",
            &[SettingsWrite],
            delete,
        ),
    ]
}

fn address(product_id: &str) -> String {
    Values::default().with("product_id", product_id).at(ONE)
}

fn eligibility(product: &Product) -> Markup {
    badge(if product.eligible { "eligible" } else { "excluded" })
}

fn fields(v: &PageRequest, f: &FormView) -> Markup {
    let hint = format!("A percentage of its share, or an amount in {} for each unit.", v.business.currency);
    html! {
        (f.text("name", "Name"))
        (COMMISSION.show(f, &hint))
        (f.check("affiliateEligible", "Earns commission")
            .hint("Otherwise its share of an order is left out, under every rule."))
    }
}

async fn list(v: PageRequest) -> Result<Answer> {
    let paging: Paging = v.asked()?;
    let found = products::list(&v, &paging).await?;
    let rows = html! {
        @for product in &found.items {
            tr {
                td.wrap { (v.link(&address(&product.product_id), &product.product_id)) }
                td.wrap { (or_dash(product.name.as_ref())) }
                td { (eligibility(product)) }
                td.num { (terms_cell(&v, product.commission)) }
            }
        }
    };
    let empty = "Every product earns the usual commission. Add one to exclude it or to pay differently.";
    let f = v
        .form("product", Values::default().with("affiliateEligible", true))
        .with_button(backtests::button(&v));
    let entries = html! {
        (f.text("product_id", "Product ID").required().hint("As your shop names it in an order's items."))
        (fields(&v, &f))
    };
    let content = html! {
        (panel(table("Products", &["Product ID", "Name", "Status", ">Commission"], rows, empty)))
        (pager(&v, &found.meta))
        (f.folded("Add a product", "Add product", entries))
    };
    let body = preview::beside(&v, content).await?;
    Screen::new("Products").lead("Only the exceptions need to be listed here.").show(body)
}

async fn create(v: PageRequest) -> Result<Answer> {
    let (ShopId { product_id }, product): (ShopId, Product) = COMMISSION.read(&v)?.parse()?;
    // Adding must not replace other terms unnoticed. The same terms again are a repeat of this form.
    let terms = |it: &Product| (it.name.clone(), it.eligible, it.commission);
    match products::get(&v, &product_id).await {
        Ok(listed) if terms(&listed) != terms(&product) => {
            let message = "This product is already listed. Open it to change it.";
            return Err(Denial::invalid("product_id", message).into());
        }
        Ok(_) | Err(Error::Denied(Denial::NotFound(_))) => {}
        Err(error) => return Err(error),
    }
    if backtests::is_wanted(&v) {
        let new = Product { product_id: product_id.trim().into(), ..product };
        return backtests::try_out(&v, |it| it.change_product(None, new, v.business.currency)).await;
    }
    products::put(&v, &product_id, &product).await?;
    done(&address(&product_id), "Product added.")
}

fn asked_id(v: &PageRequest) -> Result<String, Denial> {
    v.asked::<ShopId>().map(|it| it.product_id).map_err(|_| Denial::NotFound("Product"))
}

async fn show(v: PageRequest) -> Result<Answer> {
    let product = products::get(&v, &asked_id(&v)?).await?;
    let about = Values::default().maybe("name", product.name.as_ref());
    let about = about.with("affiliateEligible", product.eligible);
    let f =
        v.edit_form("product", COMMISSION.fill(about, product.commission)).with_button(backtests::button(&v));
    let content = panel(f.post("Save product", fields(&v, &f)));
    let body = preview::beside(&v, content).await?;
    let question = "Remove this product? It will earn the usual commission again.";
    Screen::new(product.name.as_deref().unwrap_or(&product.product_id))
        .status(eligibility(&product))
        .lead(&format!("Product ID: {}", product.product_id))
        .actions(html! { (v.button("delete", "Remove product").confirming(question)) })
        .show(body)
}

async fn update(v: PageRequest) -> Result<Answer> {
    let old = products::get(&v, &asked_id(&v)?).await?;
    let product = COMMISSION.changes(&v)?.apply(old.clone())?;
    if backtests::is_wanted(&v) {
        return backtests::try_out(&v, |it| it.change_product(Some(&old), product, v.business.currency))
            .await;
    }
    products::put(&v, &asked_id(&v)?, &product).await?;
    v.back("Product saved.")
}

async fn delete(v: PageRequest) -> Result<Answer> {
    products::delete(&v, &asked_id(&v)?).await?;
    done(LIST, "Product removed.")
}
