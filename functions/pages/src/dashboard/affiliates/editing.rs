//! The form that adds an affiliate or changes one.

use serde_json::Value;
use tributary_app::affiliates;
use tributary_app::recruiting::starter;
use tributary_domain::affiliates::{AffiliateInput, DEFAULT_PROGRAM, Profile};
use tributary_domain::commissions::Config;

use super::{ROOT, address};
use crate::payout_account;
use crate::prelude::*;
use crate::ui::field::Options;

pub fn routes() -> Vec<PageRoute> {
    let scopes = &[AffiliatesRead, AffiliatesWrite];
    vec![
        PageRoute::new("/dashboard/affiliates/new", scopes, new).on("affiliate", scopes, create),
        PageRoute::new("/dashboard/affiliates/{id}/edit", scopes, edit).on("affiliate", scopes, update),
    ]
}

pub fn programs(config: &Config) -> Options {
    config.programs.values().map(|program| (program.name.clone(), program.title.clone())).collect()
}

pub fn groups(config: &Config) -> Options {
    config.groups.values().map(|group| (group.id.to_string(), group.name.clone())).collect()
}

/// An edit has no rate, since a blank one would also clear a flat override.
fn fields(v: &PageRequest, f: &FormView, config: &Config, stored: Option<&Profile>) -> Markup {
    let (is_new, email) = (stored.is_none(), f.email("email", "Email"));
    let is_erased = stored.is_some_and(|profile| profile.email.is_empty());
    let may_redirect = v.has(Power::RedirectMoney);
    let code_hint = if is_new { "Leave it blank to have one made." } else { "The old one stops working." };
    html! {
        (f.text("name", "Name").required())
        @if may_redirect || is_new { (if is_erased { email.hint("It was erased.") } else { email.required() }) }
        (f.text("company_name", "Company"))
        (f.text("phone", "Phone"))
        (f.text("country_code", "Country").hint("Two letters, such as US or DE."))
        (f.text("external_user_id", "ID in your own system"))
        (f.text("referral_code", "Referral code").hint(code_hint))
        (f.text("tracking_id", "Tracking ID").hint(code_hint))
        (f.text("further_codes", "Further codes").hint("Optional, with commas between them. Each names them too."))
        (f.select("program_id", "Program", programs(config)))
        @if !config.groups.is_empty() { (f.select("group_id", "Group", groups(config)).or_blank("No group")) }
        @if is_new {
            (f.number("commission_rate", "Own commission (%)").hint("Leave it blank to follow your rules."))
        }
        @if may_redirect { (payout_account::fields(f)) }
        @if !is_new || !may_redirect {
            p.hint.wide {
                @if may_redirect { "A change to their email or payout details is mailed to the address that they have now." }
                @else { "Only an owner can change their email or set their payout details. They can enter those in the portal." }
            }
        }
        (f.area("notes", "Notes").hint("The affiliate never sees these."))
    }
}

fn values(profile: &Profile) -> Values {
    Values::default()
        .with("name", &profile.name)
        .with("email", &profile.email)
        .with("referral_code", &profile.referral_code)
        .with("tracking_id", &profile.tracking_id)
        .with("further_codes", profile.further_codes.join(", "))
        .with("program_id", &profile.program_id)
        .maybe("group_id", profile.group_id)
        .maybe("company_name", profile.company_name.as_ref())
        .maybe("phone", profile.phone.as_ref())
        .maybe("country_code", profile.country_code.as_ref())
        .maybe("external_user_id", profile.external_user_id.as_ref())
        .maybe("notes", profile.notes.as_ref())
}

fn request(values: &Values) -> Value {
    let mut fields = values.json();
    fields["further_codes"] = values.get("further_codes").replace(',', " ").split_whitespace().collect();
    fields
}

async fn new(v: PageRequest) -> Result<Answer> {
    let config = v.rules().await?;
    let program = Some(v.query.get("program_id"))
        .filter(|it| config.programs.contains_key(*it))
        .unwrap_or(DEFAULT_PROGRAM);
    let f = v.form("affiliate", Values::default().with("program_id", program));
    Screen::new("Add an affiliate")
        .lead("A name and an email are enough. They are active at once.")
        .actions(v.offer(ROOT, "Cancel"))
        .show(panel(f.post("Add affiliate", html! {
            (fields(&v, &f, &config, None))
            (f.check("_invite", "Mail them an invitation").hint("It has their offer, their link and a way into the portal."))
        })))
}

async fn create(v: PageRequest) -> Result<Answer> {
    let input: AffiliateInput = v.read(&request(&v.posted))?.parse()?;
    let affiliate = match v.posted.get("_invite") {
        "true" => affiliates::create_invited(&v, &input).await?,
        _ => affiliates::create(&v, &input).await?,
    };
    let affiliate = starter::catch_up(&v, affiliate).await;
    done(&address(affiliate.id), &format!("{} is now an affiliate.", affiliate.profile.name))
}

async fn edit(v: PageRequest) -> Result<Answer> {
    let affiliate = affiliates::get(&v, v.id()?).await?;
    let config = v.rules().await?;
    let account = affiliates::payout_account(&v, &affiliate)?;
    let f = v.edit_form("affiliate", payout_account::values(values(&affiliate.profile), &account));
    Screen::new(&format!("Edit {}", affiliate.profile.name))
        .actions(v.offer(&address(affiliate.id), "Cancel"))
        .show(panel(f.post("Save changes", fields(&v, &f, &config, Some(&affiliate.profile)))))
}

async fn update(v: PageRequest) -> Result<Answer> {
    let changes = v.changes(request, &["payout_method", "payout_details"])?;
    let affiliate = affiliates::update(&v, v.id()?, &changes).await?;
    done(&address(affiliate.id), "Changes saved.")
}
