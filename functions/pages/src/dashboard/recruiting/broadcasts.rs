//! The broadcasts that were sent, and the progress of one.

use tributary_app::affiliates;
use tributary_app::mailing::broadcasts;
use tributary_app::runtime::paging::Paging;
use tributary_domain::commissions::Config;
use tributary_domain::recruiting::{Broadcast, BroadcastMessage};

use super::{BROADCASTS, broadcast_editor};
use crate::brand::Brand;
use crate::dashboard::affiliates::link;
use crate::prelude::*;

pub fn routes() -> Vec<PageRoute> {
    vec![
        PageRoute::new(BROADCASTS, &[AffiliatesRead], list),
        PageRoute::new("/dashboard/broadcasts/{id}", &[AffiliatesRead], show).on(
            "stop",
            &[AffiliatesWrite],
            stop,
        ),
    ]
}

pub fn audience_text(config: &Config, message: &BroadcastMessage) -> String {
    let program =
        message.program_id.as_ref().and_then(|name| config.programs.get(name)).map(|it| it.title.as_str());
    let group = message.group_id.map(|id| config.groups.get(&id).map_or("A deleted group", |it| &it.name));
    let named: Vec<&str> = program.into_iter().chain(group).collect();
    if named.is_empty() { "All active affiliates".into() } else { named.join(", ") }
}

fn status(broadcast: &Broadcast) -> Markup {
    match broadcast {
        Broadcast { is_dry_run: true, .. } => badge("dry_run"),
        Broadcast { is_cancelled: true, .. } => badge("stopped"),
        Broadcast { outage: Some(_), .. } => badge("waiting"),
        _ => badge(broadcast.status),
    }
}

async fn list(v: PageRequest) -> Result<Answer> {
    let paging: Paging = v.asked()?;
    let (page, config) = futures::try_join!(broadcasts::list(&v, &paging), v.rules())?;
    let rows = html! {
        @for it in &page.items {
            tr {
                td.wrap { (v.link(&format!("{BROADCASTS}/{}", it.id), &it.message.subject)) }
                td { (status(it)) }
                td.wrap { (audience_text(&config, &it.message)) }
                td { (day(it.created_at)) }
                td.num { (number(it.sent)) " of " (number(it.recipients)) }
                td.num { (number(it.failed)) }
            }
        }
    };
    let columns = ["Subject", "Status", "To", "Started", ">Sent", ">Failed"];
    let table =
        table("Broadcasts", &columns, rows, "Nothing has been sent yet. Announce a sale, or a new product.");
    Screen::new("Broadcasts")
        .lead("One mail to each active affiliate who has not opted out.")
        .actions(v.main_offer(broadcast_editor::NEW, "New broadcast"))
        .show(panel(html! { (table) (pager(&v, &page.meta)) }))
}

async fn failures(v: &PageRequest, broadcast: &Broadcast) -> Result<Markup> {
    let named = affiliates::by_id(v, broadcast.failures.iter().map(|it| it.affiliate_id).collect()).await?;
    let rows = html! {
        @for failure in &broadcast.failures {
            @let name = named.get(&failure.affiliate_id).map_or("", |it| &it.profile.name);
            tr { td.wrap { (link(v, failure.affiliate_id, name)) } td.wrap { (failure.reason) } }
        }
    };
    let title = if broadcast.failures.len() < broadcast.failed {
        "The first who were not reached"
    } else {
        "Not reached"
    };
    Ok(html! { @if !named.is_empty() { (card(title, table(title, &["Affiliate", "Why"], rows, ""))) } })
}

async fn show(v: PageRequest) -> Result<Answer> {
    let (it, config, brand) = (broadcasts::get(&v, v.id()?).await?, v.rules().await?, Brand::of(&v).await?);
    let settled = ((it.recipients - it.unsettled()) as u64, it.recipients as u64);
    let progress = live(
        it.status,
        Some(settled).filter(|_| !it.status.is_over()),
        html! {
            @if let Some(outage) = &it.outage {
                (caution(format!("{} It is tried again by itself, for up to a day.", outage.reason)))
            }
            @if let Some(why) = &it.failure { p.alert { "The rest was given up. " (why) } }
            div.stats {
                (stat("Recipients", &number(it.recipients), html! { (audience_text(&config, &it.message)) }))
                (stat("Sent", &number(it.sent), html! { "Taken by your mail server" }))
                (stat("Failed", &number(it.failed), html! { "Refused, or never answered for" }))
                (stat("Left out", &number(it.skipped), html! { "Opted out meanwhile, or stopped" }))
            }
            (failures(&v, &it).await?)
        },
    );
    let letter = broadcast_editor::letter(&v, &brand, &it.message.subject, &it.message.body);
    let stop = v.button("stop", "Stop sending").confirming("Stop this broadcast? It cannot be resumed.");
    Screen::new(&it.message.subject)
        .status(status(&it))
        .lead(&format!("Started {}.", moment(it.created_at)))
        .actions(html! { @if !it.status.is_over() && !it.is_cancelled { (stop) } })
        .with_inset(brand)
        .show(html! { (progress) div.preview.branded.whole { (letter) } })
}

async fn stop(v: PageRequest) -> Result<Answer> {
    broadcasts::cancel(&v, v.id()?).await?;
    v.back("The broadcast is stopped.")
}
