//! `Idempotency-Key`: a receipt, committed with what a request made, answers its repeats.

use serde::Serialize;
use serde::de::DeserializeOwned;
use tributary_domain::denial::Denial;
use tributary_domain::ids::Digest;
use tributary_domain::limits;
use tributary_domain::time::TimeDelta;
use tributary_store::records::Receipt;
use tributary_store::{At, Draft, Key, keys};

use crate::{Cx, Error, Result};

#[derive(Clone)]
pub(crate) struct Idempotency {
    at: At<Receipt>,
    request: Digest,
}

impl Cx {
    /// Makes what this context creates happen once per `key`. `request` is what a repeat must match.
    pub fn once_per(&mut self, key: &str, path: &str, request: &[u8]) {
        let at = keys::receipt(self.t, &self.actor, path, key);
        self.idempotency = Some(Idempotency { at, request: self.keyring().digest("request", request) });
    }

    pub(crate) fn receipt_key(&self) -> Option<Key> {
        self.idempotency.as_ref().map(|it| it.at.key())
    }

    /// What an earlier request with the same key made.
    pub(crate) async fn recall<T: DeserializeOwned>(&self, draft: &mut Draft) -> Result<Option<T>> {
        let Some(idempotency) = &self.idempotency else { return Ok(None) };
        match draft.get(idempotency.at.clone()).await?.filter(|receipt| receipt.expires_at > draft.now()) {
            None => Ok(None),
            Some(receipt) if receipt.request != idempotency.request => {
                Err(Denial::IdempotencyConflict.into())
            }
            Some(receipt) => serde_json::from_str(&receipt.made).map_err(Error::fault),
        }
    }

    pub(crate) fn remember(&self, draft: &mut Draft, made: &impl Serialize) -> Result<()> {
        let Some(Idempotency { at, request }) = self.idempotency.clone() else { return Ok(()) };
        let made = serde_json::to_string(made).map_err(Error::fault)?;
        draft.put(
            at,
            &Receipt { request, made, expires_at: draft.now() + TimeDelta::hours(limits::IDEMPOTENCY_HOURS) },
        )
    }

    /// [`Cx::transact`] for a use case that creates something. It returns the new record's id, or
    /// the record itself if that holds no personal data.
    pub(crate) async fn create<T, F>(&self, decide: impl Fn() -> F) -> Result<T>
    where
        T: Serialize + DeserializeOwned,
        F: Future<Output = Result<(Draft, T)>>,
    {
        self.transact(|| async {
            // The receipt is read after the decision: a twin that commits in between would otherwise
            // turn this request into a refusal, such as "already exists".
            let (mut draft, decided) = match decide().await {
                Ok((draft, made)) => (draft, Ok(made)),
                Err(Error::Denied(denial)) => (self.draft(), Err(denial)),
                Err(error) => return Err(error),
            };
            if let Some(made) = self.recall(&mut draft).await? {
                return Ok((self.draft(), made));
            }
            let made = decided?;
            self.remember(&mut draft, &made)?;
            Ok((draft, made))
        })
        .await
    }
}
