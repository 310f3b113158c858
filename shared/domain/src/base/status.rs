//! The statuses and kinds that counters are kept by, and that of background work. Their subjects re-export them.

named! {
    pub enum AffiliateStatus {
        Pending = "pending",
        Active = "active",
        Suspended = "suspended",
        Terminated = "terminated",
    }
}

named! {
    pub enum OrderStatus {
        Pending = "pending",
        Approved = "approved",
        Rejected = "rejected",
        Cancelled = "cancelled",
    }
}

named! {
    /// What earned a commission.
    pub enum CommissionKind {
        Sale = "sale",
        Lead = "lead",
        Milestone = "milestone",
        Recruit = "recruit",
    }
}

named! {
    pub enum PayoutStatus {
        Pending = "pending",
        Completed = "completed",
        Failed = "failed",
    }
}

named! {
    /// How far a piece of background work has come.
    pub enum Progress {
        Pending = "pending",
        Processing = "processing",
        Completed = "completed",
        Failed = "failed",
    }
}

impl Progress {
    pub fn is_over(self) -> bool {
        matches!(self, Self::Completed | Self::Failed)
    }
}
