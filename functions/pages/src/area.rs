//! The two places that need a session, and their navigation.

use tributary_app::accounts::sessions::User;

use crate::route::PageRoute;
use crate::{dashboard, portal};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Area {
    Dashboard,
    Portal,
}

/// An entry of the sidebar.
pub struct Section {
    pub label: &'static str,
    /// An SVG path on a grid of 24.
    pub icon: &'static str,
    /// Each tab's label and path.
    pub tabs: &'static [(&'static str, &'static str)],
}

/// Whether `path` is `parent` or lies below it.
pub fn is_under(path: &str, parent: &str) -> bool {
    path.strip_prefix(parent).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

impl Area {
    pub fn holding(path: &str) -> Option<Self> {
        [Self::Dashboard, Self::Portal].into_iter().find(|area| is_under(path, area.root()))
    }

    pub fn of(user: &User) -> Self {
        match user {
            User::Merchant(_) => Self::Dashboard,
            User::Affiliate(_) => Self::Portal,
        }
    }

    pub fn root(self) -> &'static str {
        match self {
            Self::Dashboard => "/dashboard",
            Self::Portal => "/portal",
        }
    }

    /// Each has its own, so that a merchant can look at a portal without being signed out.
    pub fn cookie(self) -> &'static str {
        match self {
            Self::Dashboard => "tributary_dashboard",
            Self::Portal => "tributary_portal",
        }
    }

    pub fn routes(self) -> &'static [PageRoute] {
        match self {
            Self::Dashboard => dashboard::ROUTES.as_slice(),
            Self::Portal => portal::ROUTES.as_slice(),
        }
    }

    pub fn sections(self) -> &'static [Section] {
        match self {
            Self::Dashboard => dashboard::SECTIONS,
            Self::Portal => portal::SECTIONS,
        }
    }
}
