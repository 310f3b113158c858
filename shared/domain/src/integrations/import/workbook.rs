//! Turns the sheets of an `.xlsx` workbook into CSV, each cell as the spreadsheet shows it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::{number_format, unreadable};
use crate::denial::Denial;
use crate::limits;

/// Stands for a formula whose result the file does not hold.
pub(super) const NOT_CALCULATED: &str = "#FORMULA!";
/// A style takes far more memory than its XML does.
const STYLES_BYTES: u64 = 4_000_000;
/// A few bytes can place a long text, or a thousand empty cells, any number of times.
const TEXT_BYTES: usize = 4 * limits::IMPORT_BYTES;
/// What a cell counts for besides its text.
const CELL_BYTES: usize = 16;
const MOST_PARTS: usize = 2_000;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn is_zip(file: &[u8]) -> bool {
    file.starts_with(b"PK\x03\x04")
}

fn damaged(cause: impl Display) -> Denial {
    unreadable(format!(
        "The file is not a whole .xlsx workbook ({cause}). Save the table as .xlsx or as CSV."
    ))
}

fn too_large(why: &str) -> Denial {
    unreadable(format!("The workbook is too large: {why}. Save its table as CSV, or split it."))
}

/// What takes one more pass over each sheet, and so is looked for only where the workbook has it.
#[derive(Clone, Copy, Default)]
struct Features {
    merged_cells: bool,
    /// A program that writes formulas, and cannot work them out, asks the spreadsheet to do so on opening.
    open_formulas: bool,
}

/// Unpacks every part, since the sizes that an archive declares need not be true.
fn inspect(file: &[u8]) -> Result<Features, Denial> {
    let mut archive = zip::ZipArchive::new(Cursor::new(file)).map_err(damaged)?;
    if archive.len() > MOST_PARTS {
        return Err(too_large(&format!("it has more than {MOST_PARTS} parts")));
    } else if archive.index_for_name("_rels/.rels").is_none() {
        return Err(unreadable(
            "The file is an .ods or .numbers workbook, or a zip archive. Save the table as .xlsx or as CSV.",
        ));
    }
    let (mut left, mut features) = (limits::UNPACKED_WORKBOOK_BYTES, Features::default());
    for index in 0..archive.len() {
        let (part, mut content) = (archive.by_index(index).map_err(damaged)?, Vec::new());
        let (declared, is_styles) =
            (part.size(), part.name_raw().to_ascii_lowercase().ends_with(b"styles.xml"));
        if declared <= left {
            part.take(left + 1).read_to_end(&mut content).map_err(damaged)?;
        }
        let size = declared.max(content.len() as u64);
        if size > left {
            return Err(too_large(&format!(
                "it unpacks to more than {} MB",
                limits::UNPACKED_WORKBOOK_BYTES / 1_000_000
            )));
        } else if is_styles && size > STYLES_BYTES {
            return Err(too_large(&format!(
                "its styles alone unpack to more than {} MB",
                STYLES_BYTES / 1_000_000
            )));
        }
        left -= size;
        let xml = str::from_utf8(&content).unwrap_or_default();
        features.merged_cells |= xml.contains("mergeCell ");
        features.open_formulas |= xml.contains("fullCalcOnLoad=");
    }
    Ok(features)
}

