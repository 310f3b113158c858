//! Connecting a payment provider, and taking in its events.

mod derive;
mod process;
mod signature;

use tributary_domain::accounts::Permission::{SettingsRead, SettingsWrite};
use tributary_domain::accounts::{Integration, IntegrationInput, Power, Provider};
use tributary_domain::denial::{Denial, WrongStatus};
use tributary_domain::input::is_code;
use tributary_domain::integrations::{Outcome, ProviderEvent, provider};
use tributary_domain::jobs::Setback;
use tributary_domain::names::Named;
use tributary_domain::time::TimeDelta;
use tributary_store::records::EventRow;
use tributary_store::{Draft, keys};

pub use self::process::process;
use crate::runtime::listing::Listing;
use crate::runtime::paging::{Page, Paging};
use crate::runtime::setbacks;
use crate::{Cx, Result, boxed};

const NOT_FOUND: Denial = Denial::NotFound("Integration");
/// What is left of an item for an event's body.
const STORED_BODY_BYTES: usize = 390 * 1024;

#[boxed]
pub async fn get(cx: &Cx, provider: Provider) -> Result<Integration> {
    Ok(cx.rules().await?.integrations.get(&provider).cloned().ok_or(NOT_FOUND)?)
}

#[boxed]
pub async fn connect(cx: &Cx, provider: Provider, input: &IntegrationInput) -> Result<Integration> {
    cx.require_both(SettingsWrite, Power::ManageConnections)?;
    if ["sk_", "rk_", "pk_", "shpat_"].iter().any(|prefix| input.signing_secret.starts_with(prefix)) {
        let place = match provider {
            Provider::Stripe => {
                "The signing secret starts with whsec_, and is on the webhook's own page in Stripe."
            }
            Provider::Shopify => "Shopify shows the signing secret below its list of webhooks.",
        };
        return Err(Denial::invalid(
            "signing_secret",
            format!("This is an API key, which signs nothing. {place}"),
        )
        .into());
    }
    let signing_secret = cx.keyring().seal(&input.signing_secret)?;
    let integration =
        Integration { provider, signing_secret, allow_test: input.allow_test, updated_at: cx.now() };
    cx.edit_config(|config| Ok(config.integrations.insert(provider, integration.clone()))).await?;
    cx.transact(|| async {
        let mut draft = cx.draft();
        draft.delete(keys::setback(cx.t, &setback_id(provider))).await?;
        Ok((draft, ()))
    })
    .await?;
    Ok(integration)
}

fn setback_id(provider: Provider) -> String {
    format!("signature-{provider}")
}

/// The latest of the requests that were refused for their signature since the secret was saved.
#[boxed]
pub async fn bad_signatures(cx: &Cx, provider: Provider) -> Result<Option<Setback>> {
    cx.require(SettingsRead)?;
    cx.table().get(keys::setback(cx.t, &setback_id(provider))).await
}

/// Anybody can send these, so one a minute is written down.
async fn note_bad_signature(cx: &Cx, provider: Provider) -> Result<(Draft, ())> {
    let (mut draft, id) = (cx.draft(), setback_id(provider));
    if draft
        .get(keys::setback(cx.t, &id))
        .await?
        .is_none_or(|last| draft.now() - last.last_at >= TimeDelta::minutes(1))
    {
        let name = if provider == Provider::Stripe { "Stripe" } else { "Shopify" };
        let message = format!(
            "An event sent to your {name} address was refused, since its signature does not match the signing \
             secret. If {name} sent it, its order earned nothing: save the right secret, and have it sent again."
        );
        setbacks::note(cx, &mut draft, &id, message).await?;
    }
    Ok((draft, ()))
}

#[boxed]
pub async fn disconnect(cx: &Cx, provider: Provider) -> Result<()> {
    cx.require_both(SettingsWrite, Power::ManageConnections)?;
    cx.edit_config(|config| config.integrations.remove(&provider).map(drop).ok_or(NOT_FOUND)).await
}

/// A provider's request.
#[derive(Clone, Copy, Debug)]
pub struct Hook<'a> {
    pub provider: Provider,
    pub signature: &'a str,
    /// Shopify names the event in a header.
    pub topic: &'a str,
    pub body: &'a [u8],
}

/// Stores a signed event, once. The work is left to a queue, since providers wait only seconds.
#[boxed]
pub async fn receive<'a>(cx: &'a Cx, hook: Hook<'a>) -> Result<ProviderEvent> {
    let Hook { provider, topic, body, .. } = hook;
    let secret: String = cx.keyring().open(&get(cx, provider).await?.signing_secret)?;
    if !signature::is_valid(hook, &secret, cx.now()) {
        cx.transact(|| note_bad_signature(cx, provider)).await?;
        return Err(
            Denial::Unauthorized("The signature does not match the signing secret, or is too old.").into()
        );
    }
    let heading = provider::heading(provider, topic, body);
    let id = heading.id.filter(|id| is_code(id) && id.len() <= 100);
    let id = id.unwrap_or_else(|| cx.keyring().digest("provider event", [topic.as_bytes(), body].concat()).0);
    let (kind, is_test) = (heading.kind.chars().take(100).collect(), heading.is_test);
    let body = Some(cx.keyring().seal_bytes(body)?).filter(|sealed| sealed.0.len() <= STORED_BODY_BYTES);
    let event = ProviderEvent {
        id,
        provider,
        kind,
        is_test,
        body,
        received_at: cx.now(),
        ..ProviderEvent::default()
    };
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::provider_event(cx.t, provider, &event.id));
        let event = draft.get(at.clone()).await?.unwrap_or(event.clone());
        draft.put(at, &event)?;
        Ok((draft, event))
    })
    .await
}

/// Newest first.
#[boxed]
pub async fn events(
    cx: &Cx,
    provider: Provider,
    outcome: Option<Outcome>,
    paging: &Paging,
) -> Result<Page<ProviderEvent>> {
    cx.require(SettingsRead)?;
    let mut listing = Listing::of(keys::provider_events(cx.t, provider));
    if let Some(outcome) = outcome {
        listing = listing.keeping(move |row: &EventRow| row.outcome == outcome);
    }
    listing.page(cx, &outcome, paging).await
}

/// Has the event read again. One whose facts are already in its payment stays as it is.
#[boxed]
pub async fn replay(cx: &Cx, provider: Provider, id: &str) -> Result<ProviderEvent> {
    cx.require_both(SettingsWrite, Power::ManageConnections)?;
    cx.transact(|| async {
        let (mut draft, at) = (cx.draft(), keys::provider_event(cx.t, provider, id));
        let mut event = draft.get(at.clone()).await?.ok_or(Denial::NotFound("Event"))?;
        if event.body.is_none() {
            return Err(Denial::InvalidStatus(WrongStatus::ReplayWithoutBody {
                outcome: event.outcome.name(),
            })
            .into());
        }
        (event.outcome, event.reason) = (Outcome::Received, None);
        draft.put(at, &event)?;
        Ok((draft, event))
    })
    .await
}
