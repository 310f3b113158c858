//! Reviewing applications with their answers, one or several at a time, and inviting people.

use tributary_app::Error;
use tributary_app::affiliates::applications::{self, RejectionRequest};
use tributary_app::affiliates::{self, AffiliateFilter, portal};
use tributary_app::runtime::paging::{Direction, Paging, Sorting};
use tributary_domain::affiliates::{
    Affiliate, AffiliateInput, AffiliateStatus, DEFAULT_PROGRAM, StatusAction,
};
use tributary_domain::commissions::Config;
use tributary_domain::ids::AffiliateId;
use tributary_domain::input::{id, list};
use tributary_domain::{address, inputs, limits};

use super::{APPLICATIONS, LANDING, STARTER, program_options};
use crate::dashboard::affiliates::link;
use crate::prelude::*;

const COLUMNS: [&str; 4] = ["+Select all", "Applicant", "Answers", "~Decision"];

inputs! {
    struct Ticked {
        ids: Vec<AffiliateId> = optional(list(id(), 0, limits::AFFILIATES_PER_BULK_ACTION)),
    }
}

pub fn route() -> PageRoute {
    PageRoute::new(APPLICATIONS, &[AffiliatesRead], show).on("review", &[AffiliatesWrite], review).on(
        "invite",
        &[AffiliatesWrite],
        invite,
    )
}

/// An answer that is all one web address can be opened.
pub fn answers(affiliate: &Affiliate) -> Markup {
    html! {
        dl.answers {
            @for answer in &affiliate.answers {
                dt { (answer.label) }
                dd.prose dir="auto" {
                    @match address::normalize(&answer.text).filter(|_| !answer.text.contains(char::is_whitespace)) {
                        Some(address) => a href=(address) target="_blank" rel="noopener nofollow ugc" { (answer.text) },
                        None => (answer.text),
                    }
                }
            }
        }
    }
}

fn row(v: &PageRequest, f: &FormView, config: &Config, applicant: &Affiliate) -> Markup {
    let (id, profile, may_decide) = (applicant.id, &applicant.profile, v.may(AffiliatesWrite));
    let program = config.programs.get(&profile.program_id).filter(|_| config.programs.len() > 1);
    html! {
        tr {
            td.tick { @if may_decide { (tick(f, id, &format!("Select {}", profile.name))) } }
            td.wrap {
                (link(v, id, &profile.name))
                div.muted { (profile.email) }
                @if let Some(company) = &profile.company_name { div.muted { (company) } }
                div.muted { (day(applicant.created_at)) @if let Some(program) = program { " · " (program.title) } }
                @if applicant.is_unconfirmed { div.muted { "Has not confirmed their email" } }
            }
            td.wrap.broad { @if applicant.answers.is_empty() { "—" } @else { (answers(applicant)) } }
            td {
                @if may_decide {
                    div.actions.decision {
                        button.button name="verdict" value={ "approve " (id) } { "Approve" }
                        button.button.danger name="verdict" value={ "reject " (id) } { "Reject" }
                    }
                }
            }
        }
    }
}

fn invitation_form(v: &PageRequest, config: &Config) -> Markup {
    let f = v.form("invite", Values::default().with("program_id", DEFAULT_PROGRAM));
    f.folded("Invite someone", "Send invitation", html! {
        p.muted { "They are active at once, and get a mail with their offer, their link and a way into the portal." }
        (f.text("name", "Name").required())
        (f.email("email", "Email").required())
        @if config.programs.len() > 1 { (f.select("program_id", "Program", program_options(config))) }
    })
}

fn without_starter(v: &PageRequest, config: &Config, applicants: &[Affiliate]) -> Markup {
    let is_applied_to = |name: &String| applicants.iter().any(|it| it.profile.program_id == *name);
    html! {
        @for program in config.programs.values().filter(|it| it.starter.is_none() && is_applied_to(&it.name)) {
            @let editor = Values::default().with("program", &program.name).at(STARTER);
            (caution(html! {
                "Those whom you approve in " (program.title) " get no link until you "
                (v.link(&editor, "enter your shop's address for it")) "."
            }))
        }
    }
}

