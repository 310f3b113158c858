//! Changing settings, branding, tiers and exchange rates. They are read from [`Cx::config`].

use tributary_domain::commission::{AmountTier, place_tier};
use tributary_domain::denial::Denial;
use tributary_domain::ids::TierId;
use tributary_domain::input::Edit;
use tributary_domain::settings::{Branding, ExchangeRates, Settings};

use crate::{Cx, Result};

pub async fn update(cx: &Cx, edit: &Edit<Settings>) -> Result<Settings> {
    cx.edit_config(|config| {
        let settings = edit.apply(config.settings())?;
        config.set_settings(settings.clone());
        Ok(settings)
    })
    .await
}

pub async fn update_branding(cx: &Cx, edit: &Edit<Branding>) -> Result<Branding> {
    cx.edit_config(|config| {
        config.general.branding = edit.apply(config.general.branding.clone())?;
        Ok(config.general.branding.clone())
    })
    .await
}

pub async fn replace_exchange_rates(cx: &Cx, rates: &ExchangeRates) -> Result<()> {
    cx.edit_config(|config| {
        config.general.rates = rates.clone();
        Ok(())
    })
    .await
}

fn position_of(tiers: &[AmountTier], id: TierId) -> Result<usize, Denial> {
    tiers.iter().position(|tier| tier.id == id).ok_or(Denial::NotFound("Tier"))
}

/// Returns the tier with its place in ascending order.
pub async fn create_tier(cx: &Cx, tier: AmountTier) -> Result<(usize, AmountTier)> {
    let tier = AmountTier { id: cx.next_id().await?, ..tier };
    cx.add_to_config(|config| {
        place_tier(&mut config.general.tiers, tier)?;
        Ok((position_of(&config.general.tiers, tier.id)?, tier))
    })
    .await
}

pub async fn replace_tier(cx: &Cx, id: TierId, tier: AmountTier) -> Result<(usize, AmountTier)> {
    let tier = AmountTier { id, ..tier };
    cx.edit_config(|config| {
        position_of(&config.general.tiers, id)?;
        place_tier(&mut config.general.tiers, tier)?;
        Ok((position_of(&config.general.tiers, id)?, tier))
    })
    .await
}

pub async fn delete_tier(cx: &Cx, id: TierId) -> Result<()> {
    cx.edit_config(|config| {
        config.general.tiers.remove(position_of(&config.general.tiers, id)?);
        Ok(())
    })
    .await
}

pub async fn reset_tiers(cx: &Cx) -> Result<()> {
    cx.edit_config(|config| {
        config.general.tiers.clear();
        Ok(())
    })
    .await
}
