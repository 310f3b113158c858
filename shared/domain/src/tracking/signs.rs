//! What a click id says of its visit, so that an order can be flagged before the click is counted.

use serde::{Deserialize, Serialize};

use crate::limits;

const ENDINGS: usize = limits::BLOCKED_HOST_LABELS - 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "Vec<u32>", from = "Vec<u32>")]
pub struct Signs {
    pub is_paid_ad: bool,
    /// A hash of each ending of the referrer's host, from two labels up. 0 where it has no more.
    endings: [u32; ENDINGS],
}

/// FNV-1a. Issued click ids hold its results, so it cannot change.
fn hash(host: &str) -> u32 {
    host.bytes()
        .fold(0x811c_9dc5, |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
        .max(1)
}

impl Signs {
    pub fn new(is_paid_ad: bool, referrer_host: Option<&str>) -> Self {
        let (mut signs, host) = (Self { is_paid_ad, ..Self::default() }, referrer_host.unwrap_or_default());
        let starts = host.rmatch_indices('.').map(|(dot, _)| dot + 1).chain([0]).skip(1);
        signs.endings.iter_mut().zip(starts).for_each(|(ending, start)| *ending = hash(&host[start..]));
        signs
    }

    /// Whether the referrer is this host or lies under it.
    pub fn is_from(&self, host: &str) -> bool {
        let place = host.matches('.').count().checked_sub(1);
        place.and_then(|place| self.endings.get(place)) == Some(&hash(host))
    }

    fn hashes(self) -> impl Iterator<Item = u32> {
        self.endings.into_iter().take_while(|ending| *ending != 0)
    }

    pub fn to_bytes(self) -> Vec<u8> {
        std::iter::once(self.is_paid_ad.into()).chain(self.hashes().flat_map(u32::to_be_bytes)).collect()
    }

    /// `None` for no bytes, as in release 1's click ids.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (is_paid_ad, endings) = bytes.split_first()?;
        let endings = endings.as_chunks().0.iter().map(|bytes| u32::from_be_bytes(*bytes));
        Some(std::iter::once((*is_paid_ad).into()).chain(endings).collect::<Vec<u32>>().into())
    }
}

impl From<Signs> for Vec<u32> {
    fn from(signs: Signs) -> Self {
        std::iter::once(signs.is_paid_ad.into()).chain(signs.hashes()).collect()
    }
}

impl From<Vec<u32>> for Signs {
    fn from(numbers: Vec<u32>) -> Self {
        let endings = std::array::from_fn(|place| numbers.get(place + 1).copied().unwrap_or(0));
        Self { is_paid_ad: numbers.first() == Some(&1), endings }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_is_from_itself_and_from_each_host_above_it() {
        let signs = Signs::from_bytes(&Signs::new(true, Some("z.a.b.c.deals.co.uk")).to_bytes()).unwrap();

        for host in ["co.uk", "deals.co.uk", "a.b.c.deals.co.uk"] {
            assert!(signs.is_from(host), "{host}");
        }
        for host in ["uk", "als.co.uk", "b.deals.co.uk", "deals.co"] {
            assert!(!signs.is_from(host), "{host}");
        }
        assert!(signs.is_paid_ad && Signs::new(false, Some("deals.example")).is_from("deals.example"));
        assert_eq!(Signs::new(false, None).to_bytes(), [0]);
    }
}
