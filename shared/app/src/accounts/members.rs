//! A business's team. Every change to it goes through the version of the business's own item, so that two at
//! once cannot leave it without an owner.

use tributary_domain::accounts::Power::{ManageTeam, SeeTeam};
use tributary_domain::accounts::{FormerMember, Member, MemberChoices, Role};
use tributary_domain::activity::{ActivitySubject, Actor, Deed, Happening, SubjectType};
use tributary_domain::address::email_in_ascii;
use tributary_domain::affiliates::{Mail, MemberOccasion, Occasion};
use tributary_domain::denial::{Denial, Duplicate, Limit, WrongStatus};
use tributary_domain::ids::{AffiliateId, BusinessId, Digest, MemberId};
use tributary_domain::input::Edit;
use tributary_domain::limits;
use tributary_store::records::Pointer;
use tributary_store::{Draft, keys};

use super::sessions::{self, LINK_LIFETIME};
use crate::runtime::activity_log;
use crate::runtime::paging::{Page, Paging};
use crate::runtime::throttle::{self, NO_BUSINESS};
use crate::{App, Caller, Cx, Result, Trace, boxed, random_text};

const NOT_FOUND: Denial = Denial::NotFound("Member");
/// As many mails as one address gets in an hour.
const BUSINESSES_PER_SIGN_IN: usize = 10;

/// The same in every business, since whoever signs in names none.
fn digest(app: &App, email: &str) -> Digest {
    app.secrets.of(NO_BUSINESS).digest("member", email_in_ascii(email))
}

/// Oldest first.
#[boxed]
pub async fn all(cx: &Cx) -> Result<Vec<Member>> {
    cx.require_power(SeeTeam)?;
    cx.table().walk(keys::members(cx.t)).all().await?.iter().map(|entry| entry.item.value()).collect()
}

#[boxed]
pub async fn list(cx: &Cx, paging: &Paging) -> Result<Page<Member>> {
    Page::of(cx, "members", all(cx).await?, paging)
}

#[boxed]
pub async fn get(cx: &Cx, id: MemberId) -> Result<Member> {
    cx.require_power(SeeTeam)?;
    load(cx, &mut cx.draft(), id).await
}

async fn load(cx: &Cx, draft: &mut Draft, id: MemberId) -> Result<Member> {
    Ok(draft.get(keys::member(cx.business.id, id)).await?.ok_or(NOT_FOUND)?)
}

/// For a job: held to the present role of the member who started it, if one did.
pub(crate) async fn bound_by_role(cx: &Cx) -> Result<Cx> {
    let Actor::Member(id) = Actor::named(&cx.actor) else { return Ok(cx.clone()) };
    let gone = Denial::Unauthorized("The member who started it has been removed.");
    let role = cx.table().get(keys::member(cx.business.id, id)).await?.ok_or(gone)?.role;
    Ok(cx.clone().called_by(Caller::Member { id, role }))
}

/// Up to as many as a team can have, by when they had been added.
#[boxed]
pub async fn former(cx: &Cx) -> Result<Vec<MemberId>> {
    cx.require_power(SeeTeam)?;
    let entries = cx.table().walk(keys::former_members(cx.t)).descending(true).take(limits::MEMBERS).await?;
    entries.iter().map(|entry| Ok(entry.item.value::<FormerMember>()?.id)).collect()
}

pub(crate) fn mail(cx: &Cx, draft: &mut Draft, id: MemberId, occasion: MemberOccasion) -> Result<()> {
    let (occasion, now) = (Occasion::ForMember(id, occasion), draft.now());
    let mail = Mail {
        id: random_text(24),
        affiliate_id: AffiliateId::default(),
        occasion,
        created_at: now,
        due_at: now,
    };
    draft.put(keys::mail(cx.t, &mail.id), &mail)
}

/// Adds the member, and mails them nothing.
#[boxed]
pub async fn add(cx: &Cx, member: Member) -> Result<Member> {
    admit(cx, member, None).await
}

/// [`add`], with a mail that lets them in.
#[boxed]
pub async fn invite(cx: &Cx, member: Member) -> Result<Member> {
    admit(cx, member, Some(MemberOccasion::Invited)).await
}

async fn admit(cx: &Cx, member: Member, greeting: Option<MemberOccasion>) -> Result<Member> {
    cx.require_power(ManageTeam)?;
    let member = Member { id: cx.next_id().await?, created_at: cx.now(), ..member };
    let id = cx
        .create(|| async {
            let mut draft = cx.draft();
            save(cx, &mut draft, None, Some(&mut member.clone())).await?;
            greeting.iter().try_for_each(|occasion| mail(cx, &mut draft, member.id, occasion.clone()))?;
            Ok((draft, member.id))
        })
        .await?;
    get(cx, id).await
}

