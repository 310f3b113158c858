//! Where a link sends a visitor.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use url::{Url, form_urlencoded};

pub const CLICK_PARAMETER: &str = "tclid";

/// What RFC 3986 allows nowhere in a URL. Bytes beyond ASCII are always encoded.
const FORBIDDEN: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// A `%` that starts no escape is encoded too.
fn encode(text: &str) -> String {
    let mut encoded = String::new();
    for (index, piece) in text.split('%').enumerate() {
        if index > 0 {
            let is_escape =
                piece.as_bytes().get(..2).is_some_and(|hex| hex.iter().all(u8::is_ascii_hexdigit));
            encoded.push_str(if is_escape { "%" } else { "%25" });
        }
        encoded.extend(utf8_percent_encode(piece, FORBIDDEN));
    }
    encoded
}

/// A valid URL comes back byte for byte. Any other gets its host in Punycode and the rest percent-encoded.
pub fn normalize(text: &str) -> Option<String> {
    let (scheme, rest) = text.split_once("://")?;
    let (authority, tail) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
    let is_web = ["http", "https"].iter().any(|web| scheme.eq_ignore_ascii_case(web));
    if !is_web || authority.is_empty() || authority.contains('\\') || text.contains(char::is_control) {
        return None;
    }
    let parsed = Url::parse(text).ok()?;
    let authority = if encode(authority) == authority { authority } else { parsed.authority() };
    Some(format!("{scheme}://{authority}{}", encode(tail)))
}

pub fn host(destination: &str) -> Option<String> {
    Url::parse(destination).ok()?.host_str().map(str::to_owned)
}

fn name_of(pair: &str) -> String {
    form_urlencoded::parse(pair.as_bytes()).next().map(|(name, _)| name.into_owned()).unwrap_or_default()
}

/// The destination with the visitor's own parameters and the click id added before any fragment.
pub fn location(destination: &str, visitor_query: &str, click_id: Option<&str>) -> String {
    let (address, fragment) = destination.split_at(destination.find('#').unwrap_or(destination.len()));
    let (path, query) = address.split_once('?').unwrap_or((address, ""));
    // A destination pasted from a browser may hold someone else's click id, which would win.
    let own: Vec<&str> = query.split('&').filter(|pair| name_of(pair) != CLICK_PARAMETER).collect();
    let taken: Vec<String> = own.iter().map(|pair| name_of(pair)).chain([CLICK_PARAMETER.into()]).collect();
    let added: Vec<String> = visitor_query
        .split('&')
        .filter(|pair| !pair.is_empty() && !taken.contains(&name_of(pair)))
        .map(|pair| encode(pair).replace('#', "%23"))
        .chain(click_id.map(|id| format!("{CLICK_PARAMETER}={id}")))
        .collect();
    if added.is_empty() {
        return destination.into();
    }
    let own = own.join("&");
    let separator = if own.is_empty() || own.ends_with('&') { "" } else { "&" };
    format!("{path}?{own}{separator}{}{fragment}", added.join("&"))
}

/// The slug in what follows `/r/`, without a trailing slash or the punctuation of a sentence.
pub fn slug_in(path: &str) -> Option<String> {
    let decoded = percent_encoding::percent_decode_str(path).decode_utf8().ok()?;
    let slug = decoded.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '-' && c != '_');
    (crate::input::is_code(slug) && slug.len() <= crate::link::SLUG_CHARS).then(|| slug.to_ascii_lowercase())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_valid_url_is_kept_byte_for_byte() {
        for url in ["https://Shop.Example:443/a%2fb/../c?x=%26&flag&q=a+b&n='1'", "http://shop.example"] {
            assert_eq!(normalize(url).unwrap(), url);
        }
    }

    #[test]
    fn other_urls_are_encoded_or_refused() {
        assert_eq!(
            normalize("https://bücher.example/größe x").unwrap(),
            "https://xn--bcher-kva.example/gr%C3%B6%C3%9Fe%20x"
        );
        for bad in [
            "javascript://x/%0aalert(1)",
            "ftp://a.example",
            "https:///path",
            "https://a.example/\r\nX: y",
            "a.example",
        ] {
            assert_eq!(normalize(bad), None, "{bad}");
        }
    }

    #[test]
    fn the_click_id_goes_last_in_the_query() {
        let at = |destination, query| location(destination, query, Some("ID"));
        assert_eq!(at("https://s.example/p#reviews?x", ""), "https://s.example/p?tclid=ID#reviews?x");
        assert_eq!(
            at("https://s.example/?a=1&", "%61=2&b=%20&tclid=X"),
            "https://s.example/?a=1&b=%20&tclid=ID"
        );
        assert_eq!(at("https://s.example/?tclid=OLD&a", ""), "https://s.example/?a&tclid=ID");
    }
}
