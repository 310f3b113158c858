//! Which field each of a file's columns holds.

use std::collections::BTreeMap;

use super::{IGNORE, cell, unreadable};
use crate::denial::Denial;
use crate::limits;

/// The names that a column goes by, the preferred one first.
pub(super) type Column = &'static [&'static str];

/// What the header of one kind of file holds.
pub(super) struct Layout {
    pub columns: &'static [Column],
    /// The header has at least one name from each of these. A refusal suggests the first two.
    pub required: &'static [Column],
    /// Names too common to go by, each with the name beside which it does mean that.
    pub doubtful: &'static [(&'static str, &'static str)],
    /// The name that a column is really read under, if at all, where that depends on the others.
    pub field_of: fn(&'static str, &super::table::CsvTable<'_>) -> Option<&'static str>,
}

/// What turns the text of a header into a field: the names that are known, and the sender's own matches.
pub(super) struct Vocabulary<'a> {
    pub layout: &'a Layout,
    known: BTreeMap<String, &'static str>,
    /// Each header as it was sent, and its field unless it is left out.
    matches: Vec<(&'a str, Option<&'static str>)>,
}

impl<'a> Vocabulary<'a> {
    pub fn new(layout: &'a Layout, matches: &'a BTreeMap<String, String>) -> Result<Self, Denial> {
        let names = layout.columns.iter().copied().flatten();
        let known: BTreeMap<String, &'static str> = names.map(|name| (cell::key(name), *name)).collect();
        let read = |(header, field): (&'a String, &String)| match known.get(&cell::key(field)) {
            None if field != IGNORE => {
                let fields: Vec<&str> = layout.columns.iter().map(|column| column[0]).collect();
                let message = format!("There is no field {field}. Use {}, or {IGNORE}.", fields.join(", "));
                Err(Denial::invalid("columns", message))
            }
            name => Ok((header.trim(), name.copied())),
        };
        let matches = matches.iter().map(read).collect::<Result<_, _>>()?;
        Ok(Self { layout, known, matches })
    }

    fn name_for(&self, text: &str) -> Option<&'static str> {
        let key = cell::key(text);
        // "Commission" may be money that was earned, but "Commission (%)" is a rate.
        let is_rate = text.contains('%') && matches!(key.as_str(), "commission" | "rate");
        self.known
            .get(if is_rate { "commissionrate" } else { key.strip_suffix("utc").unwrap_or(&key) })
            .copied()
    }
}

/// A header's text, as far as it is shown or matched.
pub(super) fn label(text: &str) -> String {
    cell::trim(text).chars().take(limits::TEXT_CHARS).collect::<String>().trim_end().into()
}

pub(super) struct Header {
    pub cells: Vec<String>,
    pub positions: BTreeMap<&'static str, usize>,
    /// A field, and the second column that claims it.
    repeated: Vec<(&'static str, usize)>,
    /// A header that the sender matched, and that this row lacks.
    absent: Option<String>,
}

impl Header {
    pub fn new(cells: Vec<String>, vocabulary: &Vocabulary) -> Self {
        let (mut matched, mut absent) = (BTreeMap::new(), None);
        let keys: Vec<String> = cells.iter().map(|text| cell::key(text)).collect();
        for (sent, field) in &vocabulary.matches {
            let key = cell::key(sent);
            let alike = || (0..cells.len()).filter(|index| keys[*index] == key);
            let mut found: Vec<usize> = alike().filter(|index| label(&cells[*index]) == *sent).collect();
            if found.is_empty() {
                found.extend(alike());
            }
            absent = absent.or(found.is_empty().then(|| label(sent)));
            matched.extend(found.into_iter().map(|index| (index, *field)));
        }

        let guesses: Vec<_> = cells.iter().map(|text| vocabulary.name_for(text)).collect();
        let has = |name| guesses.contains(&Some(name)) || matched.values().any(|it| *it == Some(name));
        let mut barred: Vec<&str> = matched.values().copied().flatten().collect();
        barred.extend(vocabulary.layout.doubtful.iter().filter(|it| !has(it.1)).map(|it| it.0));

        let (mut positions, mut repeated) = (BTreeMap::new(), Vec::new());
        for (index, guess) in guesses.iter().enumerate() {
            let name = matched.get(&index).copied().unwrap_or(guess.filter(|name| !barred.contains(name)));
            if let Some(name) = name
                && *positions.entry(name).or_insert(index) != index
            {
                repeated.push((name, index));
            }
        }
        Self { cells, positions, repeated, absent }
    }

    pub fn has(&self, names: &[&str]) -> bool {
        names.iter().any(|name| self.positions.contains_key(*name))
    }

    fn missing(&self, layout: &Layout) -> Option<Column> {
        layout.required.iter().copied().find(|names| !self.has(names))
    }

    /// How much the row looks like the header. Where no name is known, the fullest row does most.
    pub fn rank(&self, layout: &Layout) -> (bool, usize, usize) {
        let is_whole = self.missing(layout).is_none();
        (is_whole, self.positions.len(), if is_whole { 0 } else { self.named().count() })
    }

    /// Each column that has a header: its place, its text, and its field if it is read.
    pub fn named(&self) -> impl Iterator<Item = (usize, String, Option<&'static str>)> {
        let claims = self.positions.iter().map(|(name, index)| (*name, *index)).chain(self.repeated.clone());
        let fields: BTreeMap<usize, &'static str> = claims.map(|(name, index)| (index, name)).collect();
        let filled = self.cells.iter().map(|text| label(text)).enumerate().filter(|it| !it.1.is_empty());
        filled.map(move |(index, text)| (index, text, fields.get(&index).copied()))
    }

    pub fn check(&self, layout: &Layout) -> Result<(), Denial> {
        if self.positions.is_empty() {
            let names: Vec<&str> = layout.required.iter().map(|names| names[0]).collect();
            return Err(unreadable(format!(
                "No header was found. The file must be CSV or .xlsx, with a row that names its columns, such as {}.",
                names.join(" and ")
            )));
        }
        if let Some(header) = &self.absent {
            return Err(Denial::invalid("columns", format!("The file has no column \"{header}\".")));
        }
        if let Some(names) = self.missing(layout) {
            return Err(unreadable(format!("The header lacks a column. Add {}.", names[..2].join(" or "))));
        }
        match self.repeated.first() {
            Some((name, _)) => {
                Err(unreadable(format!("The header has the column {name} twice. Leave one out.")))
            }
            None => Ok(()),
        }
    }
}
