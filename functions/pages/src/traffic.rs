//! Where an order or a customer came from, as facts.

use tributary_domain::reports::country_name;
use tributary_domain::tracking::Traffic;

use crate::prelude::*;

/// Only what is known.
pub fn traffic_facts(traffic: &Traffic) -> Markup {
    let Traffic {
        campaign,
        sub_id,
        sub2,
        sub3,
        sub4,
        sub5,
        utm_source,
        utm_medium,
        utm_campaign,
        referrer,
        ..
    } = traffic;
    let texts = [
        ("Campaign", campaign),
        ("Referrer", referrer),
        ("Sub ID", sub_id),
        ("Sub 2", sub2),
        ("Sub 3", sub3),
        ("Sub 4", sub4),
        ("Sub 5", sub5),
        ("UTM source", utm_source),
        ("UTM medium", utm_medium),
        ("UTM campaign", utm_campaign),
    ];
    html! {
        @for (label, text) in texts { (optional_fact(label, text.as_ref())) }
        (optional_fact("Country", traffic.country.as_deref().map(|code| country_name(code).unwrap_or(code))))
        (optional_fact("Device", traffic.device.map(sentence)))
        @if traffic.paid_ad == Some(true) { (fact("Paid advertisement", "Yes")) }
    }
}
