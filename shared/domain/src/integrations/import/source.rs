//! A file as text, and the table in it.

use super::header::{Layout, Vocabulary};
use super::table::{Cells, CsvTable};
use super::{ImportOptions, Row, RowFault, encoding, unreadable, workbook};
use crate::denial::Denial;
use crate::limits;

/// How many values of each column a survey shows.
const SAMPLES: usize = 3;

/// What a file held, and what of it was not read.
#[derive(Clone, Debug)]
pub struct Sheet<T> {
    pub rows: Vec<Row<T>>,
    pub reading: Reading,
}

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub struct Reading {
    /// `None` for a workbook.
    pub encoding: Option<String>,
    pub ignored_columns: Vec<String>,
    pub ignored_sheets: Vec<String>,
}

/// A column, for a person to say what it holds.
#[derive(Clone, Debug)]
pub struct SurveyedColumn {
    pub header: String,
    /// The field that it is read as.
    pub field: Option<&'static str>,
    pub samples: Vec<String>,
}

pub(super) struct Source {
    /// Each with its name. A CSV file is one sheet.
    sheets: Vec<(String, String)>,
    encoding: Option<&'static str>,
}

/// Each named column, with the usual name of the field that it fills.
fn columns(table: &CsvTable, layout: &Layout) -> impl Iterator<Item = (usize, String, Option<&'static str>)> {
    let usual = |name| layout.columns.iter().find(|column| column.contains(&name)).map(|column| column[0]);
    let field = |name| (layout.field_of)(name, table).and_then(usual);
    table
        .header
        .named()
        .map(|(index, text, name)| (index, text, name.and_then(field)))
        .collect::<Vec<_>>()
        .into_iter()
}

impl Source {
    pub fn open(file: &[u8], options: &ImportOptions) -> Result<Self, Denial> {
        if workbook::is_zip(file) {
            return Ok(Self { sheets: workbook::sheets(file)?, encoding: None });
        }
        let (text, encoding) = encoding::decode(file, options.encoding())?;
        Ok(Self { sheets: vec![(String::new(), text)], encoding: Some(encoding.name()) })
    }

    /// The first table with a whole header and rows, or else the one that comes closest.
    fn likeliest(&self, layout: &Layout, options: &ImportOptions) -> Result<(CsvTable<'_>, Reading), Denial> {
        let vocabulary = Vocabulary::new(layout, &options.columns)?;
        let tables =
            self.sheets.iter().filter_map(|(name, text)| Some((name, CsvTable::find(text, &vocabulary)?)));
        let rank =
            |table: &CsvTable| Some(table.header.rank(layout)).filter(|rank| !rank.0).map(std::cmp::Reverse);
        let (name, mut table) = tables
            .min_by_key(|(_, table)| (rank(table), table.is_empty()))
            .ok_or_else(|| unreadable("The file is empty."))?;
        table.is_from_workbook = self.encoding.is_none();
        let unread = columns(&table, layout).filter(|(_, _, field)| field.is_none());
        let reading = Reading {
            encoding: self.encoding.map(Into::into),
            ignored_columns: unread.map(|(_, text, _)| text).take(limits::MATCHED_COLUMNS).collect(),
            ignored_sheets: self
                .sheets
                .iter()
                .filter(|it| it.0 != *name)
                .map(|it| super::header::label(&it.0))
                .collect(),
        };
        Ok((table, reading))
    }

    /// `reader` looks at the whole table, and returns what reads each row.
    pub fn read<T, F: Fn(Cells<'_>) -> Result<T, RowFault>>(
        &self,
        layout: &Layout,
        options: &ImportOptions,
        reader: impl FnOnce(&CsvTable) -> Result<F, Denial>,
    ) -> Result<Sheet<T>, Denial> {
        let (table, reading) = self.likeliest(layout, options)?;
        table.header.check(layout)?;
        let mut rows = table.rows(reader(&table)?)?;
        if self.encoding.is_none() {
            rows.iter_mut().for_each(|row| row.line = row.row);
        }
        Ok(Sheet { rows, reading })
    }

    pub fn survey(
        &self,
        layout: &Layout,
        options: &ImportOptions,
    ) -> Result<(Vec<SurveyedColumn>, Reading), Denial> {
        let (table, reading) = self.likeliest(layout, options)?;
        let first = table.first_rows();
        let column = |(index, header, field): (usize, _, _)| {
            let values =
                first.iter().filter_map(|cells| cells.get(index)).map(|text| super::header::label(text));
            SurveyedColumn {
                header,
                field,
                samples: values.filter(|it| !it.is_empty()).take(SAMPLES).collect(),
            }
        };
        Ok((columns(&table, layout).take(limits::MATCHED_COLUMNS).map(column).collect(), reading))
    }
}
