use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::payouts::{NamedPayout, PayoutFilter};
use tributary_app::reports::Range;
use tributary_app::runtime::paging::{Page, Paging};
use tributary_app::{Result, payouts};
use tributary_domain::ids::{AffiliateId, PayoutId};
use tributary_domain::input::{Fields, Input};
use tributary_domain::money::{Currency, DecimalNumber};
use tributary_domain::payouts::PayoutStatus;
use tributary_domain::time::Timestamp;
use tributary_web::{Call, Data, Query};

use crate::{Report, report};

/// This report pages by 15.
#[derive(Default)]
pub struct ShortPages(Paging);

impl Input for ShortPages {
    fn read(&mut self, f: &Fields) {
        self.0.per_page = 15;
        self.0.read(f);
    }
}

#[derive(Serialize, JsonSchema)]
pub struct ReportedPayout {
    /// The payout's id in `/v1/payouts`.
    id: PayoutId,
    /// The affiliate whom it pays.
    affiliate_id: AffiliateId,
    /// That affiliate's present name.
    affiliate_name: String,
    /// In major units of the payout's `currency`.
    amount: DecimalNumber,
    /// The ISO 4217 currency that it is paid in.
    currency: Currency,
    /// `paypal`, `bank_transfer` or `other`. Null if the affiliate had no payout method.
    method: Option<&'static str>,
    /// `pending` until it is marked paid or failed.
    status: PayoutStatus,
    /// The payment's reference, if one was given when it was marked paid.
    reference: Option<String>,
    /// When it was paid. Null unless it is completed.
    paid_at: Option<Timestamp>,
    /// When the payout was made.
    created_at: Timestamp,
}

pub async fn list(
    call: Call,
    Query((range, filter, ShortPages(paging))): Query<(Range, PayoutFilter, ShortPages)>,
) -> Result<Data<Report<Page<ReportedPayout>>>> {
    let page = payouts::reported(&call, &filter, range.days, &paging).await?.map(
        |NamedPayout { payout, affiliate_name }| ReportedPayout {
            id: payout.id,
            affiliate_id: payout.affiliate_id,
            affiliate_name,
            amount: payout.currency.number(payout.amount),
            currency: payout.currency,
            method: payout.method.report_name(),
            status: payout.status,
            reference: payout.reference,
            paid_at: payout.paid_at,
            created_at: payout.created_at,
        },
    );
    report(&call, range, "Payouts", page).await
}
