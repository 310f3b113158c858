//! A member, what is kept of one who was removed, and the businesses that an email can sign in to.

use tributary_domain::accounts::{FormerMember, Member};
use tributary_domain::ids::{BusinessId, Digest, MemberId};

use super::Pointer;
use crate::keys::{at, padded};
use crate::{At, ItemCollection, Placement, Record, Tenant, Work};

pub fn member(business: BusinessId, id: MemberId) -> At<Member> {
    at(format!("B{business}#TEAM"), format!("M#{}", padded(id.0)))
}

pub fn members(t: Tenant) -> ItemCollection {
    ItemCollection::table(format!("{t}#TEAM"), "M#")
}

pub fn former_member(t: Tenant, id: MemberId) -> At<FormerMember> {
    at(format!("{t}#TEAM"), format!("F#{}", padded(id.0)))
}

pub fn former_members(t: Tenant) -> ItemCollection {
    ItemCollection::table(format!("{t}#TEAM"), "F#")
}

pub fn membership(email: &Digest, business: BusinessId) -> At<Pointer<(BusinessId, MemberId)>> {
    at(format!("MEMBER#{}", email.0), padded(business.0))
}

pub fn memberships(email: &Digest) -> ItemCollection {
    ItemCollection::table(format!("MEMBER#{}", email.0), "")
}

impl Record for Member {
    const KIND: &'static str = "member";

    fn is_logged(&self) -> bool {
        true
    }

    fn placement(&self, _: Tenant) -> Placement {
        Placement::due(self.briefing_at, Work::Briefing(self.id))
    }
}

impl Record for FormerMember {
    const KIND: &'static str = "former_member";
}
