//! A workbook's number as its cell shows it: `12.5%` holds 0.125, and `AFF007` may hold 7.

use rust_decimal::Decimal;

use crate::limits;
use crate::money::parse_decimal;

/// All that a spreadsheet keeps of a number.
const DIGITS: u32 = 15;

#[derive(Clone, Copy, PartialEq)]
enum Token {
    /// A place for a digit, and whether it shows a zero when there is none.
    Digit(bool),
    Percent,
    /// A decimal mark, a thousands separator, an exponent, or a place for the whole value.
    Arithmetic,
    Literal(char),
}

/// Whether a bracket holds a condition, such as `>=100`, that the value does not meet.
fn rules_out(bracket: &str, value: Decimal) -> bool {
    let bound = bracket.trim_start_matches(['<', '>', '=']);
    let (signs, bound) = (&bracket[..bracket.len() - bound.len()], parse_decimal(bound));
    !signs.is_empty()
        && bound.is_some_and(|bound| !signs.contains(['<', '=', '>'][(value.cmp(&bound) as i8 + 1) as usize]))
}

/// Of the format's first section that no condition rules out.
fn tokens(format: &str, value: Decimal) -> Vec<Token> {
    let format = format.replace("General", "@");
    let (mut chars, mut tokens, mut is_ruled_out) =
        (format.chars().take(limits::TEXT_CHARS), Vec::new(), false);
    while let Some(c) = chars.next() {
        match c {
            ';' if is_ruled_out => (tokens, is_ruled_out) = (Vec::new(), false),
            ';' => break,
            '"' => tokens.extend(chars.by_ref().take_while(|c| *c != '"').map(Token::Literal)),
            '\\' => tokens.extend(chars.next().map(Token::Literal)),
            // Padding, as wide as the next character.
            '_' | '*' => drop(chars.next()),
            '[' => {
                // `[$€-407]` is a currency's sign and a locale. Other brackets hold colours and conditions.
                let inside: String = chars.by_ref().take_while(|c| *c != ']').collect();
                is_ruled_out |= rules_out(&inside, value);
                let sign = inside.strip_prefix('$').and_then(|rest| rest.split('-').next());
                tokens.extend(sign.unwrap_or_default().chars().map(Token::Literal));
            }
            '0' | '#' | '?' => tokens.push(Token::Digit(c == '0')),
            '%' => tokens.push(Token::Percent),
            '.' | ',' | '@' | '/' | 'E' | 'e' => tokens.push(Token::Arithmetic),
            _ => tokens.push(Token::Literal(c)),
        }
    }
    tokens
}

/// `digits` is the number that the cell holds. Decimals are kept, however few the cell shows.
pub(super) fn shown(digits: &str, format: &str) -> String {
    let value = parse_decimal(digits).filter(|value| value.abs() < Decimal::from(10_u64.pow(DIGITS)));
    let Some(value) = value.and_then(|value| value.round_sf(DIGITS)).map(|value| value.normalize()) else {
        // The form in which a CSV file would show that digits were lost.
        return format!("{digits}E+0");
    };
    let tokens = tokens(format, value);
    let is_pattern = !tokens.contains(&Token::Arithmetic) && value.scale() == 0 && value.is_sign_positive();
    let first_place = tokens.iter().position(|token| matches!(token, Token::Digit(_)));
    if tokens.contains(&Token::Percent) {
        format!("{}%", (value * Decimal::ONE_HUNDRED).normalize())
    } else if let Some(first) = first_place.filter(|_| is_pattern) {
        filled(&tokens, first, value.to_string())
    } else {
        let (before, mut after) = (literals(tokens.iter()), literals(tokens.iter().rev()));
        if before.len() == tokens.len() {
            // The format shows words in place of the number.
            return value.to_string();
        }
        after.reverse();
        before.into_iter().chain(value.to_string().chars()).chain(after).collect()
    }
}

/// The characters up to the first part of the number.
fn literals<'a>(tokens: impl Iterator<Item = &'a Token>) -> Vec<char> {
    tokens.map_while(|token| if let Token::Literal(c) = token { Some(*c) } else { None }).collect()
}

/// Places are filled from the right, and the first takes all the digits that are left.
fn filled(tokens: &[Token], first: usize, mut digits: String) -> String {
    let mut reversed = Vec::new();
    for (index, token) in tokens.iter().enumerate().rev() {
        match *token {
            Token::Digit(shows_zero) => reversed.extend(digits.pop().or(shows_zero.then_some('0'))),
            Token::Literal(c) => reversed.push(c),
            Token::Percent | Token::Arithmetic => {}
        }
        if index == first {
            reversed.extend(digits.chars().rev());
        }
    }
    reversed.into_iter().rev().collect()
}

#[cfg(test)]
mod tests {
    use super::shown;

    #[test]
    fn a_number_keeps_its_zeros_its_prefix_and_its_unit() {
        for (digits, format, text) in [
            ("0.30000000000000004", "General", "0.3"),
            ("0.125", "0%", "12.5%"),
            ("12.5", "0.00_%", "12.5"),
            ("12", "0\"%\"", "12%"),
            ("1234", "#,##0", "1234"),
            ("10", "[$€-407]#,##0.00", "€10"),
            ("43", "[$-409]00000;@", "00043"),
            ("10.5", "#,##0.00\\ \"kr\"", "10.5 kr"),
            ("10", "_(\"$\"* #,##0.00_);_(\"$\"* \\(#,##0.00\\)", "$10"),
            ("44", "\"AFF-\"General", "AFF-44"),
            ("0.125", "[>1]0.0;0.0%", "12.5%"),
            ("12.5", "[>1]0.0;0.0%", "12.5"),
            ("4155552671", "[<=9999999]###\\-####;\\(###\\)\\ ###\\-####", "(415) 555-2671"),
            ("44", "\"AFF\"0000", "AFF0044"),
            ("612345678", "0#\" \"##\" \"##\" \"##\" \"##", "06 12 34 56 78"),
            ("447700900123", "\\+0", "+447700900123"),
            ("1234567890123456800", "0", "1234567890123456800E+0"),
        ] {
            assert_eq!(shown(digits, format), text, "{format}");
        }
    }
}
