//! Who acts, and what they may do. Use cases ask here, and routes and pages only pass on the answer.

use tributary_domain::accounts::Permission;
use tributary_domain::denial::{Denial, Forbidden};
use tributary_domain::ids::AffiliateId;
use tributary_domain::names::Named;

use crate::Cx;

#[derive(Clone, Debug, PartialEq)]
pub enum Caller {
    /// A worker, an operator's command, or a public route that has made its own checks.
    System,
    /// An API key, its token or its dashboard session.
    Key { id: String, scopes: Vec<Permission> },
    /// An affiliate in their portal.
    Affiliate(AffiliateId),
}

impl Caller {
    /// What histories call them.
    pub(crate) fn name(&self) -> String {
        match self {
            Self::System => "system".into(),
            Self::Key { id, .. } => id.clone(),
            Self::Affiliate(id) => format!("affiliate {id}"),
        }
    }
}

impl Cx {
    pub fn scopes(&self) -> &[Permission] {
        match self.caller() {
            Caller::System => Permission::ALL,
            Caller::Key { scopes, .. } => scopes,
            Caller::Affiliate(_) => &[],
        }
    }

    pub fn may(&self, scope: Permission) -> bool {
        self.scopes().contains(&scope)
    }

    pub fn require(&self, scope: Permission) -> Result<(), Denial> {
        if self.may(scope) { Ok(()) } else { Err(Denial::Forbidden(Forbidden::LacksScope(scope))) }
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
