//! A guard that keeps a name unique. Its keys stand with the record that it points to.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Record;

/// A uniqueness guard that also says who holds the name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pointer<T> {
    pub to: T,
}

impl<T: Serialize + DeserializeOwned + Clone + Send + Sync + 'static> Record for Pointer<T> {
    const KIND: &'static str = "pointer";
}
