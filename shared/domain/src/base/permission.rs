//! The scopes of API keys.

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
