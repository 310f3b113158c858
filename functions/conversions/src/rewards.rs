use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::commissions::leads::Referral;
use tributary_app::commissions::rewards;
use tributary_app::views::RewardView;
use tributary_app::{Cx, Result};
use tributary_domain::accounts::Permission::ConversionsWrite;
use tributary_domain::input::{amount, email, identifier};
use tributary_domain::money::{Currency, DecimalText};
use tributary_domain::{Decimal, inputs};
use tributary_web::{Body, Call, Data, Query, Route};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new(
            "POST /v1/rewards/claim",
            ConversionsWrite,
            "Give a referred customer their reward at checkout",
            claim,
        ),
        Route::new("GET /v1/wallets", ConversionsWrite, "Read a customer's wallet", show),
        Route::new(
            "POST /v1/wallets/redeem",
            ConversionsWrite,
            "Spend from a wallet, once per reference",
            redeem,
        ),
    ]
}

#[derive(Serialize, JsonSchema)]
struct Claimed {
    referred_reward: Option<RewardView>,
}

async fn claim(call: Call, Body(referral): Body<Referral>) -> Result<Data<Claimed>> {
    Ok(Data::new(Claimed { referred_reward: rewards::claim(&call, &referral).await?.map(Into::into) }))
}

inputs! {
    struct Owner {
        email: String = required(email()),
    }

    struct Spending {
        email: String = required(email()),
        amount: Decimal = required(amount().positive()),
        reference: String = required(identifier()),
    }
}

#[derive(Serialize, JsonSchema)]
struct Wallet {
    balance: DecimalText,
    currency: Currency,
}

fn wallet(cx: &Cx, balance: Decimal) -> Data<Wallet> {
    Data::new(Wallet { balance: cx.business.currency.text(balance), currency: cx.business.currency })
}

async fn show(call: Call, Query(owner): Query<Owner>) -> Result<Data<Wallet>> {
    Ok(wallet(&call, rewards::wallet_balance(&call, &owner.email).await?))
}

async fn redeem(
    call: Call,
    Body(Spending { email, amount, reference }): Body<Spending>,
) -> Result<Data<Wallet>> {
    Ok(wallet(&call, rewards::redeem(&call, &email, amount, &reference).await?))
}
