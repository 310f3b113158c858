//! Whether an affiliate's links and coupons earn at the moment, and if not, why.

use tributary_domain::affiliates::{Affiliate, AffiliateStatus};
use tributary_domain::commissions::{Config, ProgramStatus};

use crate::prelude::*;

#[derive(Clone, Copy)]
pub enum Obstacle {
    Deleted,
    Status(AffiliateStatus),
    Program(ProgramStatus),
}

impl Obstacle {
    pub fn of(config: &Config, owner: &Affiliate) -> Option<Self> {
        let program = config.programs.get(&owner.profile.program_id).map(|it| it.status).unwrap_or_default();
        if owner.is_deleted() {
            Some(Self::Deleted)
        } else if !owner.is_active() {
            Some(Self::Status(owner.status))
        } else {
            (program != ProgramStatus::Active).then_some(Self::Program(program))
        }
    }

    pub fn for_merchant(self) -> String {
        match self {
            Self::Deleted => "The affiliate was deleted".into(),
            Self::Status(status) => format!("The affiliate is {status}"),
            Self::Program(ProgramStatus::Draft) => "The program is a draft".into(),
            Self::Program(status) => format!("The program is {status}"),
        }
    }

    pub fn for_affiliate(self) -> &'static str {
        match self {
            Self::Status(AffiliateStatus::Pending) => {
                "Your application is under review. You earn once it is approved."
            }
            Self::Deleted | Self::Status(_) => {
                "Your account is suspended, so your links and coupons earn nothing."
            }
            Self::Program(ProgramStatus::Paused) => {
                "This program is paused. Your links and coupons earn nothing for now, though renewals still do."
            }
            Self::Program(_) => "This program is not running, so your links and coupons earn nothing.",
        }
    }
}

/// The badge of a link or a coupon that is switched on.
pub fn working(obstacle: Option<Obstacle>) -> Markup {
    badge(if obstacle.is_some() { "earns_nothing" } else { "active" })
}
