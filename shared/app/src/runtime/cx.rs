//! One business, as one request or one piece of work sees it.

use std::sync::{Arc, Mutex};

use tributary_domain::accounts::Business;
use tributary_domain::denial::Denial;
use tributary_domain::ids::{BusinessId, Id};
use tributary_domain::input::{Context, Warnings};
use tributary_domain::orders::Act;
use tributary_domain::time::{Day, Timestamp};
use tributary_store::{Draft, Found, Table, Tenant, Version, Work, back_off, keys};

use crate::runtime::activity_log;
use crate::runtime::idempotency::Idempotency;
use crate::{App, Caller, Error, Keyring, Result, boxed, random_text};

/// Each round of a race has a winner, so this many racers for one item all get through.
const DECISION_ATTEMPTS: u32 = 64;

/// Where a piece of work came from.
#[derive(Clone, Debug)]
pub struct Trace {
    pub request_id: String,
    /// The scheme and host that the request was sent to. Empty outside a request.
    pub origin: String,
    /// What the request's sender is to be told with the answer.
    pub warnings: Warnings,
}

impl Trace {
    /// For work that no request caused.
    pub fn fresh() -> Self {
        Self { request_id: random_text(16), origin: String::new(), warnings: Warnings::default() }
    }
}

/// Every use case takes one. It can only be made from a stored business, so no key names another's data.
#[derive(Clone)]
pub struct Cx {
    pub app: App,
    pub business: Business,
    caller: Caller,
    /// What histories name as the cause of a change: the caller, or whom the system works for.
    pub actor: String,
    pub trace: Trace,
    pub(crate) t: Tenant,
    pub(crate) config_version: Option<Version>,
    pub(crate) idempotency: Option<Idempotency>,
    /// The change records that its commits made, where somebody waits to see the totals.
    pub(crate) unfolded: Option<Arc<Mutex<Vec<String>>>>,
}

impl Cx {
    pub(crate) fn new(app: &App, business: Business, config_version: Option<Version>, trace: Trace) -> Self {
        Self {
            app: app.clone(),
            t: Tenant::of(&business),
            business,
            caller: Caller::System,
            actor: Caller::System.name(),
            trace,
            config_version,
            idempotency: None,
            unfolded: None,
        }
    }

    pub(crate) fn from_found(app: &App, id: BusinessId, found: &Found, trace: Trace) -> Result<Self> {
        let business = found.get(keys::business(id))?.ok_or(Denial::NotFound("Business"))?;
        Ok(Self::new(app, business, found.version(&keys::business(id).key()), trace))
    }

    /// The same, with the configuration as it stands now.
    #[boxed]
    pub async fn refreshed(&self) -> Result<Self> {
        let fresh = self.app.open(self.business.id, self.trace.clone()).await?;
        Ok(fresh.called_by(self.caller.clone()).acting_as(&self.actor))
    }

    pub fn caller(&self) -> &Caller {
        &self.caller
    }

    pub(crate) fn called_by(self, caller: Caller) -> Self {
        Self { actor: caller.name(), caller, ..self }
    }

    /// Changes the name in histories, and nothing of what may be done.
    pub fn acting_as(self, actor: &str) -> Self {
        Self { actor: actor.into(), ..self }
    }

    pub fn now(&self) -> Timestamp {
        self.app.now()
    }

    /// What reading a request for this business depends on.
    pub fn input_context(&self) -> Context {
        Context { now: self.now(), currency: self.business.currency, zone: self.business.timezone }
    }

    /// In the business's time zone.
    pub fn today(&self) -> Day {
        self.business.timezone.day(self.now())
    }

    /// The public address of a path.
    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.app.url.as_ref().unwrap_or(&self.trace.origin))
    }

    pub fn keyring(&self) -> Keyring<'_> {
        self.app.secrets.of(self.business.id)
    }

    pub(crate) fn table(&self) -> &Table {
        &self.app.table
    }

    pub(crate) fn act(&self, draft: &Draft) -> Act<'_> {
        Act { actor: &self.actor, at: draft.now() }
    }

    pub(crate) async fn next_id<T: Id>(&self) -> Result<T> {
        Ok(self.table().reserve::<T>(Some(self.t), 1).await?.into())
    }

    pub(crate) fn draft(&self) -> Draft {
        Draft::new(
            self.table().clone(),
            self.t,
            self.now(),
            self.app.pace.grace,
            self.trace.request_id.clone(),
        )
    }

    /// Runs `decide` and commits its draft. If what it read has changed meanwhile, it decides again.
    pub(crate) async fn transact<T, F>(&self, decide: impl Fn() -> F) -> Result<T>
    where
        F: Future<Output = Result<(Draft, T)>>,
    {
        for attempt in 0..DECISION_ATTEMPTS {
            let (draft, value) = Box::pin(decide()).await?;
            match self.commit(draft).await {
                Err(Error::Stale) => back_off(attempt).await,
                outcome => return outcome.map(|()| value),
            }
        }
        Err(Error::Busy("other requests kept changing the same records".into()))
    }

    /// The only way to the table, so every change takes its entries of the activity log along.
    pub(crate) async fn commit(&self, mut draft: Draft) -> Result<()> {
        activity_log::add_entries(self, &mut draft).await?;
        let hints = draft.commit().await?;
        if let Some(Ok(mut unfolded)) = self.unfolded.as_deref().map(Mutex::lock) {
            unfolded.extend(
                hints
                    .iter()
                    .filter_map(|hint| if let Work::Fold(id) = &hint.work { Some(id.clone()) } else { None }),
            );
        }
        if self.app.queues.are_known()
            && let Err(error) = self.app.queues.send(hints).await
        {
            tracing::warn!(%error, "follow-up work is left to the scheduler");
        }
        Ok(())
    }
}
