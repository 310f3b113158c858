//! Sign-ups that are tied to an affiliate before any order.

use tributary_domain::accounts::EventType;
use tributary_domain::accounts::Permission::ConversionsWrite;
use tributary_domain::commissions::{AttributedBy, Attribution, Claims, Credit, OrderKind, Sale};
use tributary_domain::ids::{CustomerId, LeadId};
use tributary_domain::input::{Fields, Input, past_time};
use tributary_domain::integrations::Subject;
use tributary_domain::orders::Order;
use tributary_domain::time::Timestamp;
use tributary_domain::tracking::{Contact, Lead};
use tributary_store::Draft;
use tributary_store::records::Tracee;

use super::evidence::EvidenceLoader;
use super::lead_rewards;
use crate::runtime::events;
use crate::tracking::clicks::trace;
use crate::tracking::customers::{self, Names};
use crate::{Cx, Result, affiliates, boxed};

/// A customer, and the evidence of who referred them.
#[derive(Clone, Debug, Default)]
pub struct Referral {
    pub customer: Contact,
    pub claims: Claims,
}

impl Input for Referral {
    fn read(&mut self, f: &Fields) {
        self.customer.read_identified(f);
        self.claims.read(f);
    }
}

impl Referral {
    /// Whom the claims credit at that time, by the rules that an order goes through. It also reads
    /// the customer's records.
    pub(crate) async fn credit(&self, cx: &Cx, draft: &mut Draft, at: Timestamp) -> Result<Option<Credit>> {
        let order = Order {
            sale: Sale { customer: self.customer.clone(), converted_at: at, ..Sale::default() },
            ..Order::default()
        };
        let mut loader = EvidenceLoader::new(cx, &self.claims).await?;
        loader.gather(draft, &order, Names::new(cx, &self.customer).buyer_keys()).await?;
        let evidence = loader.evidence(draft, &order)?;
        let affiliates = loader.affiliates(draft, &evidence)?;
        let attribution = Attribution {
            config: &loader.config,
            affiliates: &affiliates,
            at,
            period_start: at,
            standing: OrderKind::First,
        };
        Ok(attribution.credit(&evidence, &mut Vec::new()))
    }
}

#[derive(Clone, Debug, Default)]
pub struct SignUp {
    pub referral: Referral,
    pub occurred_at: Timestamp,
    pub subscribed_at: Option<Timestamp>,
}

impl Input for SignUp {
    fn read(&mut self, f: &Fields) {
        self.referral.read(f);
        self.occurred_at = f.now();
        f.optional(
            "occurred_at",
            past_time().about("When the customer signed up, which starts the lead's window. By default now."),
            &mut self.occurred_at,
        );
        f.nullable(
            "subscribed_at",
            past_time().about(
                "For a subscriber brought over from another tracker, when they first paid. Their \
                 subscription payments are then renewals, counted from this time.",
            ),
            &mut self.subscribed_at,
        );
    }
}

/// The customer's lead, if the evidence or an earlier sign-up names anybody, and whether it is new.
#[boxed]
pub async fn record(cx: &Cx, sign_up: &SignUp) -> Result<(Option<Lead>, bool)> {
    cx.require(ConversionsWrite)?;
    let (id, ()) = futures::try_join!(cx.next_id::<LeadId>(), cx.stock_ids::<CustomerId>())?;
    cx.create(|| async {
        let mut draft = cx.draft();
        let Referral { customer, claims } = &sign_up.referral;
        let credit = sign_up.referral.credit(cx, &mut draft, sign_up.occurred_at).await?;
        let earlier = Names::new(cx, customer).lead_holder(&draft)?.and_then(|holder| holder.lead);
        let lead = match (earlier, credit) {
            (None, Some(Credit { affiliate_id, click, by })) => {
                let program_id = affiliates::load(cx, &mut draft, affiliate_id).await?.profile.program_id;
                let SignUp { occurred_at, subscribed_at, .. } = *sign_up;
                let provenance = click.map(|click| trace::provenance(cx, &draft, click)).transpose()?;
                let is_newcomer = !Names::new(cx, customer).had_ordered_by(&draft, occurred_at)?;
                let mut lead = Lead {
                    id,
                    affiliate_id,
                    program_id,
                    click,
                    occurred_at,
                    subscribed_at,
                    spent: false,
                    provenance: provenance.unwrap_or_default(),
                    coupon_code: claims.coupon_code.clone().filter(|_| by == AttributedBy::Coupon),
                    is_newcomer: Some(is_newcomer),
                    qualified_at: None,
                    reward: None,
                };
                lead_rewards::give(cx, &mut draft, &mut lead, customer).await?;
                attach(cx, &mut draft, customer, &lead).await?;
                Some(lead)
            }
            (Some(earlier), _) => {
                Names::new(cx, customer).introduce(&mut draft)?;
                learn(cx, &mut draft, customer).await?;
                Some(earlier)
            }
            (None, None) => None,
        };
        let is_new = lead.as_ref().is_some_and(|lead| lead.id == id);
        Ok((draft, (lead, is_new)))
    })
    .await
}

/// A repeated sign-up may tell an email or a name that the first did not.
async fn learn(cx: &Cx, draft: &mut Draft, told: &Contact) -> Result<()> {
    let Some(mut holder) = Names::new(cx, told).lead_holder(draft)? else { return Ok(()) };
    holder.profile.iter_mut().for_each(|profile| profile.learn(told, false));
    if let Some((lead, profile)) = holder.lead.as_ref().zip(holder.profile.as_ref()) {
        lead_rewards::follow(cx, draft, lead, &profile.contact).await?;
    }
    customers::save(cx, draft, &holder)
}

/// Gives the lead to a customer who has none, and whose records have been read.
pub(crate) async fn attach(cx: &Cx, draft: &mut Draft, customer: &Contact, lead: &Lead) -> Result<()> {
    let names = Names::new(cx, customer);
    names.introduce(draft)?;
    let mut record = customers::load(cx, draft, &names.home(draft)?.unwrap_or_default()).await?;
    record.lead = Some(lead.clone());
    customers::show_lead(cx, draft, &mut record, customer).await?;
    customers::save(cx, draft, &record)?;
    if lead.provenance.awaited.is_some() {
        trace::start(cx, draft, Tracee::Lead(lead.id))?;
    }
    events::announce(cx, draft, EventType::LeadCreated, || Subject::Lead {
        lead: lead.clone(),
        customer: customer.clone(),
    })
    .await
}
