//! What a referred customer is given: a single-use code, or credit in a wallet.

use tributary_domain::Decimal;
use tributary_domain::accounts::Permission::ConversionsWrite;
use tributary_domain::commissions::guards::is_self_referral;
use tributary_domain::commissions::{Program, RewardOffer};
use tributary_domain::denial::{Denial, Funds};
use tributary_domain::orders::{Order, PREVIEW};
use tributary_domain::tally::{Metric, Scope};
use tributary_domain::tracking::{Coupon, Discount, Redemption, Reward, RewardKind};
use tributary_store::{Draft, keys};

use super::leads::Referral;
use crate::commissions::programs;
use crate::runtime::totals;
use crate::tracking::customers::Names;
use crate::tracking::{coupons, customers};
use crate::{Cx, Result, affiliates, boxed, random_text};

/// A credit goes to the wallet of an email, so a customer without one gets none.
fn is_deliverable(kind: RewardKind, has_email: bool) -> bool {
    kind == RewardKind::Discount || kind == RewardKind::Credit && has_email
}

fn offered(cx: &Cx, RewardOffer { kind, value, value_kind }: RewardOffer) -> Reward {
    Reward {
        kind,
        value: value_kind.text(value, cx.business.currency).0,
        value_kind,
        coupon_code: None,
        wallet: None,
    }
}

async fn mint(cx: &Cx, draft: &mut Draft, offer: RewardOffer) -> Result<Reward> {
    let mut reward = offered(cx, offer);
    if offer.kind == RewardKind::Discount {
        let code = format!("REF-{}", random_text(10).to_uppercase());
        let discount =
            Discount { kind: offer.value_kind, value: offer.value, max_uses: Some(1), ..Discount::default() };
        let coupon = Coupon {
            id: cx.pooled_id().await?,
            code,
            discount,
            is_active: true,
            created_at: draft.now(),
            ..Coupon::default()
        };
        coupons::write(cx, draft, &coupon)?;
        reward.coupon_code = Some(coupon.code);
    }
    Ok(reward)
}

/// Gives the order the customer's one reward in this program, unless an earlier order had it.
pub(crate) async fn give(cx: &Cx, draft: &mut Draft, order: &mut Order, program: &Program) -> Result<()> {
    let Some(home) = &order.customer else { return Ok(()) };
    let mut customer = customers::load(cx, draft, home).await?;
    let history = customer.programs.entry(program.name.clone()).or_default();
    if history.rewarded_with.is_some() {
        return Ok(());
    }
    if history.reward.is_none() && is_deliverable(program.reward.kind, order.email.is_some()) {
        history.reward = Some(if order.id == PREVIEW {
            // A preview shows the reward and mints no code.
            offered(cx, program.reward)
        } else {
            mint(cx, draft, program.reward).await?
        });
    }
    (order.reward, history.rewarded_with) = (history.reward.clone(), Some(order.id));
    customers::save(cx, draft, &customer)
}

/// The customer's reward, given now if this is the first they are heard of.
#[boxed]
pub async fn claim(cx: &Cx, referral: &Referral) -> Result<Option<Reward>> {
    cx.require(ConversionsWrite)?;
    cx.transact(|| async {
        let mut draft = cx.draft();
        let Some(credit) = referral.credit(cx, &mut draft, cx.now()).await? else { return Ok((draft, None)) };
        let affiliate = affiliates::load(cx, &mut draft, credit.affiliate_id).await?;
        let program = programs::get(cx, &affiliate.profile.program_id).await?;
        let is_self = is_self_referral(
            &referral.customer,
            &affiliate,
            affiliates::whole_account(cx, &affiliate)?.details.email(),
        );
        let names = Names::new(cx, &referral.customer);
        let home = names.home(&draft)?.unwrap_or_default();
        let mut customer = customers::load(cx, &mut draft, &home).await?;
        let history = customer.programs.entry(program.name.clone()).or_default();
        if history.reward.is_some() || history.rewarded_with.is_some() {
            return Ok((draft, history.reward.clone()));
        }
        if is_self && !program.attribution.allow_self_referral
            || !is_deliverable(program.reward.kind, referral.customer.email.is_some())
        {
            return Ok((draft, None));
        }
        let wallet = referral.customer.email.as_deref().map(|email| cx.keyring().mailbox(email));
        let reward = Reward { wallet, ..mint(cx, &mut draft, program.reward).await? };
        history.reward = Some(reward.clone());
        names.introduce(&mut draft)?;
        customers::save(cx, &mut draft, &customer)?;
        Ok((draft, Some(reward)))
    })
    .await
}

#[boxed]
pub async fn wallet_balance(cx: &Cx, email: &str) -> Result<Decimal> {
    let wallets =
        totals::each(cx, cx.keyring().mailboxes(email).into_iter().map(Scope::Wallet).collect()).await?;
    Ok(wallets.iter().map(|wallet| wallet.get(Metric::Credit)).sum())
}

/// Spends once per reference, and returns the balance.
#[boxed]
pub async fn redeem(cx: &Cx, email: &str, amount: Decimal, reference: &str) -> Result<Decimal> {
    cx.require(ConversionsWrite)?;
    let wallet = cx.keyring().mailbox(email);
    let at = keys::redemption(cx.t, &wallet, reference);
    cx.transact(|| async {
        let mut draft = cx.draft();
        let mut balance = Decimal::ZERO;
        for spelling in cx.keyring().mailboxes(email) {
            // The balance first: if a twin spends it in between, its redemption is then seen too.
            let scope = Scope::Wallet(spelling.clone());
            let held = draft.counts(&scope).await?.get(Metric::Credit);
            if draft.get(keys::redemption(cx.t, &spelling, reference)).await?.is_some() {
                return Ok((draft, wallet_balance(cx, email).await?));
            }
            draft.require_exactly(&scope, Metric::Credit, held);
            balance += held;
        }
        if balance < amount {
            return Err(Denial::InsufficientBalance(Funds::Wallet(cx.business.currency, balance)).into());
        }

        draft.put(
            at.clone(),
            &Redemption {
                wallet: wallet.clone(),
                reference: reference.into(),
                amount,
                created_at: draft.now(),
            },
        )?;
        Ok((draft, balance - amount))
    })
    .await
}
