//! Where a visitor came from, as a click, a lead and an order keep it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use url::form_urlencoded;

use crate::facts::Dimensions;
use crate::ids::{AffiliateId, LinkId};
use crate::input::{Fields, Rule, boolean, choice, trimmed};
use crate::names::Named;
use crate::{address, limits};

/// What Google, Microsoft and TikTok add to the address of an advertisement.
const AD_PARAMETERS: [&str; 5] = ["gclid", "gbraid", "wbraid", "msclkid", "ttclid"];

named! {
    pub enum Device {
        Desktop = "desktop",
        Mobile = "mobile",
        Tablet = "tablet",
    }
}

impl Device {
    /// Browsers on phones say `Mobi`, and those on Android tablets leave it out. An iPad that asks for desktop
    /// pages cannot be told from a Mac.
    pub fn of(user_agent: &str) -> Option<Self> {
        let agent = user_agent.to_ascii_lowercase();
        let names = |words: &[&str]| words.iter().any(|word| agent.contains(word));
        if names(&["ipad", "; tablet;", "kindle", "silk/"]) {
            Some(Self::Tablet)
        } else if names(&["mobi", "iphone"]) {
            Some(Self::Mobile)
        } else if names(&["android"]) {
            Some(if agent.starts_with("mozilla/") { Self::Tablet } else { Self::Mobile })
        } else {
            names(&["windows", "macintosh", "x11", "linux"]).then_some(Self::Desktop)
        }
    }
}

/// Where a visitor came from. Each field is null where it is not known.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
pub struct Traffic {
    /// The link that was followed. Null for a click made from a code, and without a click.
    pub link_id: Option<LinkId>,
    /// That link's campaign at the time.
    pub campaign: Option<String>,
    /// The affiliate's own label for the click, sent as `sub_id`, `subid` or `sub1`.
    pub sub_id: Option<String>,
    /// The affiliate's second label.
    pub sub2: Option<String>,
    /// The affiliate's third label.
    pub sub3: Option<String>,
    /// The affiliate's fourth label.
    pub sub4: Option<String>,
    /// The affiliate's fifth label.
    pub sub5: Option<String>,
    /// The query parameter of this name.
    pub utm_source: Option<String>,
    /// The query parameter of this name.
    pub utm_medium: Option<String>,
    /// The query parameter of this name.
    pub utm_campaign: Option<String>,
    /// The host of the page that the visitor came from, without `www.`.
    pub referrer: Option<String>,
    /// The visitor's country as an ISO 3166 code, such as `DE`.
    pub country: Option<String>,
    /// The kind of device that the user agent names.
    pub device: Option<Device>,
    /// Whether the query had `gclid`, `gbraid`, `wbraid`, `msclkid` or `ttclid`.
    pub paid_ad: Option<bool>,
}

/// A value as it is kept. `None` if it is blank.
pub fn context_value(text: &str) -> Option<String> {
    let cut: String = text.trim().chars().take(limits::CONTEXT_CHARS).collect();
    Some(cut.trim_end().to_owned()).filter(|value| !value.is_empty())
}

/// The host of an address, or of a bare name, in lowercase and Punycode and without `www.`.
pub fn referrer_host(referrer: &str) -> Option<String> {
    let referrer = referrer.trim();
    let host = address::host(referrer).or_else(|| address::host(&address::with_scheme(referrer)))?;
    let host = host.trim_end_matches('.').to_ascii_lowercase();
    Some(host.strip_prefix("www.").unwrap_or(&host).to_owned()).filter(|host| !host.is_empty())
}

/// Two letters, in capitals.
pub fn country_code(text: &str) -> Option<String> {
    (text.len() == 2 && text.bytes().all(|byte| byte.is_ascii_alphabetic()))
        .then(|| text.to_ascii_uppercase())
}

pub fn country() -> Rule<String> {
    trimmed(limits::TEXT_CHARS)
        .and_then(|text, _| country_code(&text).ok_or("must be a country's two letters, such as DE".into()))
        .noting("pattern", "^[A-Za-z]{2}$")
}

