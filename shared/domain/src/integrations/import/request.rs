//! Builds from a row the request that the API would take, and words its problems by column.

use serde_json::{Map, Value};

use super::RowFault;
use super::cell::{self, Cleaned};
use super::header::{Column, label};
use super::table::Cells;
use crate::denial::Denial;
use crate::input::{Context, Form, Input};

pub(super) struct RowRequest<'a> {
    pub cells: Cells<'a>,
    fields: Map<String, Value>,
    /// Each field's dotted path, and the column that it came from.
    sources: Vec<(String, Column)>,
    /// Each column's first problem.
    problems: Vec<(Column, String)>,
}

impl<'a> RowRequest<'a> {
    pub fn new(cells: Cells<'a>) -> Self {
        Self { cells, fields: Map::new(), sources: Vec::new(), problems: Vec::new() }
    }

    /// A column's value, unless it is empty or faulty.
    pub fn read(&mut self, column: Column, clean: impl Fn(&str) -> Cleaned) -> Option<String> {
        let (_, text) = self.cells.get(column)?;
        let cleaned = if text == super::workbook::NOT_CALCULATED {
            Err("is a formula that has not been worked out. Open the workbook in a spreadsheet, and save it")
        } else if cell::is_spreadsheet_error(text) {
            Err("is a spreadsheet's error. Type the value in its place")
        } else {
            clean(text)
        };
        match cleaned {
            Ok(value) => Some(value).filter(|value| !value.is_empty()),
            Err(complaint) => {
                self.reject(column, complaint);
                None
            }
        }
    }

    /// Reports a problem as the end of a sentence about the column's value.
    pub fn reject(&mut self, column: Column, complaint: &str) {
        self.report(column, format!("The value {complaint}."));
    }

    fn report(&mut self, column: Column, sentence: String) {
        if self.problems.iter().all(|(other, _)| *other != column) {
            self.problems.push((column, sentence));
        }
    }

    /// Sets a field, or with a dot one within another. Its problems are then laid to `column`.
    pub fn set(&mut self, path: &str, column: Column, value: impl Into<Value>) {
        self.sources.push((path.into(), column));
        match path.split_once('.') {
            Some((outer, inner)) => self.fields.entry(outer).or_insert(Value::Null)[inner] = value.into(),
            None => drop(self.fields.insert(path.into(), value.into())),
        }
    }

    pub fn copy(&mut self, path: &str, column: Column, clean: impl Fn(&str) -> Cleaned) {
        let value = self.read(column, clean);
        self.set(path, column, value);
    }

    pub fn parse<T: Input>(mut self, context: Context) -> Result<T, RowFault> {
        let fields = Value::Object(std::mem::take(&mut self.fields));
        match Form::from_value(&fields, context).and_then(|form| form.parse::<T>()) {
            Ok(value) if self.problems.is_empty() => return Ok(value),
            Ok(_) => {}
            Err(Denial::Invalid(problems)) => {
                for (path, sentences) in problems.fields {
                    let source = self.sources.iter().find(|(own, _)| path.starts_with(own.as_str()));
                    self.report(source.map_or(&["unknown"], |(_, column)| *column), sentences.join(" "));
                }
            }
            Err(denial) => return Err(RowFault { message: denial.to_string(), quoted: None }),
        }
        let told = |(column, sentence): &(Column, String)| {
            format!("Column {}: {sentence}", self.cells.title(column))
        };
        let values = self.problems.iter().filter_map(|(column, _)| self.cells.get(column));
        let quoted = values.map(|(_, text)| text).collect::<Vec<_>>().join(" · ");
        Err(RowFault {
            message: self.problems.iter().map(told).collect::<Vec<_>>().join(" "),
            quoted: Some(label(&quoted)).filter(|quoted| !quoted.is_empty()),
        })
    }
}
