//! A program's application, and each text that its terms have had.

use tributary_domain::affiliates::{Application, TermsVersion};

use crate::keys::{ONLY, at, hash, padded};
use crate::{At, ItemCollection, Record, Tenant};

fn partition(t: Tenant, program: &str) -> String {
    format!("{t}#APP#{}", hash(program))
}

pub fn application(t: Tenant, program: &str) -> At<Application> {
    at(partition(t, program), ONLY)
}

pub fn terms_version(t: Tenant, program: &str, version: u32) -> At<TermsVersion> {
    at(partition(t, program), format!("T#{}", padded(version.into())))
}

pub fn terms_versions(t: Tenant, program: &str) -> ItemCollection {
    ItemCollection::table(partition(t, program), "T#")
}

impl Record for Application {
    const KIND: &'static str = "application";

    fn is_logged(&self) -> bool {
        true
    }
}

impl Record for TermsVersion {
    const KIND: &'static str = "terms";
}
