//! Finds a file's separator and header, and walks the rows below it.

use super::header::{Column, Header, Vocabulary, label};

use super::records::{CsvRecord, CsvText};
use super::{Row, RowFault, cell, unreadable};
use crate::denial::Denial;

/// Bounds the memory that a file of very short rows takes.
const ROWS: usize = crate::limits::IMPORT_ROWS;
/// How far down the header may lie.
const TITLE_ROWS: usize = 100;

pub(super) struct CsvTable<'a> {
    pub header: Header,
    body: CsvText<'a>,
    /// Whether its quotes were set by this program, and so can be trusted.
    pub is_from_workbook: bool,
}

impl<'a> CsvTable<'a> {
    /// The table under the row that looks most like a header, unless no row has anything in it.
    pub fn find(text: &'a str, vocabulary: &Vocabulary) -> Option<Self> {
        let declared = text.trim_start_matches('"').strip_prefix("sep=").and_then(|rest| rest.chars().next());
        let separators =
            declared.filter(|c| c.is_ascii() && *c != '\n').into_iter().chain([',', ';', '\t', '|']);
        let (mut best, mut best_rank) = (None, (false, 0, 0));
        for separator in separators {
            // A spreadsheet does not show the line that declares the separator.
            let mut body = CsvText::new(text, separator, declared.is_none().into()).records();
            for _ in 0..TITLE_ROWS {
                let Some(record) = body.next() else { break };
                let header = Header::new(record.cells.unwrap_or_default(), vocabulary);
                let rank = header.rank(vocabulary.layout);
                if rank > best_rank {
                    (best, best_rank) =
                        (Some(Self { header, body: body.unread, is_from_workbook: false }), rank);
                }
                if rank.0 {
                    break;
                }
            }
        }
        best
    }

    pub fn is_empty(&self) -> bool {
        self.body.records().next().is_none()
    }

    pub fn first_rows(&self) -> Vec<Vec<String>> {
        self.body.records().take(TITLE_ROWS).filter_map(|record| record.cells).collect()
    }

    pub fn has(&self, column: Column) -> bool {
        self.header.has(column)
    }

    /// Every value in a column.
    pub fn values(&self, column: Column) -> impl Iterator<Item = String> {
        let rows = self.body.records().filter_map(|record| record.cells);
        rows.filter_map(move |cells| self.aligned(&cells).get(column).map(|(_, text)| text.to_owned()))
    }

    pub fn rows<T>(&self, read: impl Fn(Cells<'_>) -> Result<T, RowFault>) -> Result<Vec<Row<T>>, Denial> {
        let mut rows = Vec::new();
        for record in self.body.records() {
            let cells = record.cells.as_deref();
            if cells.is_some_and(|cells| {
                cells.iter().all(|text| cell::trim(text).is_empty()) || cells == self.header.cells.as_slice()
            }) {
                continue;
            }
            let value =
                self.cells(&record).map_err(|message| RowFault { message, quoted: None }).and_then(&read);
            if value.is_err() && cells.is_some_and(is_decoration) {
                continue;
            }
            if rows.len() == ROWS {
                return Err(unreadable(format!(
                    "The file has more than {ROWS} rows. Split it into several."
                )));
            }
            let quoted = value.as_ref().err().and_then(|fault| fault.quoted.clone());
            rows.push(Row {
                line: record.line,
                row: record.row,
                value: value.map_err(|fault| fault.message),
                quoted,
            });
        }
        Ok(rows)
    }

    /// A record's cells, if they line up with the header.
    fn cells<'r>(&'r self, record: &'r CsvRecord<'_>) -> Result<Cells<'r>, String> {
        let Some(cells) = record.cells.as_deref() else {
            return Err("A quote does not close at the end of its cell. Close it, and double any quote inside the cell.".into());
        };
        let (width, separator) = (self.header.cells.len(), self.body.separator);
        // Two stray quotes make valid CSV of all the rows between them.
        let is_whole_row = |line: &&str| {
            line.split(separator).count() == width
                && line.split(separator).any(|text| text.contains('@') && !text.trim().contains(' '))
        };
        if self.is_from_workbook {
            return Ok(self.aligned(cells));
        }
        if record.source.lines().filter(is_whole_row).count() > 1 {
            let last = record.line + record.source.lines().count() as u64 - 1;
            return Err(format!(
                "An unclosed quote joins the rows from here to line {last}. Close it or remove it."
            ));
        }
        let named = self
            .header
            .cells
            .iter()
            .rposition(|text| !cell::trim(text).is_empty())
            .map_or(0, |last| last + 1);
        if cells.len() > width && cells[named..].iter().any(|text| !cell::trim(text).is_empty()) {
            return Err(format!(
                "The row has {} cells and the header {width}. Put quotes around any value that holds the separator.",
                cells.len()
            ));
        }
        Ok(self.aligned(cells))
    }

    fn aligned<'r>(&'r self, cells: &'r [String]) -> Cells<'r> {
        Cells { header: &self.header, cells, is_from_workbook: self.is_from_workbook }
    }
}

/// A row of totals or units, a comment, or the end of a Markdown code block.
fn is_decoration(cells: &[String]) -> bool {
    let mut filled = cells.iter().map(|text| cell::trim(text)).filter(|text| !text.is_empty());
    let Some(first) = filled.next() else { return true };
    let is_label = first.starts_with("# ")
        || matches!(cell::key(first).as_str(), "total" | "totals" | "grandtotal" | "sum");
    if is_label {
        filled.all(|text| !text.contains(char::is_alphabetic))
    } else {
        cells.iter().all(|text| !text.contains(char::is_alphanumeric))
    }
}

/// One row, read by column.
#[derive(Clone, Copy)]
pub(super) struct Cells<'a> {
    header: &'a Header,
    cells: &'a [String],
    is_from_workbook: bool,
}

impl<'a> Cells<'a> {
    /// The first value under any of the column's names, and that name.
    pub fn get(self, column: Column) -> Option<(&'static str, &'a str)> {
        column.iter().find_map(|&name| {
            let text = cell::unguard(self.cells.get(*self.header.positions.get(name)?)?);
            (!text.is_empty()).then_some((name, text))
        })
    }

    pub fn has(self, column: Column) -> bool {
        self.header.has(column)
    }

    /// What the file calls the column, or else its usual name.
    pub fn title(self, column: Column) -> String {
        let filled = self.get(column).map(|(name, _)| name);
        let position = filled.iter().chain(column).find_map(|name| self.header.positions.get(name));
        position.map_or(column[0].into(), |position| label(&self.header.cells[*position]))
    }

    /// Whether an unquoted `12,5` in this column became two cells and pushed the others along.
    pub fn has_split_number(self, column: Column) -> bool {
        let position = self.get(column).and_then(|(name, _)| self.header.positions.get(name).copied());
        let pair = position.and_then(|position| self.cells.get(position..position + 2));
        !self.is_from_workbook
            && self.cells.len() > self.header.cells.len()
            && pair.is_some_and(|pair| {
                pair.iter().all(|text| cell::is_digits(text.trim().trim_end_matches('%')))
            })
    }
}
