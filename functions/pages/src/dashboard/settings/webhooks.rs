//! Webhooks, and the log of each one's deliveries.

use serde_json::json;
use tributary_app::integrations::webhooks;
use tributary_app::runtime::paging::Paging;
use tributary_domain::accounts::{EventType, Webhook};
use tributary_domain::input::choice;
use tributary_domain::inputs;
use tributary_domain::integrations::{Delivery, DeliveryStatus};
use tributary_domain::names::Named;

use crate::prelude::*;
use crate::ui::attempts;
use crate::ui::form::reword;

const LIST: &str = "/dashboard/settings/webhooks";

inputs! {
    struct WithStatus {
        status: Option<DeliveryStatus> = nullable(choice()),
    }
}

pub fn routes() -> Vec<PageRoute> {
    vec![
        PageRoute::new(LIST, &[SettingsRead], list)
            .on("webhook", &[SettingsWrite], create)
            .needing(Power::ManageConnections),
        PageRoute::new("/dashboard/settings/webhooks/{id}", &[SettingsRead], show)
            .on("retry", &[SettingsWrite], retry)
            .needing(Power::ManageConnections)
            .on("delete", &[SettingsWrite], delete)
            .needing(Power::ManageConnections),
    ]
}

fn events_text(webhook: &Webhook) -> String {
    if webhook.events.len() == EventType::ALL.len() {
        return "Every event".into();
    }
    webhook.events.iter().map(|event| event.name()).collect::<Vec<_>>().join(", ")
}

/// It offers only the events whose records the session may read.
fn new_form(v: &PageRequest) -> Markup {
    let readable = EventType::ALL.iter().filter(|event| v.may(event.permission()));
    let offered: Vec<&str> = readable.map(|event| event.name()).collect();
    let f = v.form("webhook", offered.iter().fold(Values::default(), |all, name| all.with("events[]", name)));
    let entries = html! {
        (f.url("url", "Address").required().hint("A public https address that takes a POST."))
        (f.ticks("events", "Events", &offered))
        @if offered.len() < EventType::ALL.len() {
            p.muted.wide { "Events about records that your key cannot read are left out." }
        }
    };
    f.folded("New webhook", "Create webhook", entries)
}

async fn status(v: &PageRequest, webhook: &Webhook) -> Result<Markup> {
    Ok(badge(match webhooks::last_attempt(v, webhook.id).await? {
        Some(attempt) if attempt.error.is_some() => "failing",
        Some(_) => "delivered",
        None => "nothing_sent",
    }))
}

async fn list(v: PageRequest) -> Result<Answer> {
    let paging: Paging = v.asked()?;
    let found = webhooks::list(&v, &paging).await?;
    let statuses =
        futures::future::try_join_all(found.items.iter().map(|webhook| status(&v, webhook))).await?;
    let rows = html! {
        @for (webhook, status) in found.items.iter().zip(&statuses) {
            tr {
                td.wrap { (v.link(&format!("{LIST}/{}", webhook.id), &webhook.url)) }
                td.wrap { (events_text(webhook)) }
                td { (status) }
                td { (day(webhook.created_at)) }
            }
        }
    };
    let empty = "No webhooks yet. Add one to tell your own systems of new affiliates, orders and payouts.";
    let body = html! {
        (panel(table("Webhooks", &["Address", "Events", "Status", "Created"], rows, empty)))
        (pager(&v, &found.meta))
        (new_form(&v))
    };
    Screen::new("Webhooks").lead("Each delivery is signed, and tried for up to three days.").show(body)
}

fn posted(v: &PageRequest) -> Result<Webhook> {
    let mut sent = v.posted.json();
    // Naming no events would subscribe to all of them.
    sent["events"] = json!(v.posted.all("events[]"));
    v.read(&sent)?.parse::<Webhook>().map_err(|denial| {
        reword(denial.into(), |problem| {
            (problem.field == "events").then(|| "Choose at least one event.".into())
        })
    })
}

async fn create(v: PageRequest) -> Result<Answer> {
    let webhook = posted(&v)?;
    let (_, secret) = webhooks::create(&v, webhook).await?;
    v.reveal("Webhook created. Copy its signing secret now: it is not shown again.", secret)
}

fn row(v: &PageRequest, delivery: &Delivery) -> Markup {
    let again = if delivery.status == DeliveryStatus::Delivered { "Send again" } else { "Retry" };
    html! {
        tr {
            td { (moment(delivery.created_at)) }
            td { (delivery.kind.name()) div.muted { (delivery.message_id) } }
            td { (badge(delivery.status)) }
            td.wrap { (attempts::told(delivery)) }
            td { (v.button("retry", again).about(delivery.id)) }
        }
    }
}

async fn show(v: PageRequest) -> Result<Answer> {
    let webhook = webhooks::get(&v, v.id()?).await?;
    let (filter, paging): (WithStatus, Paging) = v.asked()?;
    let found = webhooks::deliveries(&v, webhook.id, filter.status, &paging).await?;
    let about = facts(html! {
        (fact("Address", copyable(&webhook.url)))
        (fact("Events", events_text(&webhook)))
        (fact("Created", moment(webhook.created_at)))
    });
    let f = v.filter();
    let rows = html! { @for delivery in &found.items { (row(&v, delivery)) } };
    let columns = ["When", "Event", "Status", "Last answer", "~Actions"];
    let first = "Nothing has been sent yet. The next event will be listed here.";
    let deliveries = html! {
        (f.search(html! { (f.select("status", "Status", named::<DeliveryStatus>()).or_blank("Any")) }))
        (table("Deliveries", &columns, rows, nothing(&v, first)))
    };
    let question = "Delete this webhook? Nothing more will be sent to it.";
    Screen::new(&format!("Webhook #{}", webhook.id))
        .status(status(&v, &webhook).await?)
        .actions(html! { (v.button("delete", "Delete webhook").confirming(question)) })
        .show(html! { (panel(about)) (card("Deliveries", deliveries)) (pager(&v, &found.meta)) })
}

async fn retry(v: PageRequest) -> Result<Answer> {
    webhooks::retry(&v, v.id()?, v.subject()?).await?;
    v.back("The delivery will be sent again in a moment.")
}

async fn delete(v: PageRequest) -> Result<Answer> {
    webhooks::delete(&v, v.id()?).await?;
    done(LIST, "Webhook deleted.")
}
