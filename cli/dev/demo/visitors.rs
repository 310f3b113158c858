//! Where the demo's visitors come from.

use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use serde_json::{Value, json};

/// The demo's program flags what comes from here.
pub const COUPON_SITE: &str = "coupons.example";

/// A referrer, and the query that links there have.
const SOURCES: [(&str, &str); 6] = [
    ("https://search.example/", ""),
    ("https://video.example/watch", "utm_source=video&sub_id=tent-review"),
    ("https://video.example/watch", "utm_source=video&sub_id=packing-list"),
    ("https://social.example/", "utm_source=social&sub_id=bio"),
    ("https://blog.example/best-tents", "sub_id=best-tents"),
    ("", "utm_source=newsletter&utm_medium=email&sub_id=weekly"),
];
const COUNTRIES: [&str; 10] = ["US", "US", "US", "US", "CA", "CA", "GB", "DE", "SE", "AU"];
const DEVICES: [&str; 6] = ["mobile", "mobile", "mobile", "desktop", "desktop", "tablet"];

/// The body of a click on the link.
pub fn visit(random: &mut StdRng, slug: Option<&String>) -> Value {
    let (referrer, query) = match random.random_range(0..50) {
        0 => ("https://www.coupons.example/outdoor", ""),
        1 => ("https://search.example/", "gclid=demo"),
        _ => SOURCES.choose(random).copied().unwrap_or_default(),
    };
    json!({
        "slug": slug, "referrer": referrer, "landing_page": format!("https://shop.example/?{query}"),
        "country": COUNTRIES.choose(random), "device": DEVICES.choose(random),
    })
}
