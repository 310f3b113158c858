//! Where a link sends a visitor.

use url::form_urlencoded;

use crate::address::encode;

pub const CLICK_PARAMETER: &str = "tclid";

fn name_of(pair: &str) -> String {
    form_urlencoded::parse(pair.as_bytes()).next().map(|(name, _)| name.into_owned()).unwrap_or_default()
}

/// The destination with the click id and the visitor's own parameters added before any fragment. The id
/// comes first, since Shopify keeps only the start of the address that a visitor landed on.
pub fn location(destination: &str, visitor_query: &str, click_id: Option<&str>) -> String {
    let (address, fragment) = destination.split_at(destination.find('#').unwrap_or(destination.len()));
    let (path, query) = address.split_once('?').unwrap_or((address, ""));
    // A destination pasted from a browser may hold someone else's click id, which would win.
    let own: Vec<&str> = query.split('&').filter(|pair| name_of(pair) != CLICK_PARAMETER).collect();
    let taken: Vec<String> = own.iter().map(|pair| name_of(pair)).chain([CLICK_PARAMETER.into()]).collect();
    let visitors = visitor_query
        .split('&')
        .filter(|pair| !pair.is_empty() && !taken.contains(&name_of(pair)))
        .map(|pair| encode(pair).replace('#', "%23"));
    let added: Vec<String> =
        click_id.map(|id| format!("{CLICK_PARAMETER}={id}")).into_iter().chain(visitors).collect();
    if added.is_empty() {
        return destination.into();
    }
    let own = own.join("&");
    let separator = if own.is_empty() || own.ends_with('&') { "" } else { "&" };
    format!("{path}?{own}{separator}{}{fragment}", added.join("&"))
}

/// The address with `via=CODE`, which the tracker takes for a click, in place of any other referral in it.
pub fn with_referral_code(destination: &str, code: &str) -> String {
    let (address, fragment) = destination.split_at(destination.find('#').unwrap_or(destination.len()));
    let (path, query) = address.split_once('?').unwrap_or((address, ""));
    let is_kept = |pair: &&str| !["", "via", "ref", CLICK_PARAMETER].contains(&name_of(pair).as_str());
    let kept: String = query.split('&').filter(is_kept).flat_map(|pair| [pair, "&"]).collect();
    format!("{path}?{kept}via={code}{fragment}")
}

/// The slug in what follows `/r/`, without a trailing slash or the punctuation of a sentence.
pub fn slug_in(path: &str) -> Option<String> {
    let decoded = percent_encoding::percent_decode_str(path).decode_utf8().ok()?;
    let slug = decoded.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '-' && c != '_');
    (crate::input::is_code(slug) && slug.len() <= crate::tracking::SLUG_CHARS)
        .then(|| slug.to_ascii_lowercase())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_click_id_follows_the_destinations_own_query() {
        let at = |destination, query| location(destination, query, Some("ID"));
        assert_eq!(at("https://s.example/p#reviews?x", ""), "https://s.example/p?tclid=ID#reviews?x");
        assert_eq!(
            at("https://s.example/?a=1&", "%61=2&b=%20&tclid=X"),
            "https://s.example/?a=1&tclid=ID&b=%20"
        );
        assert_eq!(at("https://s.example/?tclid=OLD&a", ""), "https://s.example/?a&tclid=ID");
    }

    #[test]
    fn a_referral_code_replaces_any_other() {
        assert_eq!(with_referral_code("https://s.example/", "AB"), "https://s.example/?via=AB");
        assert_eq!(
            with_referral_code("https://s.example/?via=X&a=1&tclid=Y#top", "AB"),
            "https://s.example/?a=1&via=AB#top"
        );
    }
}
