//! The document around a page, and its two frames: with a sidebar, or alone in the middle.

use http::StatusCode;
use maud::{DOCTYPE, Markup, html};
use tributary_app::accounts::sessions::User;
use tributary_web::{Response, respond};

use super::card::copyable;
use super::format::sentence;
use crate::area::{Section, is_under};
use crate::assets;
use crate::brand::Brand;
use crate::cookies::Notice;
use crate::request::PageRequest;
use crate::route::Screen;

const POLICY: &str = "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; \
    form-action 'self'; frame-ancestors 'none'; base-uri 'none'; img-src 'self'";

pub fn document(status: StatusCode, brand: &Brand, title: &str, content: &Markup) -> Response {
    document_with(status, brand, title, Markup::default(), content)
}

/// `head` is more for the document's head.
pub fn document_with(
    status: StatusCode,
    brand: &Brand,
    title: &str,
    head: Markup,
    content: &Markup,
) -> Response {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) " · " (brand.name) }
                (head)
                link rel="icon" href=(assets::url("icon.svg"));
                link rel="stylesheet" href=(assets::url("pages.css"));
                @if let Some(address) = brand.stylesheet_url() { link rel="stylesheet" href=(address); }
                script defer src=(assets::url("pages.js")) {}
            }
            body { a.skip href="#main" { "Skip to content" } (content) }
        }
    };
    let policy =
        brand.image_sources().map_or_else(|| POLICY.to_owned(), |origin| format!("{POLICY} {origin}"));
    let headers =
        [("content-type", "text/html; charset=utf-8"), ("content-security-policy", policy.as_str())];
    respond(status, &headers, page.into_string())
}

pub fn alone(status: StatusCode, brand: &Brand, title: &str, content: Markup) -> Response {
    let body = html! {
        main.alone id="main" tabindex="-1" { (brand.mark()) div.card { h1 { (title) } (content) } }
    };
    document(status, brand, title, &body)
}

/// The path of the tab that the page belongs to.
fn current_tab(v: &PageRequest) -> &'static str {
    let paths = v.area().sections().iter().flat_map(|section| section.tabs).map(|tab| tab.1);
    paths.filter(|path| is_under(&v.path, path)).max_by_key(|path| path.len()).unwrap_or_default()
}

fn open_tabs(v: &PageRequest, section: &Section) -> Vec<(&'static str, &'static str)> {
    section.tabs.iter().copied().filter(|tab| v.may_open(tab.1)).collect()
}

fn holds(section: &Section, path: &str) -> bool {
    section.tabs.iter().any(|tab| tab.1 == path)
}

fn sidebar(brand: &Brand, v: &PageRequest, current: &str) -> Markup {
    html! {
        header.sidebar {
            (brand.mark())
            nav aria-label="Main" {
                @for section in v.area().sections() {
                    @if let Some(first) = open_tabs(v, section).first() {
                        a href=(first.1) aria-current=[holds(section, current).then_some("true")] {
                            svg viewBox="0 0 24 24" aria-hidden="true" { path d=(section.icon) {} }
                            (section.label)
                        }
                    }
                }
            }
            div.account {
                @if let User::Affiliate(affiliate) = &v.user {
                    span.who { (affiliate.profile.name) small.muted { (brand.program) } }
                } @else {
                    @if let Some(member) = &v.member { span.who { (member.called()) small.muted { (sentence(member.role)) } } }
                    a href="/docs" { "API reference" }
                }
                form method="post" action={ (v.area().root()) "/sign-out" } {
                    input type="hidden" name="_token" value=(v.forms.token);
                    button.button.small { "Sign out" }
                }
            }
        }
    }
}

pub fn framed(
    status: StatusCode,
    brand: &Brand,
    v: &PageRequest,
    notice: Option<&Notice>,
    screen: Screen,
) -> Response {
    let current = current_tab(v);
    let section = v.area().sections().iter().find(|section| holds(section, current));
    let tabs = section.map(|section| open_tabs(v, section)).unwrap_or_default();
    let body = html! {
        div.frame {
            (sidebar(brand, v, current))
            main.stack id="main" tabindex="-1" {
                @if tabs.len() > 1 {
                    nav.tabs aria-label="Section" {
                        @for (label, path) in &tabs {
                            a href=(path) aria-current=[(*path == current).then_some("true")] { (label) }
                        }
                    }
                }
                div.heading {
                    div {
                        div.actions { h1 { (screen.title) } (screen.status) }
                        @if !screen.lead.is_empty() { p.muted { (screen.lead) } }
                    }
                    div.actions { (screen.actions) }
                }
                @if let Some(notice) = notice.filter(|notice| !notice.text.is_empty()) {
                    div.notice role="status" {
                        p { (notice.text) }
                        @if !notice.secret.is_empty() { (copyable(&notice.secret)) }
                    }
                }
                @if let Some(notice) = notice.filter(|notice| !notice.warnings.is_empty()) {
                    div.notice.warn role="status" { @for warning in &notice.warnings { p { (warning) } } }
                }
                (v.forms.alert())
                (screen.body)
            }
        }
    };
    document(status, brand, &screen.title, &body)
}