#[boxed]
pub async fn invite_again(cx: &Cx, id: MemberId) -> Result<()> {
    cx.require_power(ManageTeam)?;
    let invitation = || async {
        let mut draft = cx.draft();
        load(cx, &mut draft, id).await?;
        mail(cx, &mut draft, id, MemberOccasion::Invited).map(|()| (draft, id))
    };
    cx.create(invitation).await.map(drop)
}

/// A new email gets an invitation.
#[boxed]
pub async fn update(cx: &Cx, id: MemberId, edit: &Edit<Member>) -> Result<Member> {
    cx.require_power(ManageTeam)?;
    change(cx, id, |member| edit.apply(member)).await
}

/// Any member's, for themselves.
#[boxed]
pub async fn choose(cx: &Cx, edit: &Edit<MemberChoices>) -> Result<Member> {
    let Caller::Member { id, .. } = *cx.caller() else { return Err(NOT_FOUND.into()) };
    change(cx, id, |member| Ok(Member { own: edit.apply(member.own)?, ..member })).await
}

async fn change(cx: &Cx, id: MemberId, edit: impl Fn(Member) -> Result<Member, Denial>) -> Result<Member> {
    cx.transact(|| async {
        let mut draft = cx.draft();
        let old = load(cx, &mut draft, id).await?;
        let mut new = edit(old.clone())?;
        if !new.is_at(&old.email) {
            if Actor::named(&cx.actor) == Actor::Member(id) {
                let why = "A slip here would lock you out. Invite your new address, sign in with it, and remove this one.";
                return Err(Denial::invalid("email", why).into());
            }
            mail(cx, &mut draft, id, MemberOccasion::Invited)?;
        }
        if new != old {
            save(cx, &mut draft, Some(&old), Some(&mut new)).await?;
        }
        Ok((draft, new))
    })
    .await
}

#[boxed]
pub async fn remove(cx: &Cx, id: MemberId) -> Result<()> {
    cx.require_power(ManageTeam)?;
    cx.transact(|| async {
        let mut draft = cx.draft();
        let old = load(cx, &mut draft, id).await?;
        save(cx, &mut draft, Some(&old), None).await?;
        draft.delete(keys::member(cx.business.id, id)).await?;
        draft.put(keys::former_member(cx.t, id), &FormerMember { id, called: old.called().into() })?;
        Ok((draft, ()))
    })
    .await
}

/// Checks the team as the change would leave it, and writes the member unless they leave.
async fn save(cx: &Cx, draft: &mut Draft, old: Option<&Member>, new: Option<&mut Member>) -> Result<()> {
    let business = cx.business.id;
    draft.load(vec![keys::business(business).key()]).await?;
    let mut others = all(cx).await?;
    others.retain(|it| old.is_none_or(|old| old.id != it.id));
    let is_owner = |it: &Member| it.role == Role::Owner;
    if old.is_some_and(is_owner) && !others.iter().chain(new.as_deref()).any(is_owner) {
        return Err(Denial::InvalidStatus(WrongStatus::LastOwner).into());
    }
    if let Some(old) = old {
        draft.delete(keys::membership(&digest(&cx.app, &old.email), business)).await?;
    }
    if let Some(new) = new {
        if others.iter().any(|it| it.is_at(&new.email)) {
            return Err(Denial::Duplicate(Duplicate::Member).into());
        } else if others.len() >= limits::MEMBERS {
            return Err(Denial::LimitExceeded(Limit::Members).into());
        }
        if new.briefing_at.is_some() != new.own.wants_daily_mail {
            new.plan_briefing(draft.now(), cx.business.timezone);
        }
        draft.put(
            keys::membership(&digest(&cx.app, &new.email), business),
            &Pointer { to: (business, new.id) },
        )?;
        draft.put(keys::member(business, new.id), new)?;
    }
    cx.renew_config_version(draft)
}

/// A one-time link that signs in as the member.
#[boxed]
pub async fn sign_in_link(cx: &Cx, id: MemberId) -> Result<String> {
    cx.require_power(ManageTeam)?;
    let mut draft = cx.draft();
    let member = load(cx, &mut draft, id).await?;
    let issued = Happening::new(ActivitySubject::new(SubjectType::Member, id), Deed::LinkIssued);
    activity_log::note(cx, &mut draft, issued).await?;
    cx.commit(draft).await?;
    sessions::member_link(cx, &member, LINK_LIFETIME)
}

/// Mails a sign-in link for each business that the email is a member of. It does not say whether there were any.
#[boxed]
pub async fn request_link(app: &App, email: &str, source_address: &str, trace: Trace) -> Result<()> {
    throttle::admit_visitor(app, source_address).await?;
    for entry in app.table.walk(keys::memberships(&digest(app, email))).take(BUSINESSES_PER_SIGN_IN).await? {
        let (business, id) = entry.item.value::<Pointer<(BusinessId, MemberId)>>()?.to;
        let cx = app.open(business, trace.clone()).await?;
        let mut draft = cx.draft();
        mail(&cx, &mut draft, id, MemberOccasion::SignIn)?;
        cx.commit(draft).await?;
    }
    Ok(())
}
