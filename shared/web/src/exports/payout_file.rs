//! A payout run's pending payouts, in the layout that a payment provider takes.

use tributary_app::{Cx, Result, boxed, payouts};
use tributary_domain::affiliates::PayoutMethod;
use tributary_domain::denial::Denial;
use tributary_domain::ids::JobId;
use tributary_domain::input::{Fields, Input, choice, count};
use tributary_domain::payouts::{Payout, PayoutStatus, Recipient};

use super::or_blank;
use crate::Csv;

tributary_domain::named! {
    pub enum PayoutFormat {
        Csv = "csv",
        Paypal = "paypal",
        Wise = "wise",
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct PayoutFile {
    pub format: PayoutFormat,
    /// From 1.
    pub part: u64,
}

impl Input for PayoutFile {
    fn read(&mut self, f: &Fields) {
        self.part = 1;
        f.optional("format", choice(), &mut self.format);
        f.optional("part", count(1), &mut self.part);
    }
}

#[boxed]
pub async fn payout_file(cx: &Cx, id: JobId, PayoutFile { format, part }: PayoutFile) -> Result<Csv> {
    let (method, columns) = match format {
        PayoutFormat::Paypal => (Some(PayoutMethod::Paypal), None),
        PayoutFormat::Wise => (
            Some(PayoutMethod::Wise),
            Some(
                "name,recipientEmail,paymentReference,referenceNumber,receiverType,amountCurrency,amount,sourceCurrency,targetCurrency",
            ),
        ),
        PayoutFormat::Csv => {
            (None, Some("Payout ID,Affiliate ID,Name,Company,Method,Amount,Currency,Details"))
        }
    };
    let run = payouts::get_run(cx, id).await?;
    let mut selection = payouts::run_payouts(cx, &run, method.map(|method| (method, part))).await?;
    let parts = method.map_or(1, |method| run.run.parts(method));
    if part > parts {
        return Err(Denial::invalid("part", format!("This file has {parts} part(s).")).into());
    }
    let mut csv = Csv::named(format!("payout-run-{id}-{format}-{part}"));
    csv.announce("x-export-parts", parts);
    columns.into_iter().try_for_each(|columns| csv.row(columns.split(',')))?;
    while let Some(chunk) = selection.next_chunk(cx).await? {
        for payout in chunk.iter().filter(|payout| payout.status == PayoutStatus::Pending) {
            // An erased recipient has no address, and one such row would make a provider refuse the file.
            if let Some(recipient) =
                payouts::recipient(cx, payout)?.or_else(|| method.is_none().then(Recipient::default))
            {
                csv.row(row(cx, format, payout, recipient))?;
            }
        }
    }
    Ok(csv)
}

fn row(cx: &Cx, format: PayoutFormat, payout: &Payout, recipient: Recipient) -> Vec<String> {
    let (id, amount, currency) =
        (payout.id.to_string(), payout.currency.fix(payout.amount).to_string(), payout.currency.to_string());
    let email = or_blank(recipient.details.email());
    match format {
        PayoutFormat::Paypal => vec![
            email,
            amount,
            currency,
            id,
            format!("Affiliate payout from {}", cx.business.name),
            "PAYPAL".into(),
        ],
        PayoutFormat::Wise => {
            let kind = if recipient.company_name.is_some() { "INSTITUTION" } else { "PERSON" };
            let name = recipient.company_name.unwrap_or(recipient.name);
            vec![
                name,
                email,
                format!("Payout {id}"),
                id,
                kind.into(),
                "target".into(),
                amount,
                cx.business.currency.to_string(),
                currency,
            ]
        }
        PayoutFormat::Csv => {
            let details = recipient
                .details
                .0
                .iter()
                .map(|(name, value)| format!("{name}: {value}"))
                .collect::<Vec<_>>()
                .join("; ");
            let (name, company) = (recipient.name, or_blank(recipient.company_name));
            vec![
                id,
                payout.affiliate_id.to_string(),
                name,
                company,
                payout.method.to_string(),
                amount,
                currency,
                details,
            ]
        }
    }
}