impl Traffic {
    /// Each label, with its names in order of precedence.
    fn labels(&mut self) -> [(&'static [&'static str], &mut Option<String>); 8] {
        [
            (&["sub_id", "subid", "sub1"], &mut self.sub_id),
            (&["sub2"], &mut self.sub2),
            (&["sub3"], &mut self.sub3),
            (&["sub4"], &mut self.sub4),
            (&["sub5"], &mut self.sub5),
            (&["utm_source"], &mut self.utm_source),
            (&["utm_medium"], &mut self.utm_medium),
            (&["utm_campaign"], &mut self.utm_campaign),
        ]
    }

    /// Fills in what is still unknown from a query, whose names may be in any case.
    pub fn read_query(&mut self, query: &str) {
        let pairs: Vec<_> = form_urlencoded::parse(query.as_bytes()).collect();
        let value_of = |name: &&str| {
            pairs
                .iter()
                .filter(|(sent, _)| sent.eq_ignore_ascii_case(name))
                .find_map(|(_, it)| context_value(it))
        };
        for (names, label) in self.labels() {
            *label = label.take().or_else(|| names.iter().find_map(value_of));
        }
        let is_ad =
            pairs.iter().any(|(sent, _)| AD_PARAMETERS.iter().any(|name| sent.eq_ignore_ascii_case(name)));
        self.paid_ad = Some(is_ad || self.paid_ad == Some(true));
    }

    /// Fills in what is still unknown from the pages. A single-page shop has its query after the `#`.
    pub fn read_pages(&mut self, landing_page: Option<&str>, referrer: Option<&str>) {
        for part in landing_page.iter().flat_map(|page| page.splitn(2, '#')) {
            self.read_query(part.split_once('?').map_or("", |(_, query)| query));
        }
        self.referrer = self.referrer.take().or_else(|| context_value(&referrer_host(referrer?)?));
    }

    /// The fields with which a server states a click's context.
    pub fn read_stated(&mut self, f: &Fields) {
        for (names, label) in self.labels() {
            for name in names.iter().rev() {
                let about = match *name {
                    "sub_id" => "The affiliate's own label for the click. The first 100 characters are kept.",
                    "subid" | "sub1" => "Another name for `sub_id`.",
                    _ => {
                        "Takes the place of this parameter in `landing_page`. The first 100 characters are kept."
                    }
                };
                let mut sent = None;
                f.lenient(name, trimmed(limits::BODY_BYTES).about(about), &mut sent);
                *label = sent.and_then(|text| context_value(&text)).or(label.take());
            }
        }
        f.lenient(
            "country",
            country().about("The visitor's ISO 3166 code. By default that of `ip_address`."),
            &mut self.country,
        );
        f.lenient("device", choice().about("By default what `user_agent` names."), &mut self.device);
        f.lenient(
            "paid_ad",
            boolean().about("True marks a visit from an advertisement, whatever `landing_page` has."),
            &mut self.paid_ad,
        );
    }

    /// The fields with which an order tells its own traffic.
    pub fn read_own(&mut self, f: &Fields) {
        let (page, mut landing_page, mut referrer) = (trimmed(limits::BODY_BYTES), None, None);
        let about = "Where the customer arrived. Its query gives `traffic` to an order without a click.";
        f.lenient("landing_page", page.clone().about(about), &mut landing_page);
        f.lenient(
            "referrer",
            page.about("Where the customer came from, for an order without a click."),
            &mut referrer,
        );
        f.lenient(
            "country",
            country().about("The customer's ISO 3166 code, for an order without a click."),
            &mut self.country,
        );
        self.read_pages(landing_page.as_deref(), referrer.as_deref());
    }

    pub fn is_unknown(&self) -> bool {
        *self == Self::default()
    }

    pub fn dimensions(&self, affiliate: AffiliateId, coupon: Option<&str>) -> Dimensions {
        let text = |value: &Option<String>| value.as_deref().map(Into::into);
        Dimensions {
            affiliate,
            link: self.link_id,
            campaign: text(&self.campaign),
            referrer: text(&self.referrer),
            utm_source: text(&self.utm_source),
            device: self.device.map(|device| device.name().into()),
            country: text(&self.country),
            coupon: coupon.and_then(coupon_key).map(Into::into),
            currency: None,
            sub_id: text(&self.sub_id),
        }
    }
}

/// Codes work in any case, so breakdowns have them in capitals.
pub fn coupon_key(code: &str) -> Option<String> {
    context_value(&code.to_uppercase())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sub_id_has_three_names_and_the_first_that_is_filled_in_counts() {
        for (page, sub_id) in [
            ("https://s.example/?sub1=c&subid=b&sub_id=a", Some("a")),
            ("https://s.example/?sub_id=&SubID=b+c", Some("b c")),
            ("/?sub1=%20%C3%A9%20&sub1=other", Some("é")),
            ("https://s.example/#/tents?sub_id=a", Some("a")),
            ("https://s.example/sub_id=a", None),
        ] {
            let mut traffic = Traffic::default();
            traffic.read_pages(Some(page), None);
            assert_eq!(traffic.sub_id.as_deref(), sub_id, "{page}");
        }
    }

    #[test]
    fn a_referrer_is_its_host() {
        for (referrer, host) in [
            ("https://WWW.Blog.example./a?b", Some("blog.example")),
            ("http://user@www2.example:8080", Some("www2.example")),
            ("bücher.example/x", Some("xn--bcher-kva.example")),
            ("android-app://com.google.android.gm/", Some("com.google.android.gm")),
            ("direct", None),
        ] {
            assert_eq!(referrer_host(referrer).as_deref(), host, "{referrer}");
        }
    }

    #[test]
    fn devices_are_told_by_their_user_agents() {
        for (agent, device) in [
            (
                "Mozilla/5.0 (iPad; CPU OS 17_5 like Mac OS X) Mobile/15E148 Safari/604.1",
                Some(Device::Tablet),
            ),
            ("Mozilla/5.0 (Linux; Android 14; SM-X910) Chrome/125.0 Safari/537.36", Some(Device::Tablet)),
            ("Mozilla/5.0 (Linux; Android 14; K) Chrome/125.0 Mobile Safari/537.36", Some(Device::Mobile)),
            ("Dalvik/2.1.0 (Linux; U; Android 14; Pixel 8)", Some(Device::Mobile)),
            ("Mozilla/5.0 (Windows NT 10.0; Win64; x64; Tablet PC 2.0) Firefox/140.0", Some(Device::Desktop)),
            ("ShopApp/3", None),
        ] {
            assert_eq!(Device::of(agent), device, "{agent}");
        }
    }
}