async fn show(v: PageRequest) -> Result<Answer> {
    let asked: Paging = v.asked()?;
    let paging = Paging { per_page: asked.per_page.min(limits::AFFILIATES_PER_BULK_ACTION as u64), ..asked };
    let sorting = Sorting { direction: Direction::Ascending, ..Sorting::default() };
    let filter =
        AffiliateFilter { status: Some(AffiliateStatus::Pending), sorting, ..AffiliateFilter::default() };
    let (page, config) = futures::try_join!(affiliates::list(&v, &filter, &paging), v.rules())?;
    let f = v.blank_form("review");
    let rows = html! { @for applicant in &page.items { (row(&v, &f, &config, applicant)) } };
    let list = if page.items.is_empty() {
        html! { p.empty { "No application is waiting. Share your " (v.link(LANDING, "landing page")) " to get some." } }
    } else {
        f.bare(html! {
            // Enter would otherwise press the first applicant's button.
            button disabled hidden {}
            (table("Applications", &COLUMNS, rows, ""))
            @if v.may(AffiliatesWrite) {
                div.actions {
                    button.button.primary name="verdict" value="approve" { "Approve selected" }
                    button.button.danger name="verdict" value="reject" { "Reject selected" }
                    button.button name="verdict" value="invite" { "Invite selected to look around" }
                }
            }
        })
    };
    Screen::new("Applications").lead("Oldest first. Whoever you approve or reject is told by mail.").show(
        html! {
            (without_starter(&v, &config, &page.items))
            (panel(html! { (list) (pager(&v, &page.meta)) }))
            (invitation_form(&v, &config))
        },
    )
}

pub fn rejection_question(applicants: &[Affiliate]) -> Question {
    let action = format!("Reject {}", counted(applicants.len() as u64, "application"));
    let body = html! {
        ul { @for it in applicants { li { (it.profile.name) " " span.muted { (it.profile.email) } } } }
        p { "They are told by mail, and can apply again." }
    };
    Question::new(&format!("{action}?"), &action, body)
        .grave()
        .with_note("reason", "Reason, for the mail (optional)")
}

async fn review(v: PageRequest) -> Result<Answer> {
    let (Ticked { ids }, rejection): (Ticked, RejectionRequest) = v.parse()?;
    let (verdict, one) = v.posted.get("verdict").split_once(' ').unwrap_or((v.posted.get("verdict"), ""));
    let ids = one.parse::<u64>().map_or(ids, |id| vec![id.into()]);
    let mut applicants: Vec<Affiliate> = affiliates::by_id(&v, ids).await?.into_values().collect();
    applicants.sort_by_key(|applicant| applicant.id);
    if applicants.is_empty() {
        return Err(Denial::invalid("ids", "Select at least one application.").into());
    }
    let skip =
        |applicant: &Affiliate, why: Denial| v.warn(format!("{} is skipped. {why}", applicant.profile.name));
    let outcome = match verdict {
        "approve" => "approved",
        "reject" => match v.ask(rejection_question(&applicants)) {
            Some(page) => return page,
            None => "rejected",
        },
        "invite" => {
            applicants.retain(|it| portal::check_invitable(it).map_err(|why| skip(it, why)).is_ok());
            portal::send_invitations(&v, &applicants.iter().map(|it| it.id).collect::<Vec<_>>()).await?;
            let count = counted(applicants.len() as u64, "applicant");
            let is_automatic = applicants.iter().any(|it| it.is_unconfirmed);
            let next = if is_automatic { "" } else { " They still wait for your decision." };
            return v.back(&format!("{count} invited to look at the portal.{next}"));
        }
        _ => return Err(Denial::invalid("verdict", "Choose to approve, to reject or to invite.").into()),
    };
    let (config, mut decided, mut have_coupons) = (v.rules().await?, 0, false);
    for applicant in &applicants {
        let changed = match verdict {
            "approve" => affiliates::act(&v, applicant.id, StatusAction::Approve).await,
            _ => applications::reject(&v, applicant.id, &rejection).await,
        };
        match changed {
            Ok(it) => {
                let starter = config.starter_of(&it.profile.program_id);
                have_coupons |= it.is_active() && starter.is_some_and(|starter| starter.coupon.is_some());
                decided += 1;
            }
            Err(Error::Denied(why)) => skip(applicant, why),
            Err(error) => return Err(error),
        }
    }
    if have_coupons {
        v.warn("A new coupon gives its discount once your shop has it too. Links → Coupons lists the codes.");
    }
    done(APPLICATIONS, &format!("{} {outcome}.", counted(decided, "application")))
}

async fn invite(v: PageRequest) -> Result<Answer> {
    let input: AffiliateInput = v.read(&v.posted.json())?.only(&["name", "email", "program_id"]).parse()?;
    let affiliate = affiliates::create_invited(&v, &input).await?;
    v.back(&format!("{} is now an affiliate, and their invitation is on its way.", affiliate.profile.name))
}
