//! The table and the queues: keys, items, transactions and paging.

mod connection;
mod draft;
mod error;
mod item;
pub mod keys;
mod placement;
mod queues;
pub mod records;
mod released;
mod table;
mod transact;
mod walk;
mod work;

pub use self::connection::{Connection, behavior_version, endpoint, https_client};
pub use self::draft::{Draft, LOG_WRITES};
pub use self::error::{Error, Result};
pub use self::item::{FORMAT, Item, Record, Version};
pub use self::keys::{At, ItemCollection, Key, Tenant};
pub use self::placement::Placement;
pub use self::queues::{Queue, Queues};
pub use self::released::*;
pub use self::table::{Found, ScanPages, Table, back_off};
pub use self::walk::{ListedItem, RowRenewal, Walk};
pub use self::work::{Message, Overdue, Work};
