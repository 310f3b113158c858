//! Cards, figures and other small blocks.

use maud::{Markup, PreEscaped, Render, html};
use tributary_domain::Decimal;
use tributary_domain::money::Currency;
use tributary_domain::recruiting::{Placeholders, markdown};
use tributary_domain::status::Progress;

use super::format::{badge, money, number};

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

/// Below a figure in `shown`: the same figure in each other currency that has any.
pub fn also(shown: Currency, amounts: impl IntoIterator<Item = (Currency, Decimal)>) -> Markup {
    html! {
        @for (currency, amount) in amounts {
            @if currency != shown && !amount.is_zero() { span.also { "and " (money(currency, amount)) } }
        }
    }
}

/// Below a sum of commission of every kind: the part that no sale earned.
pub fn with_bonuses(currency: Currency, amount: Decimal) -> Markup {
    html! { @if !amount.is_zero() { div { "Including " (money(currency, amount)) " for leads, milestones and recruits" } } }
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

/// [`copyable`] for a text of several lines.
pub fn copyable_block(text: &str) -> Markup {
    html! {
        div.copyable.block {
            pre { "\n" (text) }
            button.button.small type="button" data-copy=(text) aria-live="polite" hidden { "Copy" }
        }
    }
}

/// A merchant's Markdown.
pub fn written(source: &str, values: Option<&Placeholders>) -> Markup {
    html! { div.written { (PreEscaped(markdown::to_html(source, values))) } }
}

/// Background work. While it runs, the script keeps fetching this block anew.
pub fn live(status: Progress, done_of: Option<(u64, u64)>, content: Markup) -> Markup {
    html! {
        div.stack id="live" data-running[!status.is_over()] {
            @if done_of.is_some() || !status.is_over() {
                div.card {
                    div.actions role="status" {
                        (badge(status))
                        @if let Some((done, total)) = done_of { span { (number(done)) " of " (number(total)) } }
                        @if !status.is_over() { a href="" { "Refresh" } }
                    }
                    @if let Some((done, total)) = done_of {
                        progress aria-label="Progress" value=(done) max=(total.max(1)) {}
                    } @else {
                        progress aria-label="Progress" {}
                    }
                }
            }
            (content)
        }
    }
}

/// Something to know before going on.
pub fn caution(content: impl Render) -> Markup {
    html! { p.notice.warn { (content.render()) } }
}

/// Links that each show the page in another way: a label, an address, and whether it is the one shown.
pub fn switch(choices: impl IntoIterator<Item = (String, String, bool)>) -> Markup {
    html! {
        div.presets {
            @for (label, address, is_shown) in choices {
                a href=(address) aria-current=[is_shown.then_some("true")] { (label) }
            }
        }
    }
}
