//! Writing CSV that is safe to open in a spreadsheet.

use std::borrow::Cow;

use http::StatusCode;
use schemars::SchemaGenerator;
use serde_json::{Value, json};
use tributary_app::{Cx, Error, Result};
use tributary_domain::limits;

use crate::request::{escaped_size, too_large_to_send};
use crate::{Reply, Response, respond};

/// Puts a `'` before text that a spreadsheet would run. Numbers and phone numbers stay as they are.
fn guard(text: &str) -> Cow<'_, str> {
    let only = |rest: &str, others: &str| {
        rest.contains(|c: char| c.is_ascii_digit())
            && rest.chars().all(|c| c.is_ascii_digit() || others.contains(c))
    };
    let is_harmless = match text.split_at_checked(1) {
        Some(("-", rest)) => only(rest, "."),
        Some(("+", rest)) => only(rest, " ()-."),
        Some(("=" | "@" | "\t" | "\r", _)) => false,
        _ => true,
    };
    if is_harmless { text.into() } else { format!("'{text}").into() }
}

/// The text without the marks that would make a spreadsheet run it.
pub(crate) fn defused(text: &str) -> &str {
    text.trim_start_matches(|c: char| "=+-@".contains(c) || c.is_whitespace())
}

/// A file to download.
pub struct Csv {
    name: String,
    content: Vec<u8>,
    headers: Vec<(&'static str, String)>,
}

impl Csv {
    pub fn named(name: String) -> Self {
        Self { name, content: Vec::new(), headers: Vec::new() }
    }

    pub fn row<T: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = T>) -> Result<()> {
        self.exact_row(cells.into_iter().map(|cell| guard(cell.as_ref()).into_owned()))
    }

    /// For a provider's file, where a guard would become part of an address. The caller answers for each cell.
    pub(crate) fn exact_row(&mut self, cells: impl IntoIterator<Item = String>) -> Result<()> {
        let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(&mut self.content);
        cells.into_iter().try_for_each(|cell| writer.write_field(cell)).map_err(Error::fault)?;
        writer.write_record(None::<&[u8]>).map_err(Error::fault)?;
        writer.flush().map_err(Error::fault)?;
        drop(writer);
        if self.content.len() > limits::LAMBDA_PAYLOAD_BYTES {
            Err(too_large_to_send().into())
        } else {
            Ok(())
        }
    }

    /// With the byte order mark without which Excel misreads accents.
    pub fn marked(mut self, is_marked: bool) -> Self {
        self.content.splice(..0, "\u{feff}".bytes().filter(|_| is_marked));
        self
    }

    /// Says, in the headers and in the file's name, that rows are missing.
    pub(crate) fn cut(&mut self, cx: &Cx, suffix: &str, warning: String) {
        self.name = format!("{}-{suffix}", self.name);
        self.announce("x-export-truncated", true);
        cx.trace.warnings.warn("", warning);
    }

    /// How much of a response it takes.
    pub(crate) fn size(&self) -> usize {
        escaped_size(&self.content)
    }

    /// Starts one of a report's sections. The title is ours, so it needs no guard.
    pub(crate) fn section(&mut self, title: &'static str) {
        let gap = if self.content.is_empty() { "" } else { "\n" };
        self.content.extend(format!("{gap}\"--- {title} ---\"\n").bytes());
    }

    pub(crate) fn announce(&mut self, header: &'static str, value: impl ToString) {
        self.headers.push((header, value.to_string()));
    }
}

impl Reply for Csv {
    fn into_response(self) -> Result<Response> {
        let disposition = format!("attachment; filename=\"{}.csv\"", self.name);
        let mut headers = vec![
            ("content-type", "text/csv; charset=utf-8"),
            ("content-disposition", &disposition),
            ("cache-control", "no-store"),
        ];
        headers.extend(self.headers.iter().map(|(name, value)| (*name, value.as_str())));
        Ok(respond(StatusCode::OK, &headers, self.content))
    }

    fn describe(_: &mut SchemaGenerator) -> Vec<(u16, Value)> {
        vec![(200, json!({"text/csv": {"schema": {"type": "string"}}}))]
    }
}

#[cfg(test)]
mod tests {
    use super::guard;

    #[test]
    fn formulas_are_guarded_and_numbers_are_not() {
        for formula in ["=1+1", "+SUM(A1)", "-2+3", "@cmd", "\t=1", "\r=1", "-", "+1+1"] {
            assert_eq!(guard(formula), format!("'{formula}"));
        }
        for plain in ["-8.3", "+14155552671", "+1 (415) 555-2671", "Émile", "a=b", ""] {
            assert_eq!(guard(plain), plain);
        }
    }
}
