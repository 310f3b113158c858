//! Reads numbers and addresses as people type them, where the API takes only its own form.
//!
//! Each such field is followed by a hidden `_kind` that says what it is.

use crate::values::Values;

#[derive(Clone, Copy)]
pub enum Kind {
    Number,
    Rate,
    /// An exchange rate, which can have three decimals as well as thousands.
    Factor,
    /// A rate while the select of this name says `percentage`, and otherwise an amount.
    RateIf(&'static str),
    /// [`Self::RateIf`] by the select `type` beside it in its row.
    RateIfOwnType,
    Address,
}

impl Kind {
    pub fn marking(self, field: &str) -> String {
        match self {
            Self::Number => format!("{field} number"),
            Self::Rate => format!("{field} rate"),
            Self::RateIf(select) => format!("{field} rate {select}"),
            Self::RateIfOwnType => {
                format!("{field} rate {}.type", field.rsplit_once('.').unwrap_or_default().0)
            }
            Self::Factor => format!("{field} factor"),
            Self::Address => format!("{field} address"),
        }
    }
}

/// What `text` means in the field that `marking` is about.
pub fn cleaned(text: &str, marking: &str, all: &Values) -> String {
    match marking.split(' ').skip(1).collect::<Vec<_>>()[..] {
        ["address"] => address(text),
        ["rate"] => rate(text),
        ["factor"] => with_decimal_point(text),
        ["rate", select] if all.get(select) == "percentage" => rate(text),
        _ => number(text),
    }
}

/// `1,350` stays as it is, to be refused, since its comma can be either mark.
fn with_decimal_point(text: &str) -> String {
    let is_unclear = |(whole, rest): (&str, &str)| rest.len() == 3 && !whole.starts_with('0');
    if text.trim().split_once(',').is_some_and(is_unclear) {
        text.into()
    } else {
        number(&text.replace(',', "."))
    }
}

/// A percentage is at most 100, so a comma in one can only be its decimal mark.
fn rate(text: &str) -> String {
    text.trim()
        .strip_suffix('%')
        .map_or_else(|| with_decimal_point(text), |rate| number(&rate.replace(',', ".")))
}

/// `1,000` is a thousand, as the pages print it, and `12,5` has a decimal comma. Anything unclear stays as
/// it is, to be refused.
pub fn number(text: &str) -> String {
    let bare = text.trim().replace('−', "-").replace(['\u{a0}', '\u{202f}'], " ");
    let (sign, digits) =
        bare.strip_prefix('-').map_or(("", bare.trim_start_matches('+')), |rest| ("-", rest));
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    for (group, point) in [(',', '.'), ('.', ','), (' ', '.'), (' ', ',')] {
        let (whole, fraction) = digits.split_once(point).unwrap_or((digits, ""));
        let groups: Vec<&str> = whole.split(group).collect();
        let is_grouped = groups[1..].iter().all(|part| part.len() == 3)
            && (groups.len() == 1 || (1..=3).contains(&groups[0].len()) && !whole.starts_with('0'));
        if is_grouped
            && groups.iter().chain([&fraction]).all(|part| is_digits(part))
            && digits.len() > usize::from(whole.is_empty())
        {
            let whole = if whole.is_empty() { "0".into() } else { groups.concat() };
            return format!("{sign}{whole}{}{fraction}", if fraction.is_empty() { "" } else { "." });
        }
    }
    text.into()
}

/// With `https://` if it has no scheme, and without the start that a whole address was pasted behind.
pub fn address(text: &str) -> String {
    let text = text.trim();
    let has_scheme =
        |text: &str| ["http://", "https://"].iter().any(|it| text.to_ascii_lowercase().starts_with(it));
    let path =
        text.split_once("://").and_then(|(_, rest)| rest.split_once('/')).map(|(_, path)| path.trim_start());
    match path {
        Some(pasted) if has_scheme(text) && has_scheme(pasted) => pasted.into(),
        _ => tributary_domain::address::with_scheme(text),
    }
}
