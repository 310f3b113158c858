//! Web, email and IP addresses, each in the one form that its spellings share, and masked.

use std::net::{IpAddr, Ipv6Addr};

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use url::Url;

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
pub(crate) fn encode(text: &str) -> String {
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

/// With `https://` before what starts with a site's name.
pub fn with_scheme(text: &str) -> String {
    let host = text.split(['/', '?', '#']).next().unwrap_or_default();
    if host.contains('.') && !host.contains([':', '@', ' ']) {
        format!("https://{text}")
    } else {
        text.into()
    }
}

pub fn host(destination: &str) -> Option<String> {
    Url::parse(destination).ok()?.host_str().map(str::to_owned)
}

/// `*.shop.example` takes that site and all its subdomains. Any other pattern takes itself alone.
pub fn host_matches(pattern: &str, host: &str) -> bool {
    match pattern.strip_prefix("*.") {
        Some(site) => host.strip_suffix(site).is_some_and(|rest| rest.is_empty() || rest.ends_with('.')),
        None => host == pattern,
    }
}

/// Whether the address is on a host that one of these patterns takes.
pub fn is_on(patterns: &[String], destination: &str) -> bool {
    host(destination).is_some_and(|host| patterns.iter().any(|pattern| host_matches(pattern, &host)))
}

/// The email with its domain in Punycode.
pub fn domain_in_ascii(email: &str) -> String {
    let international = email.rsplit_once('@').filter(|(_, domain)| !domain.is_ascii());
    let spelled = |(local, domain)| Some(format!("{local}@{}", idna::domain_to_ascii(domain).ok()?));
    international.and_then(spelled).unwrap_or_else(|| email.into())
}

/// The same, in lowercase.
pub fn email_in_ascii(email: &str) -> String {
    domain_in_ascii(&email.trim().to_lowercase())
}

/// [`email_in_ascii`], then the other spellings that storage format 1 may hold a hash of.
pub fn email_spellings(email: &str) -> Vec<String> {
    let mut spellings = vec![email_in_ascii(email)];
    if let Some((local, domain)) = spellings[0].rsplit_once('@').filter(|(_, domain)| domain.contains("xn--"))
    {
        for other in [format!("{local}@{}", idna::domain_to_unicode(domain).0), email.trim().to_lowercase()] {
            if !spellings.contains(&other) {
                spellings.push(other);
            }
        }
    }
    spellings
}

/// Who is behind an IP address. A household has a whole IPv6 /64, and its devices move about in it.
pub fn visitor(address: &str) -> String {
    match address.parse::<IpAddr>().map(|address| address.to_canonical()) {
        Ok(IpAddr::V6(address)) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).to_string(),
        Ok(address) => address.to_string(),
        Err(_) => address.into(),
    }
}

/// The first address of its /24 or /48, which tells the country and not the visitor.
pub fn network(address: &str) -> Option<IpAddr> {
    Some(match address.parse::<IpAddr>().ok()?.to_canonical() {
        IpAddr::V4(address) => std::net::Ipv4Addr::from_bits(address.to_bits() >> 8 << 8).into(),
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 80 << 80).into(),
    })
}

/// `hooks.example/…`. The rest of an address can hold a secret.
pub fn only_host(address: &str) -> String {
    let url = url::Url::parse(address).ok();
    format!("{}/…", url.as_ref().and_then(url::Url::host_str).unwrap_or_default())
}

/// `jane@example.com` becomes `j***@e***.com`. A domain can name a person as well as a mailbox can.
pub fn masked_email(email: &str) -> String {
    let initial = |text: &str| text.chars().take(1).collect::<String>();
    let (mailbox, domain) = email.rsplit_once('@').unwrap_or((email, ""));
    let ending = domain.rfind('.').map_or("", |dot| &domain[dot..]);
    format!("{}***@{}***{ending}", initial(mailbox), initial(domain))
}

/// Enough to recognise an email or an account's number by, and too little to use: `****3000`.
pub fn masked(text: &str) -> String {
    let compact: Vec<char> = text.chars().filter(|c| !c.is_whitespace()).collect();
    match compact.len() {
        _ if text.contains('@') => masked_email(text),
        length @ 10.. => format!("****{}", String::from_iter(&compact[length - 4..])),
        _ => "****".into(),
    }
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
}
