use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::commissions::tiers;
use tributary_app::{Cx, Result};
use tributary_domain::accounts::Permission::{SettingsRead, SettingsWrite};
use tributary_domain::commissions::AmountTier;
use tributary_domain::ids::TierId;
use tributary_domain::money::DecimalText;
use tributary_web::{Body, Call, Created, Data, NoContent, Route};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new(
            "GET /v1/settings/commission-tiers",
            SettingsRead,
            "List the business's and the platform's tiers",
            list,
        ),
        Route::new("POST /v1/settings/commission-tiers", SettingsWrite, "Add a tier", create)
            .explained(
                "The tier that holds an order's base prices all of it. Tiers may not overlap, but may share \
                 a boundary, which belongs to the higher one.",
            )
            .example(r#"{"min_amount": "100.00", "max_amount": "500.00", "rate": 12}"#),
        Route::new("PUT /v1/settings/commission-tiers/{id}", SettingsWrite, "Replace a tier", replace)
            .example(r#"{"min_amount": "100.00", "max_amount": null, "rate": 15}"#),
        Route::new("DELETE /v1/settings/commission-tiers/{id}", SettingsWrite, "Delete a tier", delete),
        Route::new(
            "POST /v1/settings/commission-tiers/reset",
            SettingsWrite,
            "Delete all of the business's tiers",
            reset,
        ),
    ]
}

#[derive(Serialize, JsonSchema)]
struct TierRange {
    /// The smallest base in the tier, in major units of the business's currency.
    min_amount: DecimalText,
    /// The largest base in the tier, unless a higher tier starts there. Null is no upper end.
    max_amount: Option<DecimalText>,
    /// The percentage that the tier pays on the whole base.
    rate: DecimalText,
}

#[derive(Serialize, JsonSchema)]
struct TierView {
    /// Names the tier in paths.
    id: TierId,
    /// The tier's place by ascending `min_amount`, from 0.
    sort_order: usize,
    #[serde(flatten)]
    range: TierRange,
}

#[derive(Serialize, JsonSchema)]
struct Tiers {
    /// Whether the business has any tier of its own.
    using_custom: bool,
    /// The deployment's tiers, which apply where neither a tier nor the rate of the business does.
    platform_tiers: Vec<TierRange>,
    /// The business's own tiers, the lowest first.
    business_tiers: Vec<TierView>,
}

fn range(cx: &Cx, tier: &AmountTier) -> TierRange {
    let money = |amount| cx.business.currency.text(amount);
    TierRange {
        min_amount: money(tier.min_amount),
        max_amount: tier.max_amount.map(money),
        rate: DecimalText::rate(tier.rate),
    }
}

fn view(cx: &Cx, (sort_order, tier): (usize, AmountTier)) -> TierView {
    TierView { id: tier.id, sort_order, range: range(cx, &tier) }
}

async fn list(call: Call, (): ()) -> Result<Data<Tiers>> {
    let own = &call.rules().await?.general.tiers;
    Ok(Data::new(Tiers {
        using_custom: !own.is_empty(),
        platform_tiers: call.app.platform.tiers.iter().map(|tier| range(&call, tier)).collect(),
        business_tiers: own.iter().copied().enumerate().map(|tier| view(&call, tier)).collect(),
    }))
}

async fn create(call: Call, Body(tier): Body<AmountTier>) -> Result<Created<TierView>> {
    Ok(Created::new(view(&call, tiers::create(&call, tier).await?)))
}

async fn replace(call: Call, Body(tier): Body<AmountTier>) -> Result<Data<TierView>> {
    Ok(Data::new(view(&call, tiers::replace(&call, call.id()?, tier).await?)))
}

async fn delete(call: Call, (): ()) -> Result<NoContent> {
    tiers::delete(&call, call.id()?).await.map(|()| NoContent)
}

async fn reset(call: Call, (): ()) -> Result<Data<()>> {
    Ok(Data::saying("Commission tiers reset to platform defaults.", tiers::reset(&call).await?))
}
