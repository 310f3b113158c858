//! The files of a payout run.

use tributary_app::payouts::{self, Run};
use tributary_domain::names::Named;
use tributary_domain::payouts::{Payout, PayoutStatus};
use tributary_web::exports::{self, PayoutFormat};

use crate::dashboard::downloads;
use crate::prelude::*;

fn place(part: u64, parts: u64) -> String {
    if parts > 1 { format!(", part {part} of {parts}") } else { String::new() }
}

/// Why marking the run paid passes this payout over.
pub fn why_left_out(v: &PageRequest, run: &Run, payout: &Payout) -> Result<Option<&'static str>> {
    Ok(match payouts::recipient(v, payout)? {
        None => Some("its recipient was erased"),
        // The files of storage format 1 left nothing out.
        Some(recipient) => payout.why_left_out(&recipient).filter(|_| run.run.downloaded.is_some()),
    })
}

/// The Wise file, under the header of the merchant's own template.
pub async fn wise_file(v: PageRequest) -> Result<Answer> {
    downloads::payout_file(&v, v.read(&v.posted.clone().with("format", "wise").json())?.parse()?).await
}

pub async fn offers(v: &PageRequest, run: &Run, all: &[Payout]) -> Result<Markup> {
    let mut methods = std::collections::BTreeSet::new();
    for payout in all.iter().filter(|payout| payout.status == PayoutStatus::Pending) {
        if !methods.contains(payout.method.name()) && why_left_out(v, run, payout)?.is_none() {
            methods.insert(payout.method.name());
        }
    }
    let (address, mut offers, mut wise_parts) = (format!("{}/export.csv", v.path), Vec::new(), Vec::new());
    for format in [PayoutFormat::Paypal, PayoutFormat::Wise, PayoutFormat::Csv] {
        let label = match format {
            PayoutFormat::Csv => "All methods as CSV".into(),
            _ if methods.contains(format.name()) => format!("{} file", sentence(format)),
            _ => continue,
        };
        let parts = exports::payout_file_parts(v, run.id, format).await?;
        for part in 1..=parts {
            offers.push(v.offer(
                &format!("{address}?format={format}&part={part}"),
                &format!("{label}{}", place(part, parts)),
            ));
            wise_parts.extend((format == PayoutFormat::Wise).then(|| (part, place(part, parts))));
        }
    }
    let f = v.blank_form("wise");
    Ok(html! {
        p.muted { "Each file holds the payouts that are still pending. Give it to your provider only once." }
        div.actions { @for offer in &offers { (offer) } }
        @if !wise_parts.is_empty() {
            details.figures open[f.is_shown_again()] {
                summary { "Wise gave you a template with other columns" }
                (f.bare(html! {
                    (f.text("columns", "Its first row").hint(
                        "Paste it. It needs columns for the email and the amount. Unknown ones stay empty."
                    ))
                    div.actions {
                        @for (part, place) in &wise_parts {
                            button.button name="part" value=(part) { "Download" (place) }
                        }
                    }
                }))
            }
        }
    })
}
