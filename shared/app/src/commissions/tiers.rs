//! A business's tiers by order amount. They are read from [`Cx::config`].

use tributary_domain::accounts::Permission::SettingsWrite;
use tributary_domain::commissions::{AmountTier, place_tier};
use tributary_domain::denial::Denial;
use tributary_domain::ids::TierId;

use crate::{Cx, Result, boxed};

fn position_of(tiers: &[AmountTier], id: TierId) -> Result<usize, Denial> {
    tiers.iter().position(|tier| tier.id == id).ok_or(Denial::NotFound("Tier"))
}

/// Returns the tier with its place in ascending order.
#[boxed]
pub async fn create(cx: &Cx, tier: AmountTier) -> Result<(usize, AmountTier)> {
    cx.require(SettingsWrite)?;
    let tier = AmountTier { id: cx.next_id().await?, ..tier };
    cx.add_to_config(|config| {
        place_tier(&mut config.general.tiers, tier)?;
        Ok((position_of(&config.general.tiers, tier.id)?, tier))
    })
    .await
}

#[boxed]
pub async fn replace(cx: &Cx, id: TierId, tier: AmountTier) -> Result<(usize, AmountTier)> {
    cx.require(SettingsWrite)?;
    let tier = AmountTier { id, ..tier };
    cx.edit_config(|config| {
        position_of(&config.general.tiers, id)?;
        place_tier(&mut config.general.tiers, tier)?;
        Ok((position_of(&config.general.tiers, id)?, tier))
    })
    .await
}

#[boxed]
pub async fn delete(cx: &Cx, id: TierId) -> Result<()> {
    cx.require(SettingsWrite)?;
    cx.edit_config(|config| {
        config.general.tiers.remove(position_of(&config.general.tiers, id)?);
        Ok(())
    })
    .await
}

#[boxed]
pub async fn reset(cx: &Cx) -> Result<()> {
    cx.require(SettingsWrite)?;
    cx.edit_config(|config| {
        config.general.tiers.clear();
        Ok(())
    })
    .await
}
