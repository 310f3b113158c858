//! Turns a file's bytes into text whose lines end in `\n`.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_8859_2, UTF_8, WINDOWS_1250};

use super::unreadable;
use crate::denial::Denial;

const OTHER_FORMATS: &[(&[u8], &str)] = &[
    (b"\xD0\xCF\x11\xE0", "an old Excel workbook (.xls), or one with a password"),
    (b"\x1F\x8B", "a gzip archive"),
    (b"%PDF", "a PDF"),
];

/// The detector weighs this before the file. With only a few names to go by, it would otherwise take
/// up to a tenth of French, Italian and Dutch files for Central European ones.
const WESTERN_HINT: &[u8] = b"Agn\xE8s ";

pub(super) fn decode(
    file: &[u8],
    named: Option<&'static Encoding>,
) -> Result<(String, &'static Encoding), Denial> {
    if let Some((_, format)) = OTHER_FORMATS.iter().find(|(start, _)| file.starts_with(start)) {
        return Err(unreadable(format!(
            "The file is {format}. Save the table as .xlsx, or as CSV in UTF-8."
        )));
    }
    let detect = || if str::from_utf8(file).is_ok() { UTF_8 } else { code_page(file) };
    // A byte order mark outranks all of these.
    let (text, encoding, _) = named.unwrap_or_else(detect).decode(file);

    // API Gateway reads a `text/*` body as UTF-8, and leaves this mark for each byte that is not.
    if text.contains(char::REPLACEMENT_CHARACTER)
        || named.is_none() && encoding.is_single_byte() && is_garbled(file, &text)
    {
        return Err(unreadable(
            "Some of the file's characters were lost to a wrong encoding. Save it as CSV in UTF-8, \
             name its encoding, or send it as application/octet-stream.",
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
    Ok((text.replace("\r\n", "\n").replace('\r', "\n"), encoding))
}

fn code_page(file: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(WESTERN_HINT, false);
    detector.feed(file, true);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // These two differ in a few letters, and spreadsheets save the second.
    if guess == ISO_8859_2 { WINDOWS_1250 } else { guess }
}

/// Names such as `JosŽ`, `Jos‚` and `JosÃ©` must not be stored. They come from a Mac's or DOS's
/// encoding, or from UTF-8 rows among others, and the detector knows none of those.
fn is_garbled(file: &[u8], text: &str) -> bool {
    let mut pairs = text.chars().zip(text.chars().skip(1));
    pairs.any(|pair| matches!(pair, ('a'..='z', 'Š' | 'Œ' | 'Ž') | (_, '\u{80}'..='\u{9f}')))
        || text.contains(['‚', 'ƒ', '†', '‡', 'ˆ', '‰', '˜', 'Ÿ'])
        || file.split(|byte| *byte == b'\n').any(|line| !line.is_ascii() && str::from_utf8(line).is_ok())
}
