//! The program's terms, and accepting them.

use tributary_app::affiliates::applications;
use tributary_app::commissions::programs;

use crate::brand::Brand;
use crate::prelude::*;

/// The version in force, and whether the affiliate has accepted it.
async fn standing(v: &PageRequest) -> Result<Option<(u32, bool)>> {
    let me = v.affiliate()?;
    let in_force = programs::get(v, &me.profile.program_id).await?.terms_version;
    Ok(in_force.map(|version| (version, me.accepted_terms().is_some_and(|it| it.version == version))))
}

pub async fn reminder(v: &PageRequest) -> Result<Markup> {
    let Some((_, false)) = standing(v).await? else { return Ok(Markup::default()) };
    let news = if v.affiliate()?.accepted_terms().is_some() {
        "The terms have changed. "
    } else {
        "This program has terms. "
    };
    Ok(caution(html! { (news) a href="/portal/terms" { "Read and accept them" } "." }))
}

pub async fn show(v: PageRequest) -> Result<Answer> {
    let (me, screen) = (v.affiliate()?, Screen::new("Terms"));
    let Some((version, is_accepted)) = standing(&v).await? else {
        return screen.show(panel(html! { p.empty { "This program has no written terms." } }));
    };
    let terms = applications::terms(&v, &me.profile.program_id, version).await?;
    let lead = match me.accepted_terms().filter(|_| is_accepted) {
        Some(it) => format!("You accepted version {version} on {}.", day(it.at)),
        None => format!("Version {version}, of {}, waits for you to accept it.", day(terms.created_at)),
    };
    screen.lead(&lead).with_inset(Brand::of(&v).await?).show(panel(html! {
        (written(&terms.text, None))
        @if !is_accepted { (v.button("terms", "Accept these terms").about(version).primary()) }
    }))
}

pub async fn accept(v: PageRequest) -> Result<Answer> {
    applications::accept_terms(&v, v.posted.get("_subject").parse().unwrap_or_default()).await?;
    done("/portal", "Thank you. You have accepted the terms.")
}
