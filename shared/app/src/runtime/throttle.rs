//! Rate limits. They are counted in the table, so they hold across function instances.

use tributary_domain::address;
use tributary_domain::denial::Denial;
use tributary_domain::ids::BusinessId;
use tributary_domain::time::TimeDelta;
use tributary_store::keys;

use crate::{App, Cx, Result, boxed};

pub const MINUTE: i64 = 60;
pub const HOUR: i64 = 3600;

tributary_domain::named! {
    pub enum RateGroup {
        Read = "read",
        Write = "write",
        Register = "register",
        Export = "export",
    }
}

impl RateGroup {
    pub fn per_minute(self) -> u64 {
        match self {
            Self::Read => 120,
            Self::Write => 60,
            Self::Register | Self::Export => 30,
        }
    }
}

/// Where a request stands in its window.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    pub limit: u64,
    pub used: u64,
    /// Seconds until the next window.
    pub resets_in: i64,
}

impl Allowance {
    pub(crate) fn times(self, factor: u64) -> Self {
        Self { limit: self.limit.saturating_mul(factor), ..self }
    }

    pub fn check(self) -> Result<(), Denial> {
        if self.used > self.limit {
            Err(Denial::TooManyRequests { retry_after: self.resets_in })
        } else {
            Ok(())
        }
    }
}

async fn count(
    app: &App,
    business: BusinessId,
    subject: &str,
    limit: u64,
    seconds: i64,
) -> Result<Allowance> {
    let now = app.now();
    let window = keys::rate_window(business, subject, now.seconds() / seconds);
    let used = app.table.count_request(window, now + TimeDelta::seconds(2 * seconds)).await?;
    Ok(Allowance { limit, used, resets_in: seconds - now.seconds() % seconds })
}

pub(crate) async fn count_request(
    app: &App,
    business: BusinessId,
    key_id: &str,
    group: RateGroup,
) -> Result<Allowance> {
    count(app, business, &format!("{key_id}/{group}"), group.per_minute(), MINUTE).await
}

/// What stands for the business where a visitor has named none. Businesses are numbered from 1.
pub(crate) const NO_BUSINESS: BusinessId = BusinessId(0);
pub(crate) const REQUESTS_PER_ADDRESS_AN_HOUR: u64 = 20;

async fn count_use(
    app: &App,
    business: BusinessId,
    (what, subject): (&str, &str),
    limit: u64,
    seconds: i64,
) -> Result<Allowance> {
    let subject =
        app.secrets.of(business).digest("throttle", format!("{what}/{}", address::visitor(subject)));
    count(app, business, &subject.0, limit, seconds).await
}

/// Limits the mail that a visitor can ask for without naming a business.
pub(crate) async fn admit_visitor(app: &App, address: &str) -> Result<()> {
    Ok(count_use(app, NO_BUSINESS, ("visitor", address), REQUESTS_PER_ADDRESS_AN_HOUR, HOUR)
        .await?
        .check()?)
}

impl Cx {
    /// Refuses `subject`'s uses of `what` beyond `limit` in `seconds`. The subject is stored as a keyed hash.
    /// One that is an IP address stands for its visitor.
    #[boxed]
    pub async fn throttle(&self, what: &str, subject: &str, limit: u64, seconds: i64) -> Result<()> {
        let allowance = count_use(&self.app, self.business.id, (what, subject), limit, seconds).await?;
        Ok(allowance.times(self.business.rate_limit_factor).check()?)
    }
}
