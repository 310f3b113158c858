//! What a row adds to an earlier row of the same affiliate, or changes in one who is here already.

use super::ImportedAffiliate;
use crate::affiliates::{Affiliate, PayoutMethod, Profile, StatusAction};
use crate::denial::Denial;
use crate::limits;
use crate::names::Named;
use crate::time::Timestamp;

fn add_new(all: &mut Vec<String>, more: impl IntoIterator<Item = String>) {
    for text in more {
        if !all.iter().any(|known| known.to_lowercase() == text.to_lowercase()) {
            all.push(text);
        }
    }
}

/// Says whether the two agree, where an empty one agrees with anything.
fn fill<T: PartialEq>(first: &mut Option<T>, second: Option<T>) -> bool {
    let agrees = first.is_none() || second.is_none() || *first == second;
    *first = first.take().or(second);
    agrees
}

impl ImportedAffiliate {
    /// This row with all that a later one adds. An error names what the two disagree on.
    pub fn merged_with(&self, later: Self) -> Result<Self, &'static str> {
        let (mut all, theirs) = (self.clone(), later.input.profile);
        let own = &mut all.input.profile;
        let (payout, has_payout) = (&mut all.input.payout, later.input.payout.method != PayoutMethod::None);
        if payout.method == PayoutMethod::None {
            *payout = later.input.payout.clone();
        }
        let agreements = [
            ("another name", own.name.to_lowercase() == theirs.name.to_lowercase()),
            ("another commission", fill(&mut own.commission_override, theirs.commission_override)),
            ("another group", fill(&mut all.group, later.group)),
            ("other payout details", !has_payout || *payout == later.input.payout),
            ("another status", !later.has_status || !all.has_status || later.status == all.status),
        ];
        if let Some((what, _)) = agreements.into_iter().find(|(_, agrees)| !agrees) {
            return Err(what);
        }
        if later.has_status {
            (all.status, all.has_status) = (later.status, true);
        }
        fill(&mut own.phone, theirs.phone);
        fill(&mut own.company_name, theirs.company_name);
        fill(&mut own.country_code, theirs.country_code);
        fill(&mut own.external_user_id, theirs.external_user_id);
        fill(&mut own.notes, theirs.notes);

        if own.referral_code.is_empty() {
            own.referral_code.clone_from(&theirs.referral_code);
        }
        own.add_codes([theirs.referral_code, theirs.tracking_id].into_iter().chain(theirs.further_codes));
        add_new(&mut all.coupon_codes, later.coupon_codes);
        if own.further_codes.len() > limits::FURTHER_CODES
            || all.coupon_codes.len() > limits::COUPONS_PER_IMPORTED_ROW
        {
            return Err("as many codes as one affiliate can be given");
        }
        Ok(all)
    }

    /// Changes what the row fills in, besides the payout account. An empty cell changes nothing.
    pub fn correct(&self, affiliate: &mut Affiliate, now: Timestamp) -> Result<(), Denial> {
        let (own, row) = (&mut affiliate.profile, self.input.profile.clone());
        own.name = row.name;
        for (stored, given) in
            [(&mut own.referral_code, row.referral_code), (&mut own.tracking_id, row.tracking_id)]
        {
            if !given.is_empty() {
                *stored = given;
            }
        }
        own.add_codes(row.further_codes);
        if own.further_codes.len() > limits::FURTHER_CODES {
            let message = format!("An affiliate can have at most {} further codes.", limits::FURTHER_CODES);
            return Err(Denial::invalid("further_codes", message));
        }
        own.group_id = row.group_id.or(own.group_id);
        own.commission_override = row.commission_override.or(own.commission_override);
        for (stored, given) in [
            (&mut own.phone, row.phone),
            (&mut own.company_name, row.company_name),
            (&mut own.country_code, row.country_code),
            (&mut own.external_user_id, row.external_user_id),
            (&mut own.notes, row.notes),
        ] {
            *stored = given.or(stored.take());
        }
        // An export gives whole seconds.
        let joined = self.joined_at.filter(|joined| joined.seconds() != affiliate.created_at.seconds());
        affiliate.created_at = joined.unwrap_or(affiliate.created_at);

        if self.has_status && self.status != affiliate.status {
            let moved = |action: &StatusAction| {
                let mut moved = affiliate.clone();
                (moved.act(*action, now).is_ok() && moved.status == self.status).then_some(moved)
            };
            let message = format!("An affiliate who is {} cannot become {}.", affiliate.status, self.status);
            *affiliate =
                StatusAction::ALL.iter().find_map(moved).ok_or(Denial::invalid("status", message))?;
        }
        Ok(())
    }
}

impl Profile {
    fn add_codes(&mut self, codes: impl IntoIterator<Item = String>) {
        let main = [&self.referral_code, &self.tracking_id];
        let is_new =
            |code: &String| !code.is_empty() && !main.iter().any(|own| own.eq_ignore_ascii_case(code));
        add_new(&mut self.further_codes, codes.into_iter().filter(is_new));
    }
}
