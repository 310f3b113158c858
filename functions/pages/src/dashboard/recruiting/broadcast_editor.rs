//! Writing a broadcast beside its preview, testing it and sending it.

use tributary_app::mailing::broadcasts::{self, TestRecipient};
use tributary_domain::limits;
use tributary_domain::recruiting::{BroadcastMessage, Placeholders};

use super::broadcasts::audience_text;
use super::{BROADCASTS, STARTER, beside_preview, program_options};
use crate::brand::Brand;
use crate::dashboard::affiliates::groups;
use crate::prelude::*;
use crate::ui::form::Refused;

pub const NEW: &str = "/dashboard/broadcasts/new";
const FORM: &str = "broadcast";
/// The script sends this with a preview whose audience is as before, which is then not counted again.
const TYPING: &str = "_typing";

pub fn route() -> PageRoute {
    let page = |v| editor(v, Markup::default());
    PageRoute::new(NEW, &[AffiliatesRead, AffiliatesWrite], page).on(FORM, &[AffiliatesWrite], send)
}

/// The mail with sample values, in the pages' own styles.
pub fn letter(v: &PageRequest, brand: &Brand, subject: &str, body: &str) -> Markup {
    let values = broadcasts::sample(v);
    html! {
        div.letter {
            p.subject { span.muted { "Subject: " } (values.fill(subject)) }
            (brand.mark())
            div.card { @if body.trim().is_empty() { p.muted { "Your message appears here." } } (written(body, Some(&values))) }
            p.hint { "You get this as an affiliate of " (brand.name) ". " u { "Unsubscribe" } }
        }
    }
}

async fn count(v: &PageRequest, values: &Values) -> Result<Markup> {
    if !values.get(TYPING).is_empty() {
        return Ok(Markup::default());
    }
    let config = v.rules().await?;
    let audience = BroadcastMessage {
        program_id: Some(values.get("program_id").to_owned())
            .filter(|name| config.programs.contains_key(name)),
        group_id: values
            .get("group_id")
            .parse::<u64>()
            .ok()
            .map(Into::into)
            .filter(|id| config.groups.contains_key(id)),
        ..BroadcastMessage::default()
    };
    let count = broadcasts::audience(v, &audience).await?.len() as u64;
    Ok(
        html! { p.muted id="count" data-follows { "It goes to " strong { (counted(count, "affiliate")) } "." } },
    )
}

async fn editor(v: PageRequest, notice: Markup) -> Result<Answer> {
    let (f, config, brand) = (v.blank_form(FORM), v.rules().await?, Brand::of(&v).await?);
    let fields = html! {
        div.wide { (f.text("subject", "Subject").required()) }
        (f.area("body", "Message").lines(12).required().hint(
            "Markdown: **bold**, # a heading, - a list, [a link](https://…). {name}, {link}, {coupon} and {code}, \
             the referral code, become each affiliate's own."
        ))
        @if config.programs.len() > 1 { (f.select("program_id", "Program", program_options(&config)).or_blank("Every program")) }
        @if !config.groups.is_empty() { (f.select("group_id", "Group", groups(&config)).or_blank("Any group or none")) }
    };
    let test = html! {
        h2 { "Try it first" }
        (f.email("to", "Send a test to").own("email"))
        div.submit { button.button name="_test" value="1" data-enter-in="to" { "Send test" } }
    };
    let (subject, body) = (f.values().get("subject"), f.values().get("body"));
    let preview = html! {
        @if let Some(doubt) = Placeholders::doubt_about(subject).or(Placeholders::doubt_about(body)) { (caution(doubt)) }
        (letter(&v, &brand, subject, body))
    };
    let above = html! { h2 { "Preview" } (count(&v, f.values()).await?) };
    Screen::new("New broadcast").actions(v.offer(BROADCASTS, "Cancel")).with_inset(brand).show(html! {
        (notice)
        (beside_preview(f.previewed("Review and send", fields, test), above, preview))
    })
}

/// The editor comes back as it was filled in.
async fn test(mut v: PageRequest) -> Result<Answer> {
    let (message, TestRecipient { to }): (BroadcastMessage, TestRecipient) = v.parse()?;
    broadcasts::send_test(&v, &message, &to).await?;
    v.forms.refused = Some(Refused::new(FORM, v.posted.clone(), None));
    editor(v, html! { p.notice role="status" { "A test is on its way to " (to) "." } }).await
}

/// For whom a placeholder has nothing to stand for.
async fn gaps(v: &PageRequest, message: &BroadcastMessage) -> Result<Markup> {
    let count =
        if message.needs_link() { broadcasts::count_without_link(v, message).await? } else { Some(0) };
    let who = count.map_or("anybody".into(), |count| counted(count, "affiliate"));
    Ok(html! {
        @if count != Some(0) {
            (caution(html! {
                "For " (who) " with no link, {link} leads to the portal. "
                (v.link(STARTER, "Give starter links")) " first."
            }))
        }
        @if message.needs_coupon() { (caution("For anybody with no coupon, {coupon} is left blank.")) }
    })
}

async fn send(v: PageRequest) -> Result<Answer> {
    if !v.posted.get("_test").is_empty() {
        return test(v).await;
    }
    let message: BroadcastMessage = v.parse()?;
    let (count, brand) = (broadcasts::audience(&v, &message).await?.len() as u64, Brand::of(&v).await?);
    if count == 0 {
        let why = "Nobody would get this. It goes to active affiliates who have not opted out.";
        return Err(Denial::BadRequest(why.into()).into());
    }
    // Counting them reads every recipient, and only the question shows them.
    let gaps = if v.is_answer() { Markup::default() } else { gaps(&v, &message).await? };
    let body = html! {
        (facts(html! {
            (fact("To", audience_text(&*v.rules().await?, &message)))
            (fact("Pace", format!("Up to {} mails a second", limits::BROADCAST_MAILS_A_SECOND)))
        }))
        @for warning in v.trace.warnings.take().iter().filter(|it| !it.is_ignored) { (caution(&warning.message)) }
        (gaps)
        div.preview.branded.whole { (letter(&v, &brand, &message.subject, &message.body)) }
    };
    let action = format!("Send to {}", counted(count, "affiliate"));
    if let Some(page) = v.ask(Question::new(&format!("{action}?"), &action, body)) {
        return page.map(|answer| answer.with_inset(brand));
    }
    let broadcast = broadcasts::start(&v, message, false).await?;
    done(&format!("{BROADCASTS}/{}", broadcast.id), "")
}
