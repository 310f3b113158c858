//! Undoes what spreadsheets and typists do to one value.

use crate::money::{Currency, parse_decimal};

/// The text that the API would be sent, or the end of a sentence about the value.
pub(super) type Cleaned = Result<String, &'static str>;

/// What databases and people write for "none".
const PLACEHOLDERS: &[&str] = &["-", "n/a", "N/A", "NULL", "NaN", "\\N"];
/// Those that do not end in `!` or `?`, in a few languages.
const SPREADSHEET_ERRORS: &[&str] = &["#N/A", "#NV", "#N/D", "#N/B", "#GETTING_DATA"];

/// Signs, each with the currencies that it commonly stands for.
const SIGNS: &[(&str, &str)] = &[
    ("$", "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP"),
    ("€", "EUR"),
    ("£", "GBP"),
    ("¥", "JPY CNY"),
    ("₹", "INR"),
    ("R$", "BRL"),
    ("zł", "PLN"),
    ("kr", "SEK NOK DKK ISK"),
];

/// Without the spaces, padding and invisible marks around it.
pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace()
            || matches!(
                c,
                '\0' | '\u{1a}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{feff}'
            )
    })
}

/// Without the `'` or `="…"` that keeps a spreadsheet from interpreting a value.
pub(super) fn unguard(text: &str) -> &str {
    let text = trim(text);
    let guarded = text
        .strip_prefix('\'')
        .filter(|rest| rest.starts_with(['=', '+', '-', '@', '\t', '\n']) || is_digits(rest));
    let wrapped = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    trim(guarded.or(wrapped).unwrap_or(text))
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

pub(super) fn is_spreadsheet_error(text: &str) -> bool {
    let word = text.strip_prefix('#').and_then(|rest| rest.strip_suffix(['!', '?']));
    word.is_some_and(|word| !word.contains(|c: char| c.is_lowercase() || c.is_whitespace()))
        || SPREADSHEET_ERRORS.contains(&text)
        || text.strip_prefix("Err:").is_some_and(is_digits)
}

pub(super) fn is_placeholder(text: &str) -> bool {
    PLACEHOLDERS.contains(&text)
}

/// With ASCII in place of full-width characters and unusual spaces.
pub(super) fn narrow(text: &str) -> String {
    let narrow = |c: char| match c {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(c) - 0xfee0).unwrap_or(c),
        '\u{a0}' | '\u{202f}' | '\u{3000}' => ' ',
        _ => c,
    };
    text.chars().map(narrow).collect()
}

/// A header or a keyword without its case, spaces and punctuation.
pub(super) fn key(text: &str) -> String {
    narrow(text).to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

/// Text that may have several lines.
pub(super) fn paragraphs(text: &str) -> Cleaned {
    if text.contains(|c: char| c.is_control() && !c.is_whitespace()) {
        return Err("holds a control character. Type it again");
    }
    Ok(text.replace('\u{a0}', " "))
}

/// Text on one line, such as a name.
pub(super) fn words(text: &str) -> Cleaned {
    Ok(paragraphs(text)?.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// An email address, a code, an id or a phone number: text in which every character matters.
pub(super) fn exact(text: &str) -> Cleaned {
    if text.contains('\n') {
        return Err("holds a line break. Remove it, or close the quote that joins this row to those below");
    }
    let text = narrow(&paragraphs(text)?);
    if is_in_exponent_form(&text) {
        return Err(
            "was rounded by a spreadsheet, as in 1.23E+11. Export it again with the column formatted as text",
        );
    }
    if text.ends_with(" 00:00:00") {
        return Err("was turned into a date by a spreadsheet. Format the column as text, and type it again");
    }
    if is_placeholder(&text) {
        return Ok(String::new());
    }
    // A whole number that has been through a float, and was short enough to survive it.
    let whole = text.strip_suffix(".0").filter(|whole| is_digits(whole) && whole.len() <= 15);
    Ok(whole.unwrap_or(&text).to_owned())
}

/// `12E45678` is a possible referral code, so it takes a sign or a decimal mark to tell.
fn is_in_exponent_form(text: &str) -> bool {
    let Some((mantissa, exponent)) = text.split_once(['e', 'E']) else { return false };
    let parts: Vec<&str> = mantissa.split(['.', ',']).collect();
    parts.iter().copied().all(is_digits)
        && is_digits(exponent.trim_start_matches('+'))
        && (parts.len() == 2 || exponent.starts_with('+'))
}

/// A rate is at most 100, so a comma in one can only be its decimal mark.
pub(super) fn percentage(text: &str) -> Cleaned {
    let number = narrow(text).replace(',', ".");
    let number = number.strip_suffix('%').or_else(|| number.strip_prefix('%')).unwrap_or(&number).trim();
    if !number.contains(|c: char| c.is_ascii_digit()) || !unit(number).is_empty() {
        return Err(
            "is not a number. Write a percentage such as 12.5, or leave it empty for the default rate",
        );
    }
    Ok(if number.starts_with('.') { format!("0{number}") } else { number.to_owned() })
}

/// What stands before or after a number, such as a currency's sign.
fn unit(text: &str) -> &str {
    if parse_decimal(text).is_some() {
        ""
    } else {
        text.trim_matches(|c: char| c.is_ascii_digit() || c.is_whitespace() || "+-.,".contains(c))
    }
}

/// Money, with or without the currency's sign or code. A comma before three digits could be either mark.
pub(super) fn amount(text: &str, currency: Currency) -> Cleaned {
    let text = narrow(text);
    let (unit, code) = (unit(&text), currency.code());
    let is_its_sign = SIGNS.iter().any(|(sign, codes)| *sign == unit && codes.contains(code));
    if !(unit.is_empty() || unit.eq_ignore_ascii_case(code) || is_its_sign) {
        return Err("is not an amount in the business's currency. Write the number alone, as in 12.50");
    }
    let number = text.replacen(unit, "", 1);
    let number = number.trim();
    match number.rsplit_once(',') {
        None => Ok(number.into()),
        Some((whole, cents)) if is_digits(whole) && cents.len() < 3 => Ok(format!("{whole}.{cents}")),
        Some(_) => Err("could be more than one amount. Write it as 1000 or 12.50"),
    }
}
