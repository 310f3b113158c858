//! The scopes of API keys, and the roles of members.

use super::names::Named;

named! {
    /// What an API key may do.
    pub enum Permission {
        AffiliatesRead = "affiliates:read",
        AffiliatesWrite = "affiliates:write",
        SettingsRead = "settings:read",
        SettingsWrite = "settings:write",
        OrdersRead = "orders:read",
        OrdersWrite = "orders:write",
        ConversionsWrite = "conversions:write",
        PayoutsRead = "payouts:read",
        PayoutsWrite = "payouts:write",
        ReportsRead = "reports:read",
    }
}

named! {
    /// What a member may do in the dashboard.
    pub enum Role {
        Owner = "owner",
        Manager = "manager",
        Finance = "finance",
        Support = "support",
    }
}

/// What roles tell apart and scopes do not. Each is needed on top of a scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Power {
    SeeTeam,
    ManageTeam,
    /// API keys, integrations and webhooks.
    ManageConnections,
    SeePayoutDetails,
    /// Changing an affiliate's email or payout details, either of which decides where their money goes.
    RedirectMoney,
    /// By a portal link or a partner token.
    ActAsAffiliate,
    /// Deciding whom an order or a lead earns for.
    Attribute,
}

impl Role {
    pub fn scopes(self) -> &'static [Permission] {
        use Permission::*;
        match self {
            Self::Owner => Permission::ALL,
            Self::Manager => &[
                AffiliatesRead,
                AffiliatesWrite,
                SettingsRead,
                SettingsWrite,
                OrdersRead,
                OrdersWrite,
                ConversionsWrite,
                PayoutsRead,
                ReportsRead,
            ],
            Self::Finance => &[
                AffiliatesRead,
                SettingsRead,
                OrdersRead,
                OrdersWrite,
                ConversionsWrite,
                PayoutsRead,
                PayoutsWrite,
                ReportsRead,
            ],
            Self::Support => &[AffiliatesRead, SettingsRead, OrdersRead, PayoutsRead, ReportsRead],
        }
    }

    pub fn has(self, power: Power) -> bool {
        matches!(
            (self, power),
            (Self::Owner, _)
                | (_, Power::SeeTeam)
                | (Self::Manager, Power::Attribute)
                | (Self::Finance, Power::SeePayoutDetails)
        )
    }

    /// What follows “can”.
    pub fn told(self) -> &'static str {
        match self {
            Self::Owner => "do everything",
            Self::Manager => {
                "run affiliates, links, rules and orders, but not pay or decide where an affiliate's money goes"
            }
            Self::Finance => "read everything, and approve, refund, adjust and pay",
            Self::Support => "read everything but payout details and secrets",
        }
    }
}
