//! A mail's content as branded HTML, and as text. Mail programs need tables, and styles beside what they style.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use tributary_domain::accounts::Shades;

use crate::runtime::mail_transport::Letter;
use crate::{Cx, Result};

const FONT: &str = "font:16px/1.5 -apple-system,'Segoe UI',Roboto,Helvetica,Arial,sans-serif;color:#1a1f2e";
const SMALL: &str = "margin:16px 0 0;font-size:13px;color:#5b6375";

pub(super) enum Block {
    Paragraph(String),
    /// Small print.
    Note(String),
    /// Small print that ends in an address.
    Pointer(&'static str, String),
    /// Somebody's own words.
    Quote(String),
    /// Its label and its address.
    Button(&'static str, String),
    /// Something to copy, under its label.
    Value(&'static str, String),
    Facts(Vec<(&'static str, String)>),
    /// Markdown that has been made safe, and the same as it was written.
    Written {
        html: String,
        text: String,
    },
}

pub(super) struct Content {
    pub subject: String,
    pub heading: Option<String>,
    pub blocks: Vec<Block>,
    /// Why they get this mail, and where they can end it.
    pub way_out: Option<(String, String)>,
}

impl Content {
    pub fn new(subject: String, heading: impl Into<String>, blocks: Vec<Block>) -> Self {
        Self { subject, heading: Some(heading.into()), blocks, way_out: None }
    }
}

impl Block {
    fn text(&self) -> String {
        match self {
            Self::Paragraph(text) | Self::Note(text) | Self::Written { text, .. } => text.trim().into(),
            Self::Pointer(text, address) => format!("{text} {address}"),
            Self::Quote(text) => {
                text.trim().lines().map(|line| format!("> {line}")).collect::<Vec<_>>().join("\n")
            }
            Self::Button(label, value) | Self::Value(label, value) => format!("{label}:\n{value}"),
            Self::Facts(facts) => {
                facts.iter().map(|(label, value)| format!("{label}: {value}")).collect::<Vec<_>>().join("\n")
            }
        }
    }

    fn html(&self, accent: &str) -> Markup {
        html! {
            @match self {
                Self::Paragraph(text) => p style="margin:16px 0 0" { (text) },
                Self::Note(text) => p style=(SMALL) { (text) },
                Self::Pointer(text, address) => p style=(SMALL) {
                    (text) " " a href=(address) style="color:#5b6375" { (address) }
                },
                Self::Quote(text) => p style="margin:16px 0 0;padding-left:12px;border-left:3px solid #e3e6ec" {
                    @for line in text.trim().lines() { (line) br; }
                },
                Self::Button(label, address) => p style="margin:24px 0 0" {
                    a href=(address) style={
                        "display:inline-block;padding:11px 22px;border-radius:8px;color:#fff;font-weight:600;"
                        "text-decoration:none;background:" (accent)
                    } { (label) }
                },
                Self::Value(label, value) => {
                    p style=(SMALL) { (label) }
                    p style={
                        "margin:4px 0 0;padding:10px 12px;border-radius:8px;background:#f2f4f7;"
                        "font:14px/1.5 Menlo,Consolas,monospace;word-break:break-all"
                    } { (value) }
                },
                Self::Facts(facts) => table role="presentation" width="100%" cellspacing="0" style="margin-top:24px" {
                    @for (label, value) in facts {
                        @let cell = "padding:8px 0;border-top:1px solid #e3e6ec;font-size:14px;vertical-align:top";
                        tr {
                            td width="30%" style={ (cell) ";padding-right:12px;color:#5b6375" } { (label) }
                            td style=(cell) { (value) }
                        }
                    }
                },
                Self::Written { html, .. } => div { (PreEscaped(styled(html, accent))) },
            }
        }
    }
}

/// Text's own `<` is escaped, so these are the tags that the Markdown made.
fn styled(html: &str, accent: &str) -> String {
    html.replace("<a href=", &format!("<a style=\"color:{accent}\" href="))
        .replace("<img src=", "<img style=\"max-width:100%\" src=")
        .replace("<h2>", "<h2 style=\"font-size:20px\">")
        .replace("<pre>", "<pre style=\"white-space:pre-wrap\">")
}

pub(super) async fn letter(cx: &Cx, to: &str, content: Content) -> Result<Letter> {
    let (config, business) = (cx.rules().await?, &cx.business.name);
    let branding = &config.general.branding;
    let Shades { own, readable } = branding.primary_color.as_deref().and_then(Shades::of).unwrap_or_default();
    let Content { subject, heading, blocks, way_out } = content;
    let card = html! {
        @if let Some(heading) = &heading { h1 style="margin:12px 0 0;font-size:22px;line-height:1.3" { (heading) } }
        @for block in &blocks { (block.html(&readable)) }
    };
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (subject) }
            }
            body style="margin:0;padding:24px 12px;background:#f8f9fb" {
                table role="presentation" align="center" width="100%" cellspacing="0"
                    style={ "max-width:560px;table-layout:fixed;overflow-wrap:break-word;" (FONT) } {
                    tr { td style="padding:0 0 16px;font-size:17px;font-weight:600" {
                        @if let Some(logo) = &branding.logo_url {
                            img src=(logo) alt="" height="32" style="margin-right:10px;vertical-align:middle";
                        }
                        (business)
                    } }
                    tr { td style={
                        "padding:12px 24px 24px;border:1px solid #e3e6ec;border-radius:12px;background:#fff;"
                        "border-top:3px solid " (own)
                    } { (card) } }
                    @if let Some((why, address)) = &way_out {
                        tr { td { p style=(SMALL) {
                            (why) " " a href=(address) style="color:#5b6375" { "Unsubscribe" }
                        } } }
                    }
                }
            }
        }
    };
    let footer = way_out.as_ref().map(|(why, address)| format!("-- \n{why} Unsubscribe:\n{address}"));
    let parts: Vec<String> =
        heading.into_iter().chain(blocks.iter().map(Block::text)).chain(footer).collect();
    Ok(Letter {
        sender_name: business.clone(),
        to: to.into(),
        subject,
        text: parts.join("\n\n") + "\n",
        html: page.into_string(),
        unsubscribe_url: way_out.map(|(_, address)| address),
    })
}
