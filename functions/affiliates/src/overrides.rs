use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::views::AffiliateView;
use tributary_app::{Result, affiliates};
use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::affiliates::{Affiliate, ScheduledTerms, Terms};
use tributary_domain::input::{object, rate};
use tributary_domain::inputs;
use tributary_domain::money::DecimalNumber;
use tributary_web::{Bare, Body, Call, Data, Route};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new("GET /v1/affiliates/{id}/commission", AffiliatesRead, "Read an affiliate's rate", show),
        Route::new(
            "PUT /v1/affiliates/{id}/commission",
            AffiliatesWrite,
            "Set or clear an affiliate's rate",
            set_rate,
        )
        .example(r#"{"commission_rate": 20}"#),
        Route::new(
            "PUT /affiliate/affiliates/{id}/commission-override",
            AffiliatesWrite,
            "Set or clear a flat or percentage override",
            set_terms,
        )
        .example(r#"{"commissionOverride": {"type": "flat", "value": "25.00"}}"#),
    ]
}

inputs! {
    struct AffiliateRate {
        commission_rate: Option<Terms> = stated(rate().map(Terms::percentage).about(
            "The affiliate's own percentage, in place of any override. Null clears it, and 0 pays nothing."
        )),
    }

    struct CommissionOverride {
        terms as "commissionOverride": Option<ScheduledTerms> = stated(object().about(
            "The affiliate's own commission, which only link rules and flows outrank. Null clears it."
        )),
    }
}

#[derive(Serialize, JsonSchema)]
struct Rates {
    /// The affiliate's own percentage. Null if they have no override, or a flat one.
    affiliate_rate: Option<DecimalNumber>,
    /// The percentage in the business's `commission_rate` setting. Null if that is unset.
    business_default_rate: Option<DecimalNumber>,
    /// The affiliate's rate, or else the business's. Other rules can outrank both.
    effective_rate: Option<DecimalNumber>,
}

async fn rates(call: &Call, affiliate: Affiliate) -> Result<Rates> {
    let affiliate_rate = affiliate.commission_rate().map(DecimalNumber::rate);
    let business_default_rate = call.rules().await?.general.settings.commission_rate.map(DecimalNumber::rate);
    Ok(Rates {
        affiliate_rate,
        business_default_rate,
        effective_rate: affiliate_rate.or(business_default_rate),
    })
}

async fn show(call: Call, (): ()) -> Result<Data<Rates>> {
    rates(&call, affiliates::get(&call, call.id()?).await?).await.map(Data::new)
}

async fn set_rate(call: Call, Body(new): Body<AffiliateRate>) -> Result<Data<Rates>> {
    let affiliate = affiliates::set_override(&call, call.id()?, new.commission_rate).await?;
    Ok(Data::saying("Commission rate updated.", rates(&call, affiliate).await?))
}

async fn set_terms(call: Call, Body(new): Body<CommissionOverride>) -> Result<Bare<AffiliateView>> {
    let affiliate = affiliates::set_own_terms(&call, call.id()?, new.terms.as_ref()).await?;
    crate::affiliates::view(&call, affiliate, &[]).await.map(Bare)
}
