//! Release 1's paths to what has moved or been renamed since. They are for programs written against it.

#[doc(hidden)]
pub use crate::{ItemCollection as Shelf, ListedItem as Entry};

pub(crate) mod keys {
    #[doc(hidden)]
    pub use crate::keys::{
        ItemCollection as Shelf, unattributed_order as untied_order, unattributed_orders as untied_orders,
    };
}

pub(crate) mod records {
    #[doc(hidden)]
    pub use crate::records::{RankedAffiliate as Place, Redirect as Route, RedirectTarget as Target};
}

#[doc(hidden)]
pub mod rows {
    pub use crate::records::{AffiliateRow, CouponRow, DeliveryRow, EventRow, LinkRow, OrderRow, PayoutRow};
}
