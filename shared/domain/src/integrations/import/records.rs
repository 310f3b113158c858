//! Reads records with the `csv` crate's parser.
//!
//! It is fed a cell at a time, for two things that `csv::Reader` has no option for. People type a
//! space before an opening quote. And an unclosed quote must cost its own row, not all those below it.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};

/// No spreadsheet has more, and a line of nothing but separators must not fill the memory.
const COLUMNS: usize = 16_384;

pub(super) struct CsvRecord<'a> {
    pub line: u64,
    /// Its row in a spreadsheet, where a cell of several lines takes only one.
    pub row: u64,
    /// The record as the file has it.
    pub source: &'a str,
    /// `None` if a quote does not close at the end of its cell.
    pub cells: Option<Vec<String>>,
}

/// A place in the text, from which records can be read any number of times.
#[derive(Clone, Copy)]
pub(super) struct CsvText<'a> {
    rest: &'a str,
    line: u64,
    row: u64,
    pub separator: char,
}

impl<'a> CsvText<'a> {
    /// The separator is an ASCII character.
    pub fn new(text: &'a str, separator: char, first_row: u64) -> Self {
        Self { rest: text, line: 1, row: first_row, separator }
    }

    pub fn records(self) -> CsvRecords<'a> {
        let parser =
            ReaderBuilder::new().delimiter(self.separator as u8).terminator(Terminator::Any(b'\n')).build();
        CsvRecords { unread: self, parser, buffer: vec![0; self.rest.len() + 1] }
    }
}

pub(super) struct CsvRecords<'a> {
    pub unread: CsvText<'a>,
    parser: Reader,
    buffer: Vec<u8>,
}

impl CsvRecords<'_> {
    /// The next cell, and whether the record goes on. A cell whose quote does not close is left unread.
    fn cell(&mut self) -> Option<(String, bool)> {
        let ends = [self.unread.separator, '\n'];
        let unpadded = self.unread.rest.trim_start_matches(|c: char| c.is_whitespace() && !ends.contains(&c));
        let text = if unpadded.starts_with('"') { unpadded } else { self.unread.rest };
        let (outcome, read, written) = self.parser.read_field(text.as_bytes(), &mut self.buffer);
        let (source, cell) = (&text[..read], String::from_utf8_lossy(&self.buffer[..written]));

        let quotes = |text: &str| text.matches('"').count();
        let is_closed = || {
            source.trim_end_matches(ends).trim_end().ends_with('"') && quotes(source) == 2 + 2 * quotes(&cell)
        };
        if source.starts_with('"') && !is_closed() {
            return None;
        }
        self.unread.rest = &text[read..];
        Some((cell.into_owned(), outcome == ReadFieldResult::Field { record_end: false }))
    }

    fn cells(&mut self) -> Option<Vec<String>> {
        let mut cells = Vec::new();
        loop {
            let (cell, goes_on) = self.cell()?;
            if cells.len() < COLUMNS {
                cells.push(cell);
            }
            if !goes_on {
                return Some(cells);
            }
        }
    }
}

impl<'a> Iterator for CsvRecords<'a> {
    type Item = CsvRecord<'a>;

    fn next(&mut self) -> Option<Self::Item> {
        let text = Some(self.unread.rest.trim_start_matches('\n')).filter(|text| !text.is_empty())?;
        let blank = (self.unread.rest.len() - text.len()) as u64;
        let (line, row) = (self.unread.line + blank, self.unread.row + blank);
        self.unread.row = row + 1;
        self.unread.rest = text;
        let cells = self.cells();
        if cells.is_none() {
            self.unread.rest = self.unread.rest.split_once('\n').map_or("", |(_, below)| below);
            self.parser.reset();
        }
        let source = &text[..text.len() - self.unread.rest.len()];
        self.unread.line = line + source.matches('\n').count() as u64;
        Some(CsvRecord { line, row, source, cells })
    }
}
