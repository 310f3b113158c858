//! Turns a file's bytes into text whose lines end in `\n`.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

use super::unreadable;
use crate::denial::Denial;

const OTHER_FORMATS: &[(&[u8], &str)] = &[
    (b"PK\x03\x04", "a workbook (.xlsx, .ods, .numbers) or a zip archive"),
    (b"\xD0\xCF\x11\xE0", "an Excel workbook (.xls)"),
    (b"\x1F\x8B", "a gzip archive"),
    (b"%PDF", "a PDF"),
];

/// The detector weighs this before the file. With only a few names to go by, it would otherwise take
/// up to a tenth of French, Italian and Dutch files for Central European ones.
const WESTERN_HINT: &[u8] = b"Agn\xE8s ";

pub(super) fn decode(file: &[u8]) -> Result<String, Denial> {
    if let Some((_, format)) = OTHER_FORMATS.iter().find(|(start, _)| file.starts_with(start)) {
        return Err(unreadable(format!("The file is {format}. Save the table as CSV in UTF-8.")));
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    if str::from_utf8(file).is_err() {
        detector.feed(WESTERN_HINT, false);
    }
    detector.feed(file, true);
    // A byte order mark outranks the guess.
    let (text, encoding, _) = detector.guess(None, Utf8Detection::Allow).decode(file);

    // API Gateway reads a `text/*` body as UTF-8, and leaves this mark for each byte that is not.
    if text.contains(char::REPLACEMENT_CHARACTER) || encoding.is_single_byte() && is_garbled(&text) {
        return Err(unreadable(
            "Some of the file's characters were lost to a wrong encoding. Save it as CSV in UTF-8, \
             or send it as application/octet-stream.",
        ));
    }
    if text.chars().take(4).any(|c| c == '\0') {
        return Err(unreadable(
            "The file is in UTF-32, or in UTF-16 without a byte order mark. Save it as CSV in UTF-8.",
        ));
    }
    if text.trim().is_empty() {
        return Err(unreadable("The file is empty."));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// Names such as `JosŽ` and `Jos‚` must not be stored. They come from a Mac's or DOS's encoding, which
/// the detector does not know.
fn is_garbled(text: &str) -> bool {
    let mut pairs = text.chars().zip(text.chars().skip(1));
    text.contains(['‚', 'ƒ', '†', '‡', 'ˆ', '‰', '˜', 'Ÿ'])
        || pairs.any(|(one, next)| one.is_ascii_lowercase() && !next.is_ascii() && next.is_uppercase())
}
