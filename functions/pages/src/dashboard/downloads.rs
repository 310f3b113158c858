//! The API's CSV files, under the same limit as there.

use tributary_app::affiliates::AffiliateFilter;
use tributary_app::orders::OrderFilter;
use tributary_app::reports::Range;
use tributary_app::runtime::throttle::{MINUTE, RateGroup};
use tributary_web::exports::{self, PayoutFile, Sections};

use crate::prelude::*;

pub fn routes() -> Vec<PageRoute> {
    vec![
        PageRoute::new("/dashboard/report.csv", &[ReportsRead], report),
        PageRoute::new("/dashboard/affiliates/export.csv", &[AffiliatesRead], affiliates),
        PageRoute::new("/dashboard/orders/export.csv", &[OrdersRead], orders),
        PageRoute::new("/dashboard/payouts/runs/{id}/export.csv", &[PayoutsRead], payout_file),
    ]
}

async fn admit(v: &PageRequest) -> Result<()> {
    v.throttle("export", &v.actor, RateGroup::Export.per_minute(), MINUTE).await
}

async fn report(v: PageRequest) -> Result<Answer> {
    let (range, sections): (Range, Sections) = v.asked()?;
    admit(&v).await?;
    Answer::csv(exports::report(&v, range, &sections).await?)
}

async fn affiliates(v: PageRequest) -> Result<Answer> {
    let filter: AffiliateFilter = v.asked()?;
    admit(&v).await?;
    Answer::csv(exports::affiliates(&v, &filter).await?)
}

async fn orders(v: PageRequest) -> Result<Answer> {
    let filter: OrderFilter = v.asked()?;
    admit(&v).await?;
    Answer::csv(exports::orders(&v, &filter).await?)
}

async fn payout_file(v: PageRequest) -> Result<Answer> {
    let file: PayoutFile = v.asked()?;
    admit(&v).await?;
    Answer::csv(exports::payout_file(&v, v.id()?, file).await?)
}
