//! What each mail to a member says.

use tributary_domain::accounts::{Briefing, Member};
use tributary_domain::affiliates::MemberOccasion;
use tributary_domain::ids::MemberId;
use tributary_store::keys;

use super::layout::Block::{Button, Note, Paragraph, Pointer};
use super::layout::{self, Content};
use super::wording::{BRIEFLY, FOR_A_WEEK};
use crate::accounts::sessions::{INVITATION_LIFETIME, LINK_LIFETIME, member_link};
use crate::runtime::mail_transport::Letter;
use crate::{Cx, Result};

/// `None` if they have been removed since, or no longer want it.
pub(super) async fn write(cx: &Cx, id: MemberId, occasion: &MemberOccasion) -> Result<Option<Letter>> {
    let Some(member) = cx.table().get(keys::member(cx.business.id, id)).await? else { return Ok(None) };
    let content = match occasion {
        MemberOccasion::SignIn => sign_in(cx, &member)?,
        MemberOccasion::Invited => invitation(cx, &member)?,
        MemberOccasion::Briefing(waiting) if member.own.wants_daily_mail => briefing(cx, waiting),
        MemberOccasion::Briefing(_) => return Ok(None),
    };
    layout::letter(cx, &member.email, content).await.map(Some)
}

fn sign_in(cx: &Cx, member: &Member) -> Result<Content> {
    let business = &cx.business.name;
    let blocks = vec![
        Paragraph(format!("Here is your way into the dashboard of {business}.")),
        Button("Sign in", member_link(cx, member, LINK_LIFETIME)?),
        Note(format!("{BRIEFLY} If you did not ask for it, ignore this mail.")),
    ];
    Ok(Content::new(format!("Sign in to the dashboard of {business}"), "Your sign-in link", blocks))
}

fn invitation(cx: &Cx, member: &Member) -> Result<Content> {
    let (business, role) = (&cx.business.name, member.role);
    let blocks = vec![
        Paragraph(format!("You are now on the team that runs the affiliate program of {business}.")),
        Paragraph(format!("Your role is {role}, so you can {}.", role.told())),
        Button("Open the dashboard", member_link(cx, member, INVITATION_LIFETIME)?),
        Note(FOR_A_WEEK.into()),
        Pointer("After that, sign in with this address at", cx.url("/dashboard")),
    ];
    Ok(Content::new(format!("{business} invites you to its team"), "Welcome to the team", blocks))
}

fn briefing(cx: &Cx, Briefing { applications, flagged_orders, failures }: &Briefing) -> Content {
    let (mut blocks, mut parts) = (Vec::new(), Vec::new());
    for (count, noun, sentences, button, path) in [
        (*applications, "application", &[][..], "Review applications", "/dashboard/applications"),
        (*flagged_orders, "flagged order", &[], "Review flagged orders", "/dashboard/orders/flagged"),
        (
            failures.len() as u64,
            "failing integration",
            failures,
            "Open the settings",
            "/dashboard/settings/integrations",
        ),
    ] {
        if count > 0 {
            let (plural, verb) = if count == 1 { ("", "needs") } else { ("s", "need") };
            parts.push(format!("{count} {noun}{plural}"));
            blocks.push(Paragraph(format!("{count} {noun}{plural} {verb} a look. {}", sentences.join(" "))));
            blocks.push(Button(button, cx.url(path)));
        }
    }
    blocks.push(Pointer("You asked for this mail, and can turn it off at", cx.url("/dashboard/account")));
    Content::new(format!("{}: {}", cx.business.name, parts.join(", ")), "Waiting for you", blocks)
}
