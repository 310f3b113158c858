//! How the portal, the landing page and mail look, and where affiliates may link to.

use tributary_app::accounts::settings;
use tributary_domain::address;

use crate::prelude::*;

pub fn routes() -> Vec<PageRoute> {
    let route = PageRoute::new("/dashboard/settings/branding", &[SettingsRead], page);
    vec![route.on("branding", &[SettingsWrite], update)]
}

async fn page(v: PageRequest) -> Result<Answer> {
    let config = v.rules().await?;
    let branding = &config.general.branding;
    let initial = Values::default()
        .maybe("logo_url", branding.logo_url.as_ref())
        .maybe("primary_color", branding.primary_color.as_ref())
        .with("link_hosts", branding.link_hosts.join("\n"));
    let f = v.edit_form("branding", initial);
    let entries = html! {
        (f.url("logo_url", "Logo address").hint("An image on your own site. Blank shows your initial."))
        (f.text("primary_color", "Brand color")
            .hint("Such as #FF6B2B. Text and buttons use a darker shade where they need one to be read."))
        (f.area("link_hosts", "Sites that affiliates may link to")
            .hint("One on each line. *.shop.example takes its subdomains too. The starter link's site counts too."))
    };
    let portal = format!("/portal?business={}", v.business.slug);
    Screen::new("Branding")
        .lead("The portal, the landing page and mail wear your name, logo and color.")
        .actions(html! { a.button href=(portal) { "See the portal" } })
        .show(panel(f.post("Save branding", entries)))
}

async fn update(v: PageRequest) -> Result<Answer> {
    let request = |values: &Values| {
        let (mut sent, listed) = (values.json(), values.get("link_hosts").replace(',', " "));
        // People paste a site's whole address.
        sent["link_hosts"] =
            listed.split_whitespace().map(|it| address::host(it).unwrap_or(it.into())).collect();
        sent
    };
    let edit = v.changes(request, &[])?;
    settings::update_branding(&v, &edit).await?;
    v.back("Branding saved.")
}
