//! Cards, figures and other small blocks.

use maud::{Markup, Render, html};
use tributary_domain::status::Progress;

use super::format::{badge, number};

pub fn card(title: &str, content: Markup) -> Markup {
    card_with(title, Markup::default(), content)
}

/// `aside` stands opposite the title.
pub fn card_with(title: &str, aside: Markup, content: Markup) -> Markup {
    html! { section.card { header { h2 { (title) } div.actions { (aside) } } (content) } }
}

/// A card without a title.
pub fn panel(content: Markup) -> Markup {
    html! { div.card { (content) } }
}

pub fn stat(label: &str, value: &str, note: Markup) -> Markup {
    html! { div.stat { span.label { (label) } strong { (value) } span.note { (note) } } }
}

pub fn facts(content: Markup) -> Markup {
    html! { dl.facts { (content) } }
}

pub fn fact(label: &str, value: impl Render) -> Markup {
    html! { div { dt { (label) } dd { (value.render()) } } }
}

pub fn optional_fact(label: &str, value: Option<impl Render>) -> Markup {
    value.map(|value| fact(label, value)).unwrap_or_default()
}

/// The button needs the script, which is what shows it.
pub fn copyable(text: &str) -> Markup {
    html! {
        span.copyable {
            code { (text) }
            button.button.small type="button" data-copy=(text) aria-live="polite" hidden { "Copy" }
        }
    }
}

/// Background work. While it runs, the script keeps fetching this block anew.
pub fn live(status: Progress, done_of: Option<(u64, u64)>, content: Markup) -> Markup {
    html! {
        div.stack id="live" data-running[!status.is_over()] {
            div.card[done_of.is_some() || !status.is_over()] {
                div.actions role="status" {
                    (badge(status))
                    @if let Some((done, total)) = done_of { span { (number(done)) " of " (number(total)) } }
                    @if !status.is_over() { a href="" { "Refresh" } }
                }
                @if let Some((done, total)) = done_of {
                    progress aria-label="Progress" value=(done) max=(total.max(1)) {}
                } @else if !status.is_over() {
                    progress aria-label="Progress" {}
                }
            }
            (content)
        }
    }
}
