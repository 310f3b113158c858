//! Turns the sheets of an `.xlsx` workbook into CSV, each cell as the spreadsheet shows it.

use std::fmt::Display;
use std::io::{Cursor, Read, copy, sink};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use rust_decimal::Decimal;

use super::unreadable;
use crate::denial::Denial;
use crate::limits;
use crate::money::parse_decimal;

/// All that a spreadsheet keeps of a number.
const DIGITS: u32 = 15;
/// A style takes far more memory than its XML does.
const STYLES_BYTES: u64 = 4_000_000;
/// A few bytes can place a long text, or a thousand empty cells, any number of times.
const TEXT_BYTES: usize = 4 * limits::IMPORT_BYTES;
const MOST_PARTS: usize = 2_000;

pub(super) fn is_zip(file: &[u8]) -> bool {
    file.starts_with(b"PK\x03\x04")
}

fn damaged(cause: impl Display) -> Denial {
    unreadable(format!(
        "The file is not a whole .xlsx workbook ({cause}). Save the table as .xlsx or as CSV."
    ))
}

fn too_large() -> Denial {
    let megabytes = limits::UNPACKED_WORKBOOK_BYTES / 1_000_000;
    unreadable(format!(
        "The workbook is too large: it may unpack to {megabytes} MB. Save its table as CSV, or split it."
    ))
}

/// Unpacks every part, since the sizes that an archive declares need not be true.
fn check_size(file: &[u8]) -> Result<(), Denial> {
    let mut archive = zip::ZipArchive::new(Cursor::new(file)).map_err(damaged)?;
    if archive.len() > MOST_PARTS {
        return Err(too_large());
    }
    let mut left = limits::UNPACKED_WORKBOOK_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let is_styles = part.name_raw().to_ascii_lowercase().ends_with(b"styles.xml");
        let most = if is_styles { left.min(STYLES_BYTES) } else { left };
        let size = if part.size() > most {
            part.size()
        } else {
            copy(&mut part.take(most + 1), &mut sink()).map_err(damaged)?
        };
        if size > most {
            return Err(too_large());
        }
        left -= size;
    }
    Ok(())
}

/// The name and the text of each sheet that is neither hidden nor empty.
pub(super) fn sheets(file: &[u8]) -> Result<Vec<(String, String)>, Denial> {
    check_size(file)?;
    let mut workbook = Xlsx::new(Cursor::new(file)).map_err(damaged)?;
    let (mut sheets, mut room, mut read) = (Vec::new(), TEXT_BYTES, 0);
    for sheet in workbook.sheets_metadata().to_vec() {
        if sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible {
            read += 1;
            if read > limits::WORKBOOK_SHEETS {
                return Err(unreadable(format!(
                    "The workbook has more than {} sheets. Save the one to import by itself.",
                    limits::WORKBOOK_SHEETS
                )));
            }
            let text = as_csv(&mut workbook, &sheet.name, room)?;
            room -= text.len();
            sheets.extend((!text.is_empty()).then_some((sheet.name, text)));
        }
    }
    Ok(sheets)
}

fn as_csv(workbook: &mut Xlsx<Cursor<&[u8]>>, sheet: &str, room: usize) -> Result<String, Denial> {
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    let (mut csv, mut last) = (String::new(), None);
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
        let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
        let text = shown(cell.get_value(), format.map_or("", |format| &format.format_code));
        if text.is_empty() {
            continue;
        }
        let (place @ (row, column), (last_row, last_column)) = (cell.get_position(), last.unwrap_or((0, 0)));
        if last.replace(place) >= Some(place) {
            return Err(damaged("its cells are out of order"));
        }
        let breaks = (row - last_row) as usize;
        let commas = (column - if breaks == 0 { last_column } else { 0 }) as usize;
        let quoted = format!("\"{}\"", text.replace("\r\n", "\n").replace('\r', "\n").replace('"', "\"\""));
        if csv.len() + breaks + commas + quoted.len() > room {
            return Err(too_large());
        }
        csv.extend(["\n".repeat(breaks), ",".repeat(commas), quoted]);
    }
    Ok(csv)
}

fn shown(value: &DataRef, format: &str) -> String {
    match value {
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Int(whole) => number(&whole.to_string(), format),
        DataRef::Float(float) => number(&float.to_string(), format),
        DataRef::Bool(is_true) => is_true.to_string(),
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// A cell that shows `12.5%` holds 0.125, and one that shows `007` holds 7.
fn number(digits: &str, format: &str) -> String {
    let value = parse_decimal(digits).filter(|value| value.abs() < Decimal::from(10_u64.pow(DIGITS)));
    let Some(value) = value.and_then(|value| value.round_sf(DIGITS)).map(|value| value.normalize()) else {
        // The form in which a CSV file would show that digits were lost.
        return format!("{digits}E+0");
    };
    // A percent sign in quotes or after a backslash is only a label.
    let is_percentage = format.replace("\\%", "").split('"').step_by(2).any(|part| part.contains('%'));
    if is_percentage {
        format!("{}%", (value * Decimal::ONE_HUNDRED).normalize())
    } else if format.bytes().all(|byte| byte == b'0') {
        format!("{:0>width$}", value.to_string(), width = format.len().min(limits::TEXT_CHARS))
    } else {
        value.to_string()
    }
}
