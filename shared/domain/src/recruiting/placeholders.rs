//! `{name}`, `{link}`, `{code}` and `{coupon}` in a merchant's text.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::input::{Fields, Rule};
use crate::limits;

const NAMES: [&str; 4] = ["name", "link", "code", "coupon"];
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

/// What the placeholders stand for, for one affiliate.
#[derive(Clone, Debug, PartialEq)]
pub struct Placeholders {
    pub name: String,
    pub link: String,
    /// Their referral code.
    pub code: String,
    /// Empty if they have none.
    pub coupon: String,
}

/// The word of each `{word}` in the text.
fn named_in(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    words.filter(|word| {
        (1..=30).contains(&word.len()) && word.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_')
    })
}

/// An address is stored with its braces percent-encoded.
fn with_braces(address: &str) -> String {
    NAMES
        .iter()
        .fold(address.into(), |text, name| text.replace(&format!("%7B{name}%7D"), &format!("{{{name}}}")))
}

impl Placeholders {
    /// A query that follows a link joins the one that it has, as `?via=CODE` does.
    fn joined(link: String, rest: &str) -> String {
        match rest
            .strip_prefix('?')
            .filter(|query| link.contains('?') && query.starts_with(char::is_alphanumeric))
        {
            Some(query) => format!("{link}&{query}"),
            None => link + rest,
        }
    }

    /// In one pass, so that a name which looks like a placeholder stays a name.
    fn replace(&self, text: &str, show: impl Fn(&str) -> String) -> String {
        let mut pieces = text.split('{');
        let mut filled = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            match piece.split_once('}') {
                Some(("name", rest)) => filled.extend([&show(&self.name), rest]),
                Some(("link", rest)) => filled.push_str(&Self::joined(show(&self.link), rest)),
                Some(("code", rest)) => filled.extend([&show(&self.code), rest]),
                Some(("coupon", rest)) => filled.extend([&show(&self.coupon), rest]),
                _ => filled.extend(["{", piece]),
            }
        }
        filled
    }

    pub fn fill(&self, text: &str) -> String {
        self.replace(text, str::to_owned)
    }

    /// Values are percent-encoded, except for a link that the address starts with.
    pub fn fill_address(&self, address: &str) -> String {
        let address = with_braces(address);
        let (start, rest) =
            address.strip_prefix("{link}").map_or(("", &*address), |rest| (&*self.link, rest));
        let rest = self.replace(rest, |value| utf8_percent_encode(value, RESERVED).to_string());
        Self::joined(start.into(), &rest)
    }

    pub(super) fn is_in(name: &str, text: &str) -> bool {
        named_in(&with_braces(text)).any(|word| word == name)
    }

    /// Text that does not grow without bound when it is filled in.
    pub(super) fn bounded(rule: Rule<String>) -> Rule<String> {
        rule.and_then(|text, _| {
            if named_in(&text).filter(|word| NAMES.contains(word)).count() > limits::PLACEHOLDERS {
                return Err(format!("must not have more than {} placeholders", limits::PLACEHOLDERS));
            }
            Ok(text)
        })
    }

    /// What to tell the writer of a text with a word in braces that nothing fills in.
    pub fn doubt_about(text: &str) -> Option<String> {
        let word = named_in(text).find(|word| !NAMES.contains(word))?;
        Some(format!(
            "{{{word}}} stays as it is written. Only {{name}}, {{link}}, {{code}} and {{coupon}} are filled in."
        ))
    }

    pub(super) fn warn_of_unknown(f: &Fields, field: &str, text: &str) {
        Self::doubt_about(text).iter().for_each(|doubt| f.warn(field, doubt));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values() -> Placeholders {
        Placeholders {
            name: "A&B {code}".into(),
            link: "https://t.example/r/a".into(),
            code: "AB".into(),
            coupon: "TEA".into(),
        }
    }

    #[test]
    fn a_value_is_never_read_as_a_placeholder() {
        assert_eq!(
            values().fill("{name}, {{code}} {coupon} {other} {link"),
            "A&B {code}, {AB} TEA {other} {link"
        );
    }

    #[test]
    fn a_query_joins_that_of_the_link() {
        let values = Placeholders { link: "https://s.example/?via=AB".into(), ..values() };
        assert_eq!(
            values.fill("{link}?a=1 or {link}? "),
            "https://s.example/?via=AB&a=1 or https://s.example/?via=AB? "
        );
        assert_eq!(values.fill_address("{link}?a=1"), "https://s.example/?via=AB&a=1");
    }

    #[test]
    fn an_address_gets_values_encoded() {
        assert_eq!(
            values().fill_address("{link}?who={name}"),
            "https://t.example/r/a?who=A%26B%20%7Bcode%7D"
        );
        assert_eq!(
            values().fill_address("https://s.example/?u=%7Blink%7D&via=%7Bcode%7D"),
            "https://s.example/?u=https%3A%2F%2Ft.example%2Fr%2Fa&via=AB"
        );
    }
}
