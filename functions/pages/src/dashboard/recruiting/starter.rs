//! The link and coupon that each new affiliate is given, and giving them to earlier ones.

use serde_json::{Value, json};
use tributary_app::commissions::programs;
use tributary_app::recruiting::starter;
use tributary_domain::commissions::Program;

use super::{STARTER, chosen_program, program_picker};
use crate::prelude::*;

const ADDRESS: &str = "starter.destinationUrl";
const KIND: &str = "starter.coupon.type";
const PREFIX: &str = "starter.coupon.prefix";
const VALUE: &str = "starter.coupon.value";

pub fn route() -> PageRoute {
    PageRoute::new(STARTER, &[SettingsRead], show).on("starter", &[SettingsWrite], save).on(
        "give",
        &[AffiliatesWrite],
        give,
    )
}

fn editor(v: &PageRequest, program: &Program) -> Markup {
    let coupon = program.starter.as_ref().and_then(|starter| starter.coupon.as_ref());
    let initial = Values::default()
        .maybe(ADDRESS, program.starter.as_ref().map(|starter| &starter.destination_url))
        .maybe(KIND, coupon.map(|coupon| coupon.kind))
        .maybe(PREFIX, coupon.map(|coupon| &coupon.prefix))
        .maybe(VALUE, coupon.map(|coupon| coupon.value.normalize()));
    let (f, fixed) = (v.edit_form("starter", initial), format!("An amount off, in {}", v.business.currency));
    let kinds = pairs(&[("", "No coupon"), ("percentage", "A percentage off"), ("fixed", &fixed)]);
    f.post("Save starter link", html! {
        div.wide {
            (f.url(ADDRESS, "Your shop's address").hint(
                "Such as shop.example. Affiliates may make more links to any page of it. Blank gives no link."
            ))
        }
        (f.select(KIND, "Coupon", kinds).hint("Your shop gives the discount, so create the same codes there."))
        (f.number(VALUE, "Discount").rate_if(KIND).when(KIND, "percentage fixed"))
        (f.text(PREFIX, "Start of the code").hint("Each affiliate's referral code follows it, as in SAVE-K7QX2M4P.").when(KIND, "percentage fixed"))
    })
}

fn request(values: &Values) -> Value {
    let coupon =
        json!({"type": values.get(KIND), "prefix": values.get(PREFIX).trim(), "value": values.get(VALUE)});
    let coupon = Some(coupon).filter(|_| !values.get(KIND).is_empty());
    if values.get(ADDRESS).trim().is_empty() && coupon.is_none() {
        return json!({"starter": null});
    }
    json!({"starter": {"destinationUrl": values.get(ADDRESS), "coupon": coupon}})
}

/// The offer to those who were active before there was a starter link, or how far giving it has come.
async fn earlier_affiliates(v: &PageRequest, program: &Program) -> Result<Markup> {
    if program.starter.is_none() || !v.may(AffiliatesRead) {
        return Ok(Markup::default());
    }
    if let Ok(id) = v.query.get("run").parse::<u64>() {
        let run = starter::run(v, id.into()).await?;
        return Ok(live(
            run.status,
            None,
            card(
                "Affiliates without a link",
                html! {
                    p { (counted(run.created_count, "starter link")) " made. " (v.link("/dashboard/links", "See the links")) }
                },
            ),
        ));
    }
    let who = match starter::count_without_link(v, &program.name).await? {
        Some(0) => return Ok(Markup::default()),
        Some(1) => "1 active affiliate has no link.".into(),
        Some(count) => format!("{} active affiliates have no link.", number(count)),
        None => "Some active affiliates may have no link.".into(),
    };
    Ok(card(
        "Affiliates without a link",
        html! {
            p { (who) " They get no mail about it, and find it in their portal." }
            (v.button("give", "Give them the starter link").primary())
        },
    ))
}

async fn show(v: PageRequest) -> Result<Answer> {
    let program = chosen_program(&v).await?;
    Screen::new("Starter link")
        .lead("An affiliate who becomes active with no link is given this one, once.")
        .show(html! {
            (program_picker(&v, &program).await?)
            (earlier_affiliates(&v, &program).await?)
            (panel(editor(&v, &program)))
            p.muted {
                "Their portal also offers " code { "?via=CODE" } " for any page of your shop. That needs "
                (v.link("/dashboard/settings/integrations", "the tracking script")) " there."
            }
        })
}

fn page_of(program: &Program) -> Values {
    Values::default().with("program", &program.name)
}

async fn save(v: PageRequest) -> Result<Answer> {
    let edit = v.changes(request, &["type", "prefix", "value"])?;
    let before = chosen_program(&v).await?;
    let program = programs::update(&v, &before.name, &edit).await?;
    if before.starter.is_some() && before.starter != program.starter {
        v.warn("Links and coupons that were already given stay as they are. You can edit them under Links.");
    }
    let notice =
        if program.starter.is_some() { "Starter link saved." } else { "New affiliates are given no link." };
    done(&page_of(&program).at(STARTER), notice)
}

async fn give(v: PageRequest) -> Result<Answer> {
    let program = chosen_program(&v).await?;
    let run = starter::start_for_all(&v, &program.name).await?;
    done(&page_of(&program).with("run", run.id).at(STARTER), "")
}
