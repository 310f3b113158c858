//! What nearly every page of the dashboard and the portal uses.

pub use maud::{Markup, html};
pub use tributary_app::Result;
pub use tributary_domain::accounts::Permission::*;
pub use tributary_domain::accounts::Power;
pub use tributary_domain::denial::Denial;

pub use crate::question::Question;
pub use crate::request::PageRequest;
pub use crate::route::{Answer, PageRoute, Screen, done};
pub use crate::ui::card::*;
pub use crate::ui::field::{named, pairs};
pub use crate::ui::form::{FILTER, FormView};
pub use crate::ui::format::*;
pub use crate::ui::table::*;
pub use crate::values::{Values, escaped};
