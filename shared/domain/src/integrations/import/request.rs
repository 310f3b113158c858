//! Builds from a row the request that the API would take, and words its problems by column.

use serde_json::{Map, Value};

use super::cell::{self, Cleaned};
use super::table::{Cells, Column};
use crate::denial::Denial;
use crate::input::{Context, Form, Input, Problems};

pub(super) struct RowRequest<'a> {
    cells: Cells<'a>,
    fields: Map<String, Value>,
    /// Each field, and the column that it came from.
    sources: Vec<(&'static str, &'static str)>,
    /// By column.
    problems: Problems,
}

impl<'a> RowRequest<'a> {
    pub fn new(cells: Cells<'a>) -> Self {
        Self { cells, fields: Map::new(), sources: Vec::new(), problems: Problems::default() }
    }

    /// A column's value, unless it is empty or faulty.
    pub fn read(&mut self, column: Column, clean: impl Fn(&str) -> Cleaned) -> Option<String> {
        let (_, text) = self.cells.get(column)?;
        let cleaned = if cell::is_spreadsheet_error(text) {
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
        let name = self.name_of(column);
        self.problems.add(name, format!("The value {complaint}."));
    }

    /// Sets a field, whose problems are then laid to `column`.
    pub fn set(&mut self, field: &'static str, column: Column, value: impl Into<Value>) {
        let name = self.name_of(column);
        self.sources.push((field, name));
        self.fields.insert(field.into(), value.into());
    }

    pub fn copy(&mut self, field: &'static str, column: Column, clean: impl Fn(&str) -> Cleaned) {
        let value = self.read(column, clean);
        self.set(field, column, value);
    }

    pub fn parse<T: Input>(mut self, context: Context) -> Result<T, String> {
        match Form::from_value(&Value::Object(self.fields), context).and_then(|form| form.parse::<T>()) {
            Ok(value) if self.problems.fields.is_empty() => return Ok(value),
            Ok(_) => {}
            Err(Denial::Invalid(problems)) => {
                for (path, sentences) in problems.fields {
                    let field = path.split('.').next().unwrap_or_default();
                    let source = self.sources.iter().find(|(name, _)| *name == field);
                    self.problems.add(source.map_or(field, |(_, column)| *column), sentences.join(" "));
                }
            }
            Err(denial) => return Err(denial.to_string()),
        }
        let problems = self.problems.fields.into_iter();
        let sentences: Vec<String> =
            problems.map(|(column, sentences)| format!("Column {column}: {}", sentences.join(" "))).collect();
        Err(sentences.join(" "))
    }

    fn name_of(&self, column: Column) -> &'static str {
        self.cells.get(column).map_or(column[0], |(name, _)| name)
    }
}
