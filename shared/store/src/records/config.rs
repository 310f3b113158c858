//! One part of a business's configuration.

use tributary_domain::commissions::Part;

use crate::keys::at;
use crate::{At, ItemCollection, Record, Tenant};

pub fn config(t: Tenant) -> ItemCollection {
    ItemCollection::table(format!("{t}#CFG"), "PART#")
}

pub fn config_part(t: Tenant, part: &Part) -> At<Part> {
    let name = match part {
        Part::General(_) => "general".into(),
        Part::Program(program) => format!("program#{}", program.name),
        Part::Flow(flow) => format!("flow#{}", flow.id),
        Part::Group(group) => format!("group#{}", group.id),
        Part::Webhook(webhook) => format!("webhook#{}", webhook.id),
        Part::Integration(integration) => format!("integration#{}", integration.provider),
    };
    at(format!("{t}#CFG"), format!("PART#{name}"))
}

impl Record for Part {
    const KIND: &'static str = "config";
}
