//! Reads all that deciding on an order needs, in as few steps as the evidence allows.
//!
//! Each step reads, in parallel, whatever the items found so far point to: a code leads to an
//! affiliate, a coupon to a link, a link to its rules.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use tributary_domain::address;
use tributary_domain::affiliates::Affiliate;
use tributary_domain::commissions::guards::CustomersAtAddress;
use tributary_domain::commissions::{Claims, Config, Evidence, ReferredSubscription, Renewable};
use tributary_domain::ids::{AffiliateId, LinkId};
use tributary_domain::orders::Order;
use tributary_domain::tally::Scope;
use tributary_domain::tracking::{Click, CouponSummary, Customer};
use tributary_store::records::Pointer;
use tributary_store::{At, Draft, Key, keys};

use crate::tracking::clicks;
use crate::tracking::customers::Names;
use crate::{Cx, Result};

pub(crate) struct EvidenceLoader<'a> {
    pub cx: &'a Cx,
    pub config: Arc<Config>,
    claims: &'a Claims,
    clicks: Vec<Click>,
    forged_clicks: usize,
    /// Each candidate's oldest active link that carries the order's coupon.
    pub coupon_links: HashMap<AffiliateId, Option<LinkId>>,
}

impl<'a> EvidenceLoader<'a> {
    pub async fn new(cx: &'a Cx, claims: &'a Claims) -> Result<Self> {
        let ids: BTreeSet<&String> = claims.click_ids.iter().filter(|id| !id.is_empty()).collect();
        let clicks: Vec<Click> = ids.iter().filter_map(|id| clicks::id::read(cx.keyring(), id)).collect();
        let forged_clicks = ids.len() - clicks.len();
        Ok(Self {
            cx,
            config: cx.rules().await?,
            claims,
            clicks,
            forged_clicks,
            coupon_links: HashMap::new(),
        })
    }

    /// `also` is read with the first step.
    pub async fn gather(&mut self, draft: &mut Draft, order: &Order, mut also: Vec<Key>) -> Result<()> {
        loop {
            let evidence = self.evidence(draft, order)?;
            let candidates: BTreeSet<AffiliateId> =
                evidence.affiliates().into_iter().chain(order.affiliate_id).collect();
            also.extend(self.wanted(draft, order, &evidence, &candidates)?);
            also.retain(|key| !draft.has_read(key));
            let (cx, coupon) = (self.cx, self.coupon(draft, order)?);
            let unasked = candidates.iter().filter(|id| !self.coupon_links.contains_key(id));
            let queries: Vec<_> = unasked.filter_map(|id| Some(coupon_link(cx, coupon?, *id))).collect();
            if also.is_empty() && queries.is_empty() {
                return Ok(());
            }
            let ((), links) = futures::try_join!(
                draft.load(std::mem::take(&mut also)),
                futures::future::try_join_all(queries)
            )?;
            self.coupon_links.extend(links);
        }
    }

    pub fn coupon(&self, draft: &Draft, order: &Order) -> Result<Option<CouponSummary>> {
        let Some(code) = &self.claims.coupon_code else { return Ok(order.coupon) };
        Ok(draft.peek(keys::coupon_code(self.cx.t, code))?.map(|pointer| pointer.to))
    }

    pub fn subscription_key(&self, order: &Order) -> Option<At<ReferredSubscription>> {
        order.sale.subscription_id.as_ref().map(|id| keys::subscription(self.cx.t, id))
    }

    pub fn visitors_key(&self, order: &Order, affiliate: AffiliateId) -> Option<At<CustomersAtAddress>> {
        let visitor = address::visitor(order.sale.ip_address.as_ref()?);
        let address = self.cx.keyring().digest("address", visitor);
        Some(keys::visitors(self.cx.t, affiliate, order.sale.converted_at.day(), &address))
    }

    /// The customer's records, if this order may renew one of theirs.
    fn renewers(&self, draft: &Draft, order: &Order) -> Result<Vec<Customer>> {
        if order.may_renew(&self.config) { Names::of(self.cx, order).records(draft) } else { Ok(Vec::new()) }
    }

    fn first_orders(&self, customers: &[Customer]) -> Vec<At<Order>> {
        let ids: BTreeSet<_> = customers.iter().flat_map(Customer::renewable).collect();
        ids.into_iter().map(|id| keys::order(self.cx.t, id)).collect()
    }

    fn renewable(&self, draft: &Draft, order: &Order) -> Result<Option<Renewable>> {
        let customers = self.renewers(draft, order)?;
        let firsts = self.first_orders(&customers).into_iter().filter_map(|at| draft.peek(at).transpose());
        let are_all = !customers.iter().any(Customer::has_unlisted_orders);
        Ok(order.renewable_among(&firsts.collect::<Result<Vec<_>>>()?, are_all, &self.config))
    }

