//! Listing leads, and qualifying or correcting one.

use tributary_domain::accounts::Permission::{ConversionsWrite, OrdersRead, OrdersWrite};
use tributary_domain::accounts::{EventType, Power};
use tributary_domain::denial::Denial;
use tributary_domain::ids::{AffiliateId, LeadId};
use tributary_domain::input::{Edit, Fields, Input, id, past_time};
use tributary_domain::inputs;
use tributary_domain::integrations::Subject;
use tributary_domain::time::Timestamp;
use tributary_domain::tracking::{Contact, Customer, Lead};
use tributary_store::records::ListedLead;
use tributary_store::{Draft, keys};

use super::lead_rewards;
use crate::runtime::events;
use crate::runtime::listing::Listing;
use crate::runtime::paging::{Page, Paging};
use crate::tracking::customers;
use crate::{Cx, Result, boxed};

const NOT_FOUND: Denial = Denial::NotFound("Lead");

inputs! {
    pub struct LeadFilter {
        affiliate_id: Option<AffiliateId> = nullable(id().about("Keeps the leads that are tied to this affiliate.")),
    }
}

#[derive(Clone, Debug, Default)]
pub struct LeadChange {
    affiliate_id: AffiliateId,
    subscribed_at: Option<Timestamp>,
}

impl Input for LeadChange {
    fn read(&mut self, f: &Fields) {
        let about = "The affiliate whom the customer is tied to from now on. Another one gets none of the lead's traffic.";
        f.optional("affiliate_id", id().about(about), &mut self.affiliate_id);
        let about =
            "When a subscriber brought over from another tracker first paid. Null makes it a plain lead.";
        f.nullable("subscribed_at", past_time().about(about), &mut self.subscribed_at);
    }
}

fn with_contact(customer: Customer) -> Option<(Lead, Contact)> {
    Some((customer.lead?, customer.profile.unwrap_or_default().contact))
}

/// Newest first.
#[boxed]
pub async fn list(cx: &Cx, filter: &LeadFilter, paging: &Paging) -> Result<Page<(Lead, Contact)>> {
    cx.require(OrdersRead)?;
    let collection = filter.affiliate_id.map_or(keys::leads(cx.t), |id| keys::leads_of(cx.t, id));
    let Page { items, meta } = Listing::<()>::of(collection).page::<ListedLead>(cx, &(), paging).await?;
    let holders =
        cx.table().get_all(items.iter().map(|it| keys::customer(cx.t, &it.customer)).collect()).await?;
    Ok(Page { items: holders.into_iter().filter_map(with_contact).collect(), meta })
}

/// The customer who has the lead.
pub(crate) async fn holder(cx: &Cx, draft: &mut Draft, id: LeadId) -> Result<Customer> {
    let listed = draft.get(keys::lead(cx.t, id)).await?.ok_or(NOT_FOUND)?;
    customers::named(cx, draft, &listed.customer).await
}

/// Puts a changed lead in the place of the customer's own.
pub(crate) async fn replace(
    cx: &Cx,
    draft: &mut Draft,
    mut holder: Customer,
    lead: Lead,
    told: &Contact,
) -> Result<()> {
    draft.load(vec![keys::lead(cx.t, lead.id).key()]).await?;
    let known = holder.profile.as_ref().map(|it| it.contact.clone()).unwrap_or_default();
    lead_rewards::follow(cx, draft, &lead, &known).await?;
    holder.lead = Some(lead);
    customers::show_lead(cx, draft, &mut holder, told).await?;
    customers::save(cx, draft, &holder)
}

#[boxed]
pub async fn update(cx: &Cx, id: LeadId, edit: &Edit<LeadChange>) -> Result<(Lead, Contact)> {
    cx.require_both(OrdersWrite, Power::Attribute)?;
    cx.transact(|| async {
        let mut draft = cx.draft();
        let holder = holder(cx, &mut draft, id).await?;
        let (old, contact) = with_contact(holder.clone()).ok_or(NOT_FOUND)?;
        let LeadChange { affiliate_id, subscribed_at } =
            edit.apply(LeadChange { affiliate_id: old.affiliate_id, subscribed_at: old.subscribed_at })?;
        let mut lead = Lead { subscribed_at, ..old.clone() };
        if affiliate_id != old.affiliate_id {
            let affiliate = draft.get(keys::affiliate(cx.t, affiliate_id)).await?.filter(|it| !it.is_deleted());
            let unknown = Denial::invalid("affiliate_id", "There is no affiliate with this id.");
            lead.move_to(affiliate_id, affiliate.ok_or(unknown)?.profile.program_id);
        }
        if lead == old {
            return Ok((draft, (lead, contact)));
        }
        if old.spent || holder.profile.as_ref().is_some_and(|profile| !profile.purchases.is_empty()) {
            let message = "This customer has orders already. They and their subscriptions stay as they are, so \
                           reassign an order to move it.";
            cx.trace.warnings.warn("", message);
        }
        replace(cx, &mut draft, holder, lead.clone(), &Contact::default()).await?;
        let subject = || Subject::Lead { lead: lead.clone(), customer: contact.clone() };
        events::announce(cx, &mut draft, EventType::LeadUpdated, subject).await?;
        Ok((draft, (lead, contact)))
    })
    .await
}

/// A repeat changes nothing.
#[boxed]
pub async fn qualify(cx: &Cx, id: LeadId) -> Result<(Lead, Contact)> {
    cx.require_both(ConversionsWrite, Power::Attribute)?;
    cx.transact(|| async {
        let mut draft = cx.draft();
        let mut holder = holder(cx, &mut draft, id).await?;
        let (mut lead, contact) = with_contact(holder.clone()).ok_or(NOT_FOUND)?;
        if lead.qualified_at.is_none() {
            lead.qualified_at = Some(draft.now());
            lead_rewards::give(cx, &mut draft, &mut lead, &contact).await?;
            holder.lead = Some(lead.clone());
            customers::save(cx, &mut draft, &holder)?;
            let subject = || Subject::Lead { lead: lead.clone(), customer: contact.clone() };
            events::announce(cx, &mut draft, EventType::LeadUpdated, subject).await?;
        }
        Ok((draft, (lead, contact)))
    })
    .await
}
