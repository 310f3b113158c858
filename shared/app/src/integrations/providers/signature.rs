//! Each provider's signature over the raw body.

use base64::Engine;
use ring::hmac;
use tributary_domain::accounts::Provider;
use tributary_domain::time::Timestamp;

use super::Hook;

const STRIPE_TOLERANCE_SECONDS: u64 = 300;

pub(super) fn is_valid(hook: Hook, secret: &str, now: Timestamp) -> bool {
    let key = hmac::Key::new(hmac::HMAC_SHA256, secret.as_bytes());
    match hook.provider {
        Provider::Shopify => {
            let mac = base64::engine::general_purpose::STANDARD.decode(hook.signature.trim());
            mac.is_ok_and(|mac| hmac::verify(&key, hook.body, &mac).is_ok())
        }
        // `t=TIME,v1=MAC`, with one `v1` for each secret that is in force.
        Provider::Stripe => {
            let values = |name: &'static str| {
                hook.signature.split(',').filter_map(move |part| part.trim().strip_prefix(name))
            };
            let is_recent = |time: &&str| {
                time.parse::<i64>().is_ok_and(|time| time.abs_diff(now.seconds()) <= STRIPE_TOLERANCE_SECONDS)
            };
            let Some(time) = values("t=").next().filter(is_recent) else { return false };
            let mac = hmac::sign(&key, &[time.as_bytes(), b".", hook.body].concat());
            let hex: String = mac.as_ref().iter().map(|byte| format!("{byte:02x}")).collect();
            values("v1=").any(|sent| crate::runtime::secrets::same(sent.as_bytes(), hex.as_bytes()))
        }
    }
}
