//! Turns a file's bytes into text whose lines end in `\n`.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::unreadable;
use crate::denial::Denial;

const OTHER_FORMATS: &[(&[u8], &str)] = &[
    (b"PK\x03\x04", "a workbook (.xlsx, .ods, .numbers) or a zip archive"),
    (b"\xD0\xCF\x11\xE0", "an Excel workbook (.xls)"),
    (b"\x1F\x8B", "a gzip archive"),
    (b"%PDF", "a PDF"),
    (b"\xFF\xFE\0\0", "in UTF-32"),
    (b"\0\0\xFE\xFF", "in UTF-32"),
];

pub(super) fn decode(file: &[u8]) -> Result<String, Denial> {
    if let Some((_, format)) = OTHER_FORMATS.iter().find(|(start, _)| file.starts_with(start)) {
        return Err(unreadable(format!("The file is {format}. Save the table as CSV in UTF-8.")));
    }
    let text = match Encoding::for_bom(file).or_else(|| unmarked_utf16(file)) {
        Some((encoding, mark)) => {
            let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(&file[mark..])
            else {
                let name = encoding.name();
                return Err(unreadable(format!(
                    "The file is damaged {name}. Save it again as CSV in UTF-8."
                )));
            };
            text.into_owned()
        }
        None => utf8_or_western(file)?,
    };
    // API Gateway reads a `text/*` body as UTF-8, and leaves this mark for each byte that is not.
    if text.contains(char::REPLACEMENT_CHARACTER) {
        return Err(unreadable(
            "Some of the file's characters were lost to a wrong encoding. Save it as CSV in UTF-8, \
             or send it as application/octet-stream.",
        ));
    }
    if text.trim().is_empty() {
        return Err(unreadable("The file is empty."));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// A header is mostly ASCII, which in UTF-16 leaves every other byte zero.
fn unmarked_utf16(file: &[u8]) -> Option<(&'static Encoding, usize)> {
    let start = &file[..file.len().min(200)];
    let is_zero_from = |first: usize| {
        start.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count() > start.len() / 4
    };
    match (is_zero_from(0), is_zero_from(1)) {
        (false, true) => Some((UTF_16LE, 0)),
        (true, false) => Some((UTF_16BE, 0)),
        _ => None,
    }
}

/// Goes line by line, so that one row pasted in from Windows does not garble the others.
fn utf8_or_western(file: &[u8]) -> Result<String, Denial> {
    let mut text = String::with_capacity(file.len());
    for line in file.split_inclusive(|byte| matches!(*byte, b'\n' | b'\r')) {
        if let Some(line) = UTF_8.decode_without_bom_handling_and_without_replacement(line) {
            text.push_str(&line);
        } else if is_not_western(line) {
            return Err(unreadable(
                "The file's encoding is not UTF-8, UTF-16 or Windows-1252. Save it as CSV in UTF-8.",
            ));
        } else {
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(line).0);
        }
    }
    Ok(text)
}

/// Western text holds neither four accents in a row, as Cyrillic, Greek and Chinese would give, nor
/// the marks and mid-word capitals that a Mac's or DOS's accents turn into.
fn is_not_western(line: &[u8]) -> bool {
    let is_mark =
        |byte: &u8| matches!(byte, 0x81..=0x83 | 0x86..=0x89 | 0x8D | 0x8F | 0x90 | 0x98 | 0x9D | 0x9F);
    line.iter().any(is_mark)
        || line.windows(2).any(|pair| pair[0].is_ascii_lowercase() && matches!(pair[1], 0x8A | 0x8C | 0x8E))
        || line.windows(4).any(|run| run.iter().all(|byte| *byte > 0xA0))
}
