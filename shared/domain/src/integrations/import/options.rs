//! What an import is told besides its file.

use std::collections::BTreeMap;

use encoding_rs::Encoding;
use serde::{Deserialize, Serialize};

use crate::input::{Fields, Input, boolean, trimmed};
use crate::limits;

/// The field that leaves a column out.
pub const IGNORE: &str = "ignore";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ImportOptions {
    pub dry_run: bool,
    pub update_existing: bool,
    pub charset: Option<String>,
    /// Each field, by the header of the column that holds it.
    pub columns: BTreeMap<String, String>,
}

impl ImportOptions {
    pub(super) fn encoding(&self) -> Option<&'static Encoding> {
        Encoding::for_label_no_replacement(self.charset.as_ref()?.as_bytes())
    }
}

impl Input for ImportOptions {
    fn read(&mut self, f: &Fields) {
        let dry_run = boolean().about("Checks every row and shows the first ones, but stores nothing.");
        f.optional("dry_run", dry_run, &mut self.dry_run);
        let update =
            boolean().about("Corrects records that are here already from the cells that are filled.");
        f.optional("update_existing", update, &mut self.update_existing);
        let charset =
            trimmed(50).about("A CSV file's encoding, such as `windows-1250`. By default it is detected.");
        f.nullable("charset", charset, &mut self.charset);
        let field =
            trimmed(50).about("`columns[HEADER]=FIELD` says what a column holds. `ignore` leaves it out.");
        f.keyed("columns", field, &mut self.columns);

        if self.charset.is_some() && self.encoding().is_none() {
            f.reject("charset", "must name an encoding, such as utf-8, windows-1250 or macintosh");
        }
        if self.columns.len() > limits::MATCHED_COLUMNS {
            f.reject("columns", &format!("must not be more than {}", limits::MATCHED_COLUMNS));
        }
    }
}
