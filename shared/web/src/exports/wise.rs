//! The columns of a Wise batch file. Wise's templates vary, so a merchant may give the header of theirs.

use tributary_domain::input::{Fields, text};
use tributary_domain::limits;
use tributary_domain::money::Currency;
use tributary_domain::payouts::{Payout, Recipient};

use crate::csv::defused;

const USUAL: &str = "name,recipientEmail,paymentReference,referenceNumber,receiverType,amountCurrency,amount,\
                     sourceCurrency,targetCurrency,type";
const MOST_COLUMNS: usize = 50;
/// The shortest limit that Wise puts on a reference, which is that of US dollars.
const REFERENCE_CHARS: usize = 10;

#[derive(Clone, Debug)]
pub struct WiseColumns(pub(super) Vec<String>);

impl Default for WiseColumns {
    fn default() -> Self {
        Self(USUAL.split(',').map(Into::into).collect())
    }
}

/// `None` for a column that Tributary has nothing for.
fn cell(column: &str, payout: &Payout, recipient: &Recipient, source: Currency) -> Option<String> {
    let id = payout.id.to_string();
    Some(match key(column).as_str() {
        "name" => defused(recipient.company_name.as_ref().unwrap_or(&recipient.name)).into(),
        "recipientemail" => recipient.details.email().unwrap_or_default().into(),
        "paymentreference" => {
            Some(format!("Payout {id}")).filter(|it| it.len() <= REFERENCE_CHARS).unwrap_or(id)
        }
        "referencenumber" => id,
        "receivertype" | "recipienttype" => {
            if recipient.company_name.is_some() { "INSTITUTION" } else { "PERSON" }.into()
        }
        "amountcurrency" => "target".into(),
        "amount" => payout.currency.fix(payout.amount).to_string(),
        "sourcecurrency" => source.to_string(),
        "targetcurrency" => payout.currency.to_string(),
        "type" => "EMAIL".into(),
        _ => return None,
    })
}

fn key(column: &str) -> String {
    column.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl WiseColumns {
    /// Takes the header as it is copied from the file or from a spreadsheet's first row.
    pub(super) fn read(&mut self, f: &Fields) {
        let mut header = None;
        f.nullable(
            "columns",
            text(limits::URL_CHARS).about(
                "For `format=wise`: the comma-separated header of your own Wise template. It needs \
                 `recipientEmail` and `amount`, and unknown columns stay blank.",
            ),
            &mut header,
        );
        let Some(header) = header else { return };
        let is_padding = |c: char| c.is_whitespace() || c == '"' || c == '\u{feff}';
        let line = header.trim_start().lines().next().unwrap_or_default();
        let names = line.split([',', ';', '\t']).map(|name| defused(name.trim_matches(is_padding)));
        self.0 = names.filter(|name| !name.is_empty()).map(Into::into).collect();
        let has = |wanted: &str| self.0.iter().any(|name| key(name) == wanted);
        if !has("recipientemail") || !has("amount") {
            f.reject(
                "columns",
                "must be a header with recipientEmail and amount, as in a template that sends by email",
            );
        } else if self.0.len() > MOST_COLUMNS {
            f.reject("columns", &format!("must not be more than {MOST_COLUMNS}"));
        }
        let is_unknown =
            |name: &&String| cell(name, &Payout::default(), &Recipient::default(), f.currency()).is_none();
        self.0
            .iter()
            .filter(is_unknown)
            .for_each(|name| f.warn("columns", &format!("The column {name} is left blank.")));
    }

    pub(super) fn row(&self, payout: &Payout, recipient: &Recipient, source: Currency) -> Vec<String> {
        self.0.iter().map(|column| cell(column, payout, recipient, source).unwrap_or_default()).collect()
    }
}