    /// What the claims name, as far as it has been read.
    pub fn evidence(&self, draft: &Draft, order: &Order) -> Result<Evidence> {
        let lead = Names::of(self.cx, order).lead_holder(draft)?.and_then(|customer| customer.lead);
        let subscription = match self.subscription_key(order) {
            Some(at) => draft.peek(at)?.or_else(|| lead.as_ref().and_then(ReferredSubscription::of_lead)),
            None => None,
        };
        let holder = |code: &String| {
            draft
                .peek(keys::affiliate_code(self.cx.t, code))
                .map(|pointer| pointer.and_then(|it| it.current()))
        };
        let coupon = self.coupon(draft, order)?;
        let owner = coupon.and_then(|coupon| coupon.owner);
        Ok(Evidence {
            tie: subscription,
            renewable: self.renewable(draft, order)?,
            is_coupon_off: owner.is_some() && coupon.is_some_and(|coupon| coupon.credits_nobody),
            coupon: self.claims.coupon_code.as_ref().map(|_| owner),
            referral_code: self.claims.referral_code.as_ref().map(holder).transpose()?,
            clicks: self.clicks.clone(),
            forged_clicks: self.forged_clicks,
            lead,
        })
    }

    pub fn affiliates(&self, draft: &Draft, evidence: &Evidence) -> Result<HashMap<AffiliateId, Affiliate>> {
        let ids: BTreeSet<AffiliateId> = evidence.affiliates().into_iter().collect();
        ids.into_iter()
            .filter_map(|id| {
                draft.peek(keys::affiliate(self.cx.t, id)).transpose().map(|found| Ok((id, found?)))
            })
            .collect()
    }

    fn wanted(
        &self,
        draft: &Draft,
        order: &Order,
        evidence: &Evidence,
        candidates: &BTreeSet<AffiliateId>,
    ) -> Result<Vec<Key>> {
        let t = self.cx.t;
        let mut wanted = Names::of(self.cx, order).keys(draft)?;
        wanted.extend(self.subscription_key(order).map(|at| at.key()));
        wanted.extend(self.first_orders(&self.renewers(draft, order)?).iter().map(At::key));
        let first = evidence.tie.as_ref().and_then(|subscription| subscription.first_order);
        wanted.extend(first.map(|id| keys::order(t, id).key()));
        wanted.extend(self.claims.coupon_code.iter().map(|code| keys::coupon_code(t, code).key()));
        wanted.extend(self.claims.referral_code.iter().map(|code| keys::affiliate_code(t, code).key()));
        if !candidates.is_empty() {
            let products = order.sale.line_items.iter().filter_map(|item| item.product_id.as_ref());
            wanted.extend(products.map(|id| keys::product(t, id).key()));
        }
        let has_daily_limits =
            self.config.programs.values().any(|program| program.fraud.max_referrals_per_day > 0);
        for &id in candidates {
            wanted.extend([keys::affiliate(t, id).key(), keys::total(t, &Scope::Account(id))]);
            wanted.extend(
                has_daily_limits
                    .then(|| keys::total(t, &Scope::AffiliateDay(id, order.sale.converted_at.day()))),
            );
            wanted.extend(self.visitors_key(order, id).map(|at| at.key()));
        }
        let kept = [
            evidence.tie.as_ref().and_then(|subscription| subscription.click),
            evidence.lead.as_ref().and_then(|lead| lead.click),
        ];
        let clicks: Vec<&Click> = evidence.clicks.iter().chain(kept.iter().flatten()).collect();
        wanted.extend(clicks.iter().map(|click| keys::click(t, click).key()));
        wanted.extend(clicks.iter().filter_map(|click| click.link_id).map(|link| keys::link(t, link).key()));
        let links = clicks
            .iter()
            .map(|click| click.link_id)
            .chain(self.coupon_links.values().copied())
            .chain([order.link_id]);
        wanted.extend(
            links
                .flatten()
                .flat_map(|link| [keys::link_rules(t, link).key(), keys::total(t, &Scope::RuleUses(link))]),
        );
        Ok(wanted)
    }
}

async fn coupon_link(
    cx: &Cx,
    coupon: CouponSummary,
    affiliate: AffiliateId,
) -> Result<(AffiliateId, Option<LinkId>)> {
    let oldest = cx.table().walk(keys::coupon_links(cx.t, coupon.id, affiliate)).take(1).await?.pop();
    Ok((
        affiliate,
        oldest.map(|entry| entry.item.value::<Pointer<LinkId>>()).transpose()?.map(|pointer| pointer.to),
    ))
}
