//! A group of affiliates, which can have a commission of its own.

use serde::{Deserialize, Serialize};

use super::Terms;
use crate::ids::GroupId;
use crate::input::{Fields, Input, object, text};
use crate::limits;
use crate::time::Timestamp;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Group {
    pub id: GroupId,
    pub name: String,
    pub description: Option<String>,
    pub commission: Option<Terms>,
    pub created_at: Timestamp,
}

impl Input for Group {
    fn read(&mut self, f: &Fields) {
        f.required("name", text(limits::TEXT_CHARS), &mut self.name);
        f.nullable("description", text(limits::NOTE_CHARS), &mut self.description);
        f.nullable("commission", object(), &mut self.commission);
    }
}