/// The name and the text of each sheet that is neither hidden nor empty.
pub(super) fn sheets(file: &[u8]) -> Result<Vec<(String, String)>, Denial> {
    let features = inspect(file)?;
    let mut workbook = Xlsx::new(Cursor::new(file)).map_err(damaged)?;
    let mut shown = workbook.sheets_metadata().to_vec();
    shown.retain(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    if shown.len() > limits::WORKBOOK_SHEETS {
        return Err(too_large(&format!("it has more than {} sheets", limits::WORKBOOK_SHEETS)));
    }
    let (mut sheets, mut grid) = (Vec::new(), Grid { room: TEXT_BYTES, ..Grid::default() });
    for sheet in shown {
        grid.read_values(&mut workbook, &sheet.name)?;
        if features.open_formulas {
            grid.mark_open_formulas(&mut workbook, &sheet.name)?;
        }
        if features.merged_cells {
            grid.fill_merged_rows(&mut workbook, &sheet.name)?;
        }
        let text = grid.drain_as_csv()?;
        sheets.extend((!text.is_empty()).then_some((sheet.name, text)));
    }
    Ok(sheets)
}

/// One sheet's filled cells, by row and column.
#[derive(Default)]
struct Grid {
    cells: BTreeMap<(u32, u32), String>,
    /// Those that hold 0, however they show it.
    zeros: BTreeSet<(u32, u32)>,
    /// How many bytes the workbook may still come to.
    room: usize,
}

impl Grid {
    fn spend(&mut self, bytes: usize) -> Result<(), Denial> {
        let why = || too_large(&format!("its cells come to more than {} MB", TEXT_BYTES / 1_000_000));
        self.room = self.room.checked_sub(bytes).ok_or_else(why)?;
        Ok(())
    }

    fn put(&mut self, place: (u32, u32), text: String) -> Result<(), Denial> {
        self.spend(text.len() + CELL_BYTES)?;
        self.cells.insert(place, text);
        Ok(())
    }

    fn read_values(&mut self, workbook: &mut Workbook, sheet: &str) -> Result<(), Denial> {
        let mut cells = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
            // Thai spreadsheets have percentages of their own among the formats that a file need not spell out.
            let format = format
                .map_or("", |it| if matches!(it.format_id, Some(67 | 68)) { "0%" } else { &it.format_code });
            if matches!(cell.get_value(), DataRef::Int(0) | DataRef::Float(0.0)) {
                self.zeros.insert(cell.get_position());
            }
            let text = shown(cell.get_value(), format);
            if !text.is_empty() {
                self.put(cell.get_position(), text)?;
            }
        }
        Ok(())
    }

    /// Such a program leaves the result out, or writes 0.
    fn mark_open_formulas(&mut self, workbook: &mut Workbook, sheet: &str) -> Result<(), Denial> {
        let mut cells = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
        while let Some(cell) = cells.next_formula().map_err(damaged)? {
            let place = cell.get_position();
            let is_unset = self.zeros.contains(&place) || !self.cells.contains_key(&place);
            if is_unset && !cell.get_value().is_empty() {
                self.put(place, NOT_CALCULATED.into())?;
            }
        }
        Ok(())
    }

    /// A cell that spans several rows holds for each of them that has anything else.
    fn fill_merged_rows(&mut self, workbook: &mut Workbook, sheet: &str) -> Result<(), Denial> {
        for area in workbook.merge_cells_by_sheet_name(sheet).map_err(damaged)? {
            let Some(text) = self.cells.get(&area.start).cloned() else { continue };
            for row in area.start.0.saturating_add(1)..=area.end.0 {
                self.spend(1)?;
                if self.cells.range((row, 0)..=(row, u32::MAX)).next().is_some() {
                    self.put((row, area.start.1), text.clone())?;
                }
            }
        }
        Ok(())
    }

    fn drain_as_csv(&mut self) -> Result<String, Denial> {
        let (mut csv, mut last) = (String::new(), (0, 0));
        self.zeros.clear();
        for ((row, column), text) in std::mem::take(&mut self.cells) {
            let breaks = (row - last.0) as usize;
            let commas = (column - if breaks == 0 { last.1 } else { 0 }) as usize;
            self.spend(breaks + commas)?;
            let quoted =
                format!("\"{}\"", text.replace("\r\n", "\n").replace('\r', "\n").replace('"', "\"\""));
            csv.extend(["\n".repeat(breaks), ",".repeat(commas), quoted]);
            last = (row, column);
        }
        Ok(csv)
    }
}

fn shown(value: &DataRef, format: &str) -> String {
    match value {
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Int(whole) => number_format::shown(&whole.to_string(), format),
        DataRef::Float(float) => number_format::shown(&float.to_string(), format),
        DataRef::Bool(is_true) => is_true.to_string(),
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}
