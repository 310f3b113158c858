//! Rates by the size of an order.

use tributary_app::commissions::tiers;
use tributary_domain::commissions::{AmountTier, place_tier};
use tributary_domain::ids::TierId;

use super::preview;
use crate::dashboard::backtests;
use crate::prelude::*;

const LIST: &str = "/dashboard/tiers";
const COLUMNS: &[&str] = &["Order amount", ">Commission"];

pub fn routes() -> Vec<PageRoute> {
    vec![
        preview::route(LIST, &[SettingsRead], list).on("tier", &[SettingsWrite], create).on(
            "reset",
            &[SettingsWrite],
            reset,
        ),
        preview::route("/dashboard/tiers/{id}", &[SettingsRead], show)
            .on("tier", &[SettingsWrite], update)
            .on("delete", &[SettingsWrite], delete),
    ]
}

fn span(v: &PageRequest, tier: &AmountTier) -> String {
    let from = money(v.business.currency, tier.min_amount);
    match tier.max_amount {
        Some(most) => format!("{from} to {}", money(v.business.currency, most)),
        None => format!("{from} and above"),
    }
}

fn fields(v: &PageRequest, f: &FormView) -> Markup {
    let currency = v.business.currency;
    html! {
        (f.number("min_amount", &format!("From ({currency})"))
            .required()
            .hint("After discounts, and before tax and shipping."))
        (f.number("max_amount", &format!("Up to ({currency})"))
            .hint("Blank has no end. Where two tiers meet, the higher one applies."))
        (f.number("rate", "Commission (%)").required())
    }
}

/// What prices an order that lies in none of the business's tiers.
fn fallback(v: &PageRequest, own_rate: Option<String>) -> Markup {
    let default_rate = v.link("/dashboard/settings", "default commission");
    if let Some(rate) = own_rate {
        return html! { p { "Your " (default_rate) " of " (rate) " applies." } };
    }
    let platform = &v.app.platform;
    let rows = html! {
        @for tier in &platform.tiers { tr { td { (span(v, tier)) } td.num { (percent(tier.rate)) } } }
        tr { td { "Any other order" } td.num { (percent(platform.base_rate)) } }
    };
    html! {
        p { "You have set no " (default_rate) ", so the platform's rates apply." }
        (table("The platform's rates", COLUMNS, rows, ""))
    }
}

async fn list(v: PageRequest) -> Result<Answer> {
    let config = v.rules().await?;
    let own = &config.general.tiers;
    let rows = html! {
        @for tier in own {
            tr {
                td { (v.link(&format!("{LIST}/{}", tier.id), &span(&v, tier))) }
                td.num { (percent(tier.rate)) }
            }
        }
    };
    let f = v.blank_form("tier").with_button(backtests::button(&v));
    let content = html! {
        (panel(table("Tiers", COLUMNS, rows, "No tiers yet. Add some to pay more for larger orders.")))
        (f.folded("Add a tier", "Add tier", fields(&v, &f)))
        (card("Outside these tiers", fallback(&v, config.general.settings.commission_rate.map(percent))))
    };
    let body = preview::beside(&v, content).await?;
    let actions = html! {
        @if !own.is_empty() { (v.button("reset", "Delete all tiers").confirming("Delete all your tiers?")) }
    };
    Screen::new("Tiers")
        .lead("Rates by order size, for orders that no link, flow, product, group or program prices.")
        .actions(actions)
        .show(body)
}

async fn try_out(v: &PageRequest, tier: AmountTier) -> Result<Answer> {
    let config = v.rules().await?;
    let mut general = config.general.clone();
    place_tier(&mut general.tiers, tier)?;
    backtests::try_out(v, |it| it.change_general(&config, general)).await
}

async fn create(v: PageRequest) -> Result<Answer> {
    if backtests::is_wanted(&v) {
        return try_out(&v, v.parse()?).await;
    }
    tiers::create(&v, v.parse()?).await?;
    done(LIST, "Tier added.")
}

async fn reset(v: PageRequest) -> Result<Answer> {
    tiers::reset(&v).await?;
    done(LIST, "All tiers deleted.")
}

async fn stored(v: &PageRequest) -> Result<AmountTier> {
    let (id, config): (TierId, _) = (v.id()?, v.rules().await?);
    Ok(*config.general.tiers.iter().find(|tier| tier.id == id).ok_or(Denial::NotFound("Tier"))?)
}

async fn show(v: PageRequest) -> Result<Answer> {
    let tier = stored(&v).await?;
    let initial = Values::default()
        .with("min_amount", tier.min_amount)
        .maybe("max_amount", tier.max_amount)
        .with("rate", tier.rate);
    let f = v.edit_form("tier", initial).with_button(backtests::button(&v));
    let content = panel(f.post("Save tier", fields(&v, &f)));
    let body = preview::beside(&v, content).await?;
    Screen::new(&span(&v, &tier))
        .lead("A change applies from the next order on.")
        .actions(html! { (v.button("delete", "Delete tier").confirming("Delete this tier?")) })
        .show(body)
}

async fn update(v: PageRequest) -> Result<Answer> {
    let tier = v.changes(Values::json, &[])?.apply(stored(&v).await?)?;
    if backtests::is_wanted(&v) {
        return try_out(&v, tier).await;
    }
    tiers::replace(&v, v.id()?, tier).await?;
    done(LIST, "Tier saved.")
}

async fn delete(v: PageRequest) -> Result<Answer> {
    tiers::delete(&v, v.id()?).await?;
    done(LIST, "Tier deleted.")
}
