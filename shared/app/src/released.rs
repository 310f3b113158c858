//! Release 1's paths to what has moved or been renamed since. They are for programs written against it.

#[doc(hidden)]
pub mod audit {
    pub use crate::reports::audit::{Difference, Findings, run};
}

#[doc(hidden)]
pub mod auth {
    pub use crate::accounts::auth::{Authenticated as Caller, authenticate, authenticate_secret, exchange};
}

#[doc(hidden)]
pub mod batches {
    pub use crate::tracking::batches::{
        AffiliateResult, BatchState, created_links, fan_out, get, make_links, results, start_for_all,
        start_for_one,
    };
}

#[doc(hidden)]
pub mod businesses {
    pub use crate::accounts::api_keys::{
        Credentials, create as create_key, list as list_keys, revoke as revoke_key,
    };
    pub use crate::accounts::businesses::{create, list, resize};
}

#[doc(hidden)]
pub mod clicks {
    pub use crate::tracking::clicks::{ClickReport, Visitor, cookie_days, count, follow, report};
}

#[doc(hidden)]
pub mod conversions {
    pub use crate::orders::conversions::{preview, record};

    pub mod leads {
        pub use crate::commissions::leads::{Referral, SignUp, record};
    }

    pub mod rewards {
        pub use crate::commissions::rewards::{claim, redeem, wallet_balance};
    }
}

#[doc(hidden)]
pub mod coupons {
    pub use crate::tracking::coupons::{
        CountedCoupon, CouponFilter, create, delete, export, get, list, update, validate, with_uses,
    };
}

#[doc(hidden)]
pub mod erasure {
    pub use crate::affiliates::erasure::start;
}

#[doc(hidden)]
pub mod flows {
    pub use crate::commissions::flows::{create, delete, get, list, update};
}

#[doc(hidden)]
pub mod groups {
    pub use crate::affiliates::groups::{create, delete, get, list, update};
}

#[doc(hidden)]
pub mod imports {
    pub use crate::integrations::imports::{ImportState, get, start};
}

#[doc(hidden)]
pub(crate) mod integrations {
    pub use crate::integrations::providers::{
        Hook, connect, disconnect, events, get, process, receive, replay,
    };
}

#[doc(hidden)]
pub mod lambda {
    pub use crate::runtime::lambda::{consume, on_schedule, platform, root_secret, start, variable};
}

#[doc(hidden)]
pub mod ledger {
    pub use crate::payouts::ledger::{adjust, balances, entries};
}

#[doc(hidden)]
pub mod links {
    pub use crate::tracking::links::{
        CountedLink, LinkFilter, LinkSort, LinkStats, create, delete, get, list, stats, update,
    };

    pub mod rules {
        pub use crate::tracking::links::rules::{CountedRule, create, delete, list, update};
    }
}

#[doc(hidden)]
pub mod listing {
    pub use crate::runtime::listing::Selection;
    pub use crate::runtime::paging::{Direction, Meta, Page, Paging, Sorting};
}

#[doc(hidden)]
pub mod logs {
    pub use crate::runtime::logs::start;
}

#[doc(hidden)]
pub mod mail {
    pub use crate::mailing::dispatch;
    pub use crate::runtime::mail_transport::{Letter, MailTransport as Postage};
}

#[doc(hidden)]
pub mod products {
    pub use crate::commissions::products::{delete, get, list, put};
}

#[doc(hidden)]
pub mod programs {
    pub use crate::commissions::programs::{create, get, list, update};
    pub use crate::reports::programs::{ProgramStats, stats};
}

#[doc(hidden)]
pub mod projector {
    pub use crate::runtime::projector::fold;
}

#[doc(hidden)]
pub mod scheduler {
    pub use crate::runtime::scheduler::run;
}

#[doc(hidden)]
pub mod sessions {
    pub use crate::accounts::sessions::{
        LIFETIME, Session, User, dashboard_link, inspect_link, resume, sign_in,
    };
    pub use crate::affiliates::portal::{invite, join, request_link, request_payout_change, spend_link};
}

#[doc(hidden)]
pub mod settings {
    pub use crate::accounts::settings::{replace_exchange_rates, update, update_branding};
    pub use crate::commissions::tiers::{
        create as create_tier, delete as delete_tier, replace as replace_tier, reset as reset_tiers,
    };
}

#[doc(hidden)]
pub mod throttle {
    pub use crate::runtime::throttle::{Allowance, HOUR, MINUTE, RateGroup};
}

#[doc(hidden)]
pub mod totals {
    pub use crate::runtime::totals::{Currencies, InCurrency, all_time, by_day, within};
}

#[doc(hidden)]
pub mod webhooks {
    pub use crate::integrations::webhooks::{
        Post, ReceiverAnswer as Answer, delete, deliver, deliveries, fan_out, get, list, retry,
    };

    use tributary_domain::accounts::{Permission, Webhook};

    pub async fn create(
        cx: &crate::Cx,
        webhook: Webhook,
        scopes: &[Permission],
    ) -> crate::Result<(Webhook, String)> {
        crate::integrations::webhooks::check_readable(&webhook, scopes)?;
        crate::integrations::webhooks::create(cx, webhook).await
    }
}

#[doc(hidden)]
pub mod worker {
    pub use crate::runtime::worker::{
        Intake, Received, SqsBatchResponse, SqsEvent, SqsMessage, each, misdirected, run,
    };
}
