//! Splits text into records and cells.
//!
//! The `csv` crate never refuses a record, so there an unclosed quote takes the rest of the file
//! with it. Here it costs one row, and a space before an opening quote is allowed.

/// No spreadsheet has more, and a line of nothing but separators must not fill the memory.
const COLUMNS: usize = 16_384;

pub(super) struct CsvRecord<'a> {
    pub line: u64,
    /// The record as the file has it.
    pub source: &'a str,
    /// `None` if a quote does not close at the end of its cell.
    pub cells: Option<Vec<String>>,
}

#[derive(Clone)]
pub(super) struct CsvRecords<'a> {
    rest: &'a str,
    line: u64,
    pub separator: char,
}

impl<'a> CsvRecords<'a> {
    pub fn new(text: &'a str, separator: char) -> Self {
        Self { rest: text, line: 1, separator }
    }
}

impl<'a> Iterator for CsvRecords<'a> {
    type Item = CsvRecord<'a>;

    fn next(&mut self) -> Option<Self::Item> {
        let text = self.rest;
        if text.is_empty() {
            return None;
        }
        let (cells, rest) = split_record(text, self.separator);
        let record = CsvRecord { line: self.line, source: &text[..text.len() - rest.len()], cells };
        self.line += record.source.matches('\n').count() as u64;
        self.rest = rest;
        Some(record)
    }
}

/// The first record's cells, and the text after it.
fn split_record(mut text: &str, separator: char) -> (Option<Vec<String>>, &str) {
    let mut cells = Vec::new();
    while let Some((cell, after)) = split_cell(text, separator) {
        if cells.len() < COLUMNS {
            cells.push(cell);
        }
        match after.strip_prefix(separator) {
            Some(next) => text = next,
            None => return (Some(cells), after.strip_prefix('\n').unwrap_or(after)),
        }
    }
    (None, text.split_once('\n').map_or("", |(_, next)| next))
}

/// The first cell, and the text from the separator or line end that follows it.
fn split_cell(text: &str, separator: char) -> Option<(String, &str)> {
    let ends = [separator, '\n'];
    let is_padding = |c: char| c.is_whitespace() && !ends.contains(&c);
    let Some(quoted) = text.trim_start_matches(is_padding).strip_prefix('"') else {
        let (cell, after) = text.split_at(text.find(ends).unwrap_or(text.len()));
        return Some((cell.to_owned(), after));
    };
    let mut close = quoted.find('"')?;
    while quoted[close + 1..].starts_with('"') {
        close += 2 + quoted[close + 2..].find('"')?;
    }
    let after = quoted[close + 1..].trim_start_matches(is_padding);
    (after.is_empty() || after.starts_with(ends)).then(|| (quoted[..close].replace("\"\"", "\""), after))
}
