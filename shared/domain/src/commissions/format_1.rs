//! What can be told of a step from its finished sentence, which is all that storage format 1 holds of it.

use std::ops::Range;

use crate::ids::AffiliateId;

/// How each sentence about evidence or a rule that lost begins, and a phrase that it has.
const LOST: &[(&str, &str)] = &[
    ("Link rule ", " does not apply: "),
    ("", " more link rule(s) do not apply"),
    ("", " click id(s) were not issued"),
    ("The click at ", ""),
    ("The customer's sign-up on ", " came after "),
    ("The customer's sign-up on ", " is outside "),
    ("The customer's sign-up on ", " has already "),
    ("The ", ", who "),
    ("The ", ", whose program is "),
    ("The ", " belongs to no affiliate."),
    ("The subscription is tied ", ", but renewals "),
    ("A ", " outranks another affiliate's click."),
    ("No ", " is credited."),
    ("No ", " applies."),
    ("No ", " holds "),
];

pub(crate) fn tells_of_losing_flow(sentence: &str) -> bool {
    sentence.starts_with("Flow \"") && sentence.contains("\" does not apply: ")
        || sentence.contains("more flow(s) do not apply")
}

pub(super) fn tells_of_what_lost(sentence: &str) -> bool {
    tells_of_losing_flow(sentence)
        || LOST.iter().any(|(start, phrase)| sentence.starts_with(start) && sentence.contains(phrase))
}

/// The affiliate whom it names, and where. A sentence that quotes a merchant's own label names none.
pub(super) fn affiliate_in(sentence: &str) -> Option<(AffiliateId, Range<usize>)> {
    let (before, rest) = sentence.split_once("to affiliate ").filter(|_| !sentence.contains('"'))?;
    let digits = rest.split(|c: char| !c.is_ascii_digit()).next()?;
    Some((
        AffiliateId(digits.parse().ok()?),
        before.len() + "to ".len()..sentence.len() - rest.len() + digits.len(),
    ))
}

pub(crate) fn tells_of_missing_rate(sentence: &str) -> bool {
    sentence.starts_with("The commission is not known yet")
}

pub(crate) fn tells_of_refunds(sentence: &str) -> bool {
    sentence.starts_with("With ") && sentence.contains(" refunded, the commission of ")
}
