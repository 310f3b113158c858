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
        )
        .explained(
            "Gives the program's `referredReward` ahead of the order, which would otherwise bring it. A \
             repeated claim returns the same reward. Credit reaches the wallet only when the order is \
             approved.",
        )
        .example(r#"{"customer": {"email": "pat@example.com"}, "referral_code": "JANE"}"#),
        Route::new("GET /v1/wallets", ConversionsWrite, "Read a customer's wallet", show),
        Route::new(
            "POST /v1/wallets/redeem",
            ConversionsWrite,
            "Spend from a wallet, once per reference",
            redeem,
        )
        .explained("Answers with what is left. More than the wallet holds is 409 `INSUFFICIENT_BALANCE`.")
        .example(r#"{"email": "pat@example.com", "amount": "15.00", "reference": "cart-77"}"#),
    ]
}

#[derive(Serialize, JsonSchema)]
struct Claimed {
    /// What the customer gets. Null if the evidence names nobody, or no reward is due.
    referred_reward: Option<RewardView>,
}

async fn claim(call: Call, Body(referral): Body<Referral>) -> Result<Data<Claimed>> {
    Ok(Data::new(Claimed { referred_reward: rewards::claim(&call, &referral).await?.map(Into::into) }))
}

inputs! {
    struct Owner {
        email: String = required(email().about("The customer's email, which the wallet is kept under.")),
    }

    struct WalletRedemption {
        email: String = required(email().about("The customer's email, which the wallet is kept under.")),
        amount: Decimal = required(amount().positive()
            .about("What to spend, in major units of the business's currency.")),
        reference: String = required(identifier()
            .about("Your own id for this spending, such as a cart's. A repeat of it spends nothing.")),
    }
}

#[derive(Serialize, JsonSchema)]
struct Wallet {
    /// Credit left, in major units. It is negative if credit that was spent has been taken back.
    balance: DecimalText,
    /// The business's currency, which every wallet is in.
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
    Body(WalletRedemption { email, amount, reference }): Body<WalletRedemption>,
) -> Result<Data<Wallet>> {
    Ok(wallet(&call, rewards::redeem(&call, &email, amount, &reference).await?))
}
