//! What a row adds to an earlier row of the same person, or changes in an affiliate who is here already.

use deunicode::deunicode;

use super::{ImportedAffiliate, ImportedLead, cell};
use crate::affiliates::{Affiliate, PayoutAccount, PayoutMethod, Profile, StatusAction};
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

/// Whether a cell is what reading makes of the stored text, so that importing an export changes nothing.
fn reads_as(stored: &str, cell: &str) -> bool {
    cell::narrow(cell::unguard(stored)).split_whitespace().eq(cell::narrow(cell).split_whitespace())
}

impl ImportedLead {
    /// `None` if the two rows name their affiliates in different ways.
    pub fn has_referrer_of(&self, other: &Self) -> Option<bool> {
        [(&self.referral_code, &other.referral_code), (&self.affiliate_email, &other.affiliate_email)]
            .iter()
            .find_map(|(own, theirs)| Some(own.as_ref()?.eq_ignore_ascii_case(theirs.as_ref()?)))
    }

    /// Adds what a later row of the same customer says, and returns whether that is all of it.
    pub fn take_in(&mut self, later: Self) -> bool {
        let agrees = self.has_referrer_of(&later) == Some(true);
        fill(&mut self.customer.name, later.customer.name);
        agrees
            & fill(&mut self.customer.id, later.customer.id)
            & fill(&mut self.customer.email, later.customer.email)
            & fill(&mut self.subscribed_at, later.subscribed_at)
    }
}

impl ImportedAffiliate {
    /// The row's payout account. A bank account is `holder`'s, unless the row says whose it is.
    pub fn account_of(&self, holder: &str) -> PayoutAccount {
        let mut account = self.input.payout.clone();
        if let Some(name) = account.details.0.get_mut("account_name").filter(|_| !self.names_a_holder) {
            holder.clone_into(name);
        }
        account
    }

    /// This row with all that a later one adds, and whether that is all it says. An error names what the two
    /// disagree on, where that decides money.
    pub fn merged_with(&self, later: Self) -> Result<(Self, bool), &'static str> {
        let (mut all, theirs) = (self.clone(), later.input.profile.clone());
        if all.is_nameless {
            (all.is_nameless, all.has_whole_name) = (later.is_nameless, later.has_whole_name);
            all.input.profile.name.clone_from(&theirs.name);
        }
        if all.input.payout.method == PayoutMethod::None {
            (all.input.payout, all.names_a_holder) = (later.input.payout.clone(), later.names_a_holder);
        }
        all.input.payout = all.account_of(&all.input.profile.name);
        let account = later.account_of(&all.input.profile.name);
        let own = &mut all.input.profile;
        let agreements = [
            (
                "another name",
                later.is_nameless || deunicode(&own.name).eq_ignore_ascii_case(&deunicode(&theirs.name)),
            ),
            ("another commission", fill(&mut own.commission_override, theirs.commission_override)),
            ("another group", fill(&mut all.group, later.group)),
            ("other payout details", account.method == PayoutMethod::None || account == all.input.payout),
            ("another status", !later.has_status || !all.has_status || later.status == all.status),
        ];
        if let Some((what, _)) = agreements.into_iter().find(|(_, agrees)| !agrees) {
            return Err(what);
        }
        if later.has_status {
            (all.status, all.has_status) = (later.status, true);
        }
        // A sheet with a row for each customer has that customer's date in each.
        fill(&mut all.joined_at, later.joined_at);
        let is_whole = fill(&mut own.phone, theirs.phone)
            & fill(&mut own.company_name, theirs.company_name)
            & fill(&mut own.country_code, theirs.country_code)
            & fill(&mut own.external_user_id, theirs.external_user_id)
            & fill(&mut own.notes, theirs.notes);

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
        Ok((all, is_whole))
    }

    /// Changes what the row fills in, besides the payout account. An empty cell changes nothing.
    pub fn correct(&self, affiliate: &mut Affiliate, now: Timestamp) -> Result<(), Denial> {
        let (own, row) = (&mut affiliate.profile, self.input.profile.clone());
        if self.has_whole_name && !reads_as(&own.name, &row.name) {
            own.name = row.name;
        }
        // Links with the code that they had are in circulation.
        let earlier_code = own.referral_code.clone();
        for (stored, given) in
            [(&mut own.referral_code, row.referral_code), (&mut own.tracking_id, row.tracking_id)]
        {
            if !given.is_empty() {
                *stored = given;
            }
        }
        let further = std::mem::take(&mut own.further_codes);
        own.add_codes(further.into_iter().chain([earlier_code]).chain(row.further_codes));
        if own.further_codes.len() > limits::FURTHER_CODES {
            let message = format!("An affiliate can have at most {} further codes.", limits::FURTHER_CODES);
            return Err(Denial::invalid("further_codes", message));
        }
        own.group_id = row.group_id.or(own.group_id);
        own.set_override(row.commission_override.or(own.commission_override));
        for (stored, given) in [
            (&mut own.phone, row.phone),
            (&mut own.company_name, row.company_name),
            (&mut own.country_code, row.country_code),
            (&mut own.external_user_id, row.external_user_id),
            (&mut own.notes, row.notes),
        ] {
            let given = given.filter(|given| stored.as_ref().is_none_or(|stored| !reads_as(stored, given)));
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
