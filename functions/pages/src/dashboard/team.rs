//! The team's members, and a member's own account.

use tributary_app::accounts::members;
use tributary_domain::accounts::{Member, Role};
use tributary_domain::activity::{Actor, SubjectType};
use tributary_domain::names::Named;

use super::activity;
use crate::prelude::*;

pub const LIST: &str = "/dashboard/team";
pub const ACCOUNT: &str = "/dashboard/account";

pub fn routes() -> Vec<PageRoute> {
    let (write, manage) = (&[SettingsWrite], Power::ManageTeam);
    vec![
        PageRoute::new(LIST, &[SettingsRead], list)
            .needing(Power::SeeTeam)
            .on("member", write, invite)
            .needing(manage),
        PageRoute::new("/dashboard/team/{id}", &[SettingsRead], show)
            .needing(Power::SeeTeam)
            .on("member", write, update)
            .needing(manage)
            .on("link", write, link)
            .needing(manage)
            .on("invite", write, invite_again)
            .needing(manage)
            .on("remove", write, remove)
            .needing(manage),
        PageRoute::new(ACCOUNT, &[SettingsRead], account).on("account", &[], choose),
    ]
}

fn address(member: &Member) -> String {
    format!("{LIST}/{}", member.id)
}

fn is_self(v: &PageRequest, member: &Member) -> bool {
    v.member.as_ref().is_some_and(|own| own.id == member.id)
}

fn roles() -> Markup {
    card(
        "Roles",
        facts(html! { @for role in Role::ALL { (fact(&sentence(role), format!("Can {}.", role.told()))) } }),
    )
}

fn fields(f: &FormView) -> Markup {
    html! {
        (f.email("email", "Email").required())
        (f.text("name", "Name").hint("What the activity log calls them."))
        (f.select("role", "Role", named::<Role>()))
    }
}

async fn list(v: PageRequest) -> Result<Answer> {
    let all = members::all(&v).await?;
    let rows = html! {
        @for member in &all {
            tr {
                td.wrap {
                    (v.link(&address(member), member.called())) @if is_self(&v, member) { " (you)" }
                    @if member.own.name.is_some() { small { (member.email) } }
                }
                td { (sentence(member.role)) }
                td { (day(member.created_at)) }
            }
        }
    };
    let f = v.form(
        "member",
        Values::default().with("role", if all.is_empty() { Role::Owner } else { Role::Support }),
    );
    let empty = "Nobody is on the team yet. Invite yourself as its owner, and then your colleagues.";
    Screen::new("Team").lead("Members sign in by mail. Their role decides what they can do.").show(html! {
        div.columns.aside {
            div.stack {
                (panel(table("Members", &["Member", "Role", "Added"], rows, empty)))
                @if v.may_send("member") { (card("Invite a member", f.post("Send invitation", fields(&f)))) }
            }
            div.stack { (roles()) }
        }
    })
}

async fn invite(v: PageRequest) -> Result<Answer> {
    let member = members::invite(&v, v.parse()?).await?;
    let notice = "is invited by mail. If none arrives, open their page and get them a sign-in link.";
    v.back(&format!("{} {notice}", member.called()))
}

async fn show(v: PageRequest) -> Result<Answer> {
    let member = members::get(&v, v.id()?).await?;
    let values = Values::default().with("email", &member.email).maybe("name", member.own.name.as_ref());
    let f = v.edit_form("member", values.with("role", member.role));
    let owners = members::all(&v).await?.iter().filter(|it| it.role == Role::Owner).count();
    let is_last_owner = member.role == Role::Owner && owners == 1;
    let question = match is_self(&v, &member) {
        true => "Leave the team? You will be signed out at once.".into(),
        false => format!(
            "Remove {}? They are signed out at once. API keys that they made keep working.",
            member.called()
        ),
    };
    let actions = html! {
        (v.offer(&activity::of(&Actor::Member(member.id)), "What they changed"))
        (v.button("link", "Get a sign-in link"))
        (v.button("invite", "Mail an invitation"))
        @if !is_last_owner { (v.button("remove", "Remove").confirming(&question)) }
    };
    let history = activity::card_for(&v, &[SubjectType::Member], member.id).await?;
    Screen::new(member.called()).status(badge(member.role)).actions(actions).show(html! {
        div.columns.aside {
            div.stack { (panel(f.post("Save changes", fields(&f)))) (history) }
            div.stack { (roles()) }
        }
    })
}

async fn update(v: PageRequest) -> Result<Answer> {
    members::update(&v, v.id()?, &v.changes(Values::json, &[])?).await?;
    v.back("Changes saved. They hold at once, and a new email is sent an invitation.")
}

async fn invite_again(v: PageRequest) -> Result<Answer> {
    members::invite_again(&v, v.id()?).await?;
    v.back("An invitation is on its way. Its link works once, for 7 days.")
}

async fn link(v: PageRequest) -> Result<Answer> {
    let address = members::sign_in_link(&v, v.id()?).await?;
    v.reveal(
        "This link signs in as them, so give it to them alone. It works once, within 15 minutes.",
        address,
    )
}

async fn remove(v: PageRequest) -> Result<Answer> {
    let member = members::get(&v, v.id()?).await?;
    members::remove(&v, member.id).await?;
    done(LIST, &format!("{} is no longer on the team.", member.called()))
}

async fn account(v: PageRequest) -> Result<Answer> {
    let screen = Screen::new("Your account");
    let Some(member) = &v.member else {
        return screen.show(panel(html! {
            p { "You signed in with the API key " code { (v.actor) } ", so the activity log names that key, and not you." }
            p.muted { "Members sign in by mail, have a role, and can get a daily mail of what waits for them." }
            div.actions { (v.offer(LIST, "See the team")) }
        }));
    };
    let values = Values::default().maybe("name", member.own.name.as_ref());
    let f = v.edit_form("account", values.with("receives_daily_mail", member.own.wants_daily_mail));
    let hint =
        "At 7:00 in the business's time zone, if applications, flagged orders or failing integrations wait.";
    screen
        .status(badge(member.role))
        .lead(&format!("You sign in as {}, and can {}.", member.email, member.role.told()))
        .show(panel(f.post(
            "Save",
            html! {
                (f.text("name", "Name").own("name").hint("What the activity log calls you."))
                (f.check("receives_daily_mail", "Send me a daily mail").hint(hint))
            },
        )))
}

async fn choose(v: PageRequest) -> Result<Answer> {
    members::choose(&v, &v.changes(Values::json, &[])?).await?;
    v.back("Saved.")
}
