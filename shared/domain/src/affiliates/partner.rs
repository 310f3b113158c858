//! What an affiliate's own software gets: a token for the partner API, and postbacks.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::{Deserialize, Serialize};

use crate::input::{Fields, Input, trimmed};
use crate::time::Timestamp;
use crate::{address, limits};

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');

/// The one token that works. A new one takes its place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PartnerToken {
    pub nonce: String,
    pub created_at: Timestamp,
}

/// An address with placeholders in its path or query.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PostbackUrl(pub String);

impl PostbackUrl {
    pub const PLACEHOLDERS: [&str; 9] =
        ["sub_id", "sub2", "sub3", "sub4", "sub5", "commission_id", "amount", "currency", "status"];

    /// `values` are in the order of [`Self::PLACEHOLDERS`].
    pub fn filled(&self, values: [&str; 9]) -> String {
        let fill = |url: String, (name, value): (&str, &str)| {
            url.replace(&format!("{{{name}}}"), &utf8_percent_encode(value, RESERVED).to_string())
        };
        Self::PLACEHOLDERS.into_iter().zip(values).fold(self.0.clone(), fill)
    }

    fn parse(text: &str) -> Result<Self, String> {
        // An address that has been through a browser has its braces encoded.
        let decode = |url: String, name: &&str| {
            let plain = format!("{{{name}}}");
            url.replace(&format!("%7B{name}%7D"), &plain).replace(&format!("%7b{name}%7d"), &plain)
        };
        let url = Self(Self::PLACEHOLDERS.iter().fold(text.to_owned(), decode));
        let (one, other) = (url.filled(["1"; 9]), url.filled(["2"; 9]));
        if let Some(start) = one.find(['{', '}']) {
            let unknown: String =
                one[start..].split_inclusive('}').take(1).flat_map(str::chars).take(30).collect();
            return Err(format!("has {unknown}, which is none of {{{}}}", Self::PLACEHOLDERS.join("}, {")));
        }
        let origin = |filled: &str| Some(url::Url::parse(&address::normalize(filled)?).ok()?.origin());
        match origin(&one) {
            None => Err("must be a whole address, starting with https://".into()),
            Some(fixed) if Some(&fixed) != origin(&other).as_ref() => {
                Err("must not have a placeholder in its host".into())
            }
            Some(_) => Ok(url),
        }
    }
}

impl Input for PostbackUrl {
    fn read(&mut self, f: &Fields) {
        let rule = trimmed(limits::URL_CHARS).and_then(|text, _| Self::parse(&text)).about(
            "The public `https` address to `GET`. `{sub_id}`, `{sub2}` to `{sub5}`, `{commission_id}`, `{amount}`, \
             `{currency}` and `{status}` in it are filled in.",
        );
        f.required("url", rule, self);
    }
}

#[cfg(test)]
mod tests {
    use super::PostbackUrl;

    #[test]
    fn a_value_stays_one_value() {
        let url = PostbackUrl::parse("https://t.example/{status}?c=%7Bsub_id%7D&a={amount}").unwrap();
        assert_eq!(
            url.filled(["a&b={amount}/é #", "", "", "", "", "7", "1.50", "USD", "pending"]),
            "https://t.example/pending?c=a%26b%3D%7Bamount%7D%2F%C3%A9%20%23&a=1.50"
        );
    }

    #[test]
    fn a_placeholder_is_known_and_outside_the_host() {
        assert!(
            PostbackUrl::parse("https://t.example/?c={clickid}").unwrap_err().starts_with("has {clickid},")
        );
        for url in ["https://{sub_id}.example/", "https://t.example:{sub2}/", "https://t.example{sub_id}"] {
            assert!(PostbackUrl::parse(url).unwrap_err().contains("host"), "{url}");
        }
    }
}
