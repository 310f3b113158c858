//! Who acts, and what they may do. Use cases ask here, and routes and pages only pass on the answer.

use tributary_domain::accounts::{Permission, Power, Role};
use tributary_domain::activity::Actor;
use tributary_domain::denial::{Denial, Forbidden};
use tributary_domain::ids::{AffiliateId, MemberId};
use tributary_domain::names::Named;

use crate::Cx;

#[derive(Clone, Debug, PartialEq)]
pub enum Caller {
    /// A worker, an operator's command, or a public route that has made its own checks.
    System,
    /// An API key, its token or its dashboard session.
    Key { id: String, scopes: Vec<Permission> },
    /// A member in the dashboard.
    Member { id: MemberId, role: Role },
    /// An affiliate in their portal.
    Affiliate(AffiliateId),
}

impl Caller {
    /// What histories call them.
    pub(crate) fn name(&self) -> String {
        match self {
            Self::System => "system".into(),
            Self::Key { id, .. } => id.clone(),
            Self::Member { id, .. } => Actor::Member(*id).to_string(),
            Self::Affiliate(id) => Actor::Affiliate(*id).to_string(),
        }
    }
}

impl Cx {
    pub fn scopes(&self) -> &[Permission] {
        match self.caller() {
            Caller::System => Permission::ALL,
            Caller::Key { scopes, .. } => scopes,
            Caller::Member { role, .. } => role.scopes(),
            Caller::Affiliate(_) => &[],
        }
    }

    pub fn may(&self, scope: Permission) -> bool {
        self.scopes().contains(&scope)
    }

    pub fn require(&self, scope: Permission) -> Result<(), Denial> {
        match self.caller() {
            _ if self.may(scope) => Ok(()),
            Caller::Member { role, .. } => Err(Denial::Forbidden(Forbidden::Role(*role))),
            _ => Err(Denial::Forbidden(Forbidden::LacksScope(scope))),
        }
    }

    /// Roles bind members. Of any other caller, only the team needs more than a use case's own scope.
    pub fn require_power(&self, power: Power) -> Result<(), Denial> {
        match (self.caller(), power) {
            (Caller::Member { role, .. }, _) if role.has(power) => Ok(()),
            (Caller::Member { role, .. }, _) => Err(Denial::Forbidden(Forbidden::Role(*role))),
            (_, Power::SeeTeam | Power::ManageTeam) => self.require_all(Permission::ALL),
            _ => Ok(()),
        }
    }

    pub fn has(&self, power: Power) -> bool {
        self.require_power(power).is_ok()
    }

    pub(crate) fn require_both(&self, scope: Permission, power: Power) -> Result<(), Denial> {
        self.require(scope).and(self.require_power(power))
    }

    pub fn require_all(&self, scopes: &[Permission]) -> Result<(), Denial> {
        scopes.iter().try_for_each(|scope| self.require(*scope))
    }

    /// An affiliate has no scopes, and needs none for what is their own.
    pub(crate) fn require_unless_own(
        &self,
        scope: Permission,
        owner: Option<AffiliateId>,
    ) -> Result<(), Denial> {
        match self.caller() {
            Caller::Affiliate(id) if owner == Some(*id) => Ok(()),
            _ => self.require(scope),
        }
    }

    /// To an affiliate, another's record gets the same answer as one that does not exist.
    pub(crate) fn require_sight_of(
        &self,
        owner: Option<AffiliateId>,
        otherwise: Denial,
    ) -> Result<(), Denial> {
        match self.caller() {
            Caller::Affiliate(id) if owner != Some(*id) => Err(otherwise),
            _ => Ok(()),
        }
    }
}
