//! Which affiliate an order belongs to.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::guards::Refusal;
use super::{Barred, ClickModel, CodeKind, Config, Loss, LossReason, Miss, Program, ProgramStatus, Step};
use crate::affiliates::Affiliate;
use crate::ids::{AffiliateId, OrderId};
use crate::input::{Fields, Rule, list};
use crate::limits;
use crate::time::{TimeDelta, Timestamp};
use crate::tracking::{Click, Lead};

/// A provider bills by the customer's clock, which summer time moves against UTC.
const EARLY_PERIOD: TimeDelta = TimeDelta::hours(3);

/// How many whole calendar months after a subscription's first paid period this one starts.
pub fn months_between(first: Timestamp, period_start: Timestamp) -> u32 {
    let has_begun = |months: &u32| period_start >= first.plus_months(*months) - EARLY_PERIOD;
    // No month has more than 31 days, so at least this many have passed.
    let least = u32::try_from((period_start - first).num_days() / 31).unwrap_or(0).min(limits::MONTHS);
    (least + 1..=limits::MONTHS).take_while(has_begun).last().unwrap_or(least)
}

named! {
    pub enum AttributedBy {
        Subscription = "subscription",
        Coupon = "coupon",
        ReferralCode = "referral_code",
        Click = "click",
        Lead = "lead",
        Manual = "manual",
    }
}

named! {
    /// An order's place in a subscription. A one-off order is a first order.
    pub enum OrderKind {
        First = "first",
        Trial = "trial",
        Renewal = "renewal",
    }
}

/// Evidence as a shop sends it. Nothing in it needs to be true.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Claims {
    pub click_ids: Vec<String>,
    pub coupon_code: Option<String>,
    pub referral_code: Option<String>,
}

impl Claims {
    pub fn read(&mut self, f: &Fields) {
        // Visitors can put anything in a cookie, and that must not cost the shop its order.
        fn tolerant() -> Rule<String> {
            let cut = |text: &str| text.trim().chars().take(limits::TEXT_CHARS).collect();
            Rule::new(
                || serde_json::json!({"type": "string"}),
                move |raw, _, _| {
                    Ok(serde_json::from_str::<String>(raw.get())
                        .map_or_else(|_| cut(raw.get()), |text| cut(&text)))
                },
            )
        }
        let mut single = None;
        f.nullable(
            "click_id",
            tolerant().about(
                "The visitor's click id: the `tclid` parameter that `/r/{slug}` adds to the destination, \
                 the tracker's `Tributary.clickId()`, or what `POST /v1/clicks` returned. A bad or expired \
                 one is passed over.",
            ),
            &mut single,
        );
        f.optional(
            "click_ids",
            list(tolerant(), 0, limits::BODY_BYTES).about(
                "Several click ids, oldest first, as from `Tributary.clickIds()`. The program's \
                 attribution model picks one. Of more than 50, the first and the latest are kept.",
            ),
            &mut self.click_ids,
        );
        self.click_ids.extend(single);
        // Keep the first and the latest, as the tracker does.
        let excess = self.click_ids.len().saturating_sub(limits::CLICK_IDS);
        if excess > 0 {
            self.click_ids.drain(1..=excess);
        }
        f.nullable(
            "coupon_code",
            tolerant().about(
                "The discount code that the customer used, in any case. If an affiliate owns it, it \
                 outranks `referral_code` and clicks. An unknown one is passed over.",
            ),
            &mut self.coupon_code,
        );
        f.nullable(
            "referral_code",
            tolerant().about(
                "An affiliate's referral code or tracking id, in any case. It outranks clicks, and an \
                 unknown one is passed over.",
            ),
            &mut self.referral_code,
        );
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

/// A subscription that an affiliate referred. Its renewals are theirs, whatever else they come with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ReferredSubscription {
    pub affiliate_id: AffiliateId,
    /// The click of the subscription's first order.
    pub click: Option<Click>,
    /// When the first paid period started. `None` during a trial.
    pub first_period: Option<Timestamp>,
    /// The guard that refused the first payment.
    pub refusal: Option<Refusal>,
    /// Whether a lead credited its trial. The first payment then uses the lead up.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub rests_on_lead: bool,
    /// Its trial, and then its first payment. Later orders take their traffic and flags from it.
    #[serde(default)]
    pub first_order: Option<OrderId>,
}

/// The customer's earlier order that an order without a subscription of its own may renew.
#[derive(Clone, Debug, PartialEq)]
pub struct Renewable {
    pub order: OrderId,
    pub tie: ReferredSubscription,
    /// Whether the shop says that this is a renewal. If not, the order's own evidence comes first.
    pub is_certain: bool,
}

impl ReferredSubscription {
    /// The subscription of a customer brought over from another tracker.
    pub fn of_lead(lead: &Lead) -> Option<Self> {
        let first_period = Some(lead.subscribed_at?);
        Some(Self {
            affiliate_id: lead.affiliate_id,
            click: lead.click,
            first_period,
            refusal: None,
            rests_on_lead: false,
            first_order: None,
        })
    }
}

/// What the claims turned out to name. For a code, `Some(None)` means that it names nobody.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    /// The order's subscription, if an affiliate has it already.
    pub tie: Option<ReferredSubscription>,
    /// The earlier order that it may renew. Beside a `tie`, the one that the tie comes from.
    pub renewable: Option<Renewable>,
    pub coupon: Option<Option<AffiliateId>>,
    pub is_coupon_off: bool,
    pub referral_code: Option<Option<AffiliateId>>,
    pub clicks: Vec<Click>,
    /// Click ids that this business did not issue.
    pub forged_clicks: usize,
    pub lead: Option<Lead>,
}

impl Evidence {
    pub fn affiliates(&self) -> Vec<AffiliateId> {
        let codes = [self.coupon.flatten(), self.referral_code.flatten()];
        let earlier = [
            self.tie.as_ref().map(|subscription| subscription.affiliate_id),
            self.lead.as_ref().map(|lead| lead.affiliate_id),
            self.renewable.as_ref().map(|first| first.tie.affiliate_id),
        ];
        codes
            .into_iter()
            .chain(earlier)
            .flatten()
            .chain(self.clicks.iter().map(|click| click.affiliate_id))
            .collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Credit {
    pub affiliate_id: AffiliateId,
    pub by: AttributedBy,
    pub click: Option<Click>,
}

/// The moment of an order or a lead, and the affiliates that its evidence names.
pub struct Attribution<'a> {
    pub config: &'a Config,
    pub affiliates: &'a HashMap<AffiliateId, Affiliate>,
    pub at: Timestamp,
    pub period_start: Timestamp,
    pub standing: OrderKind,
}

impl<'a> Attribution<'a> {
    pub fn credit(&self, evidence: &Evidence, steps: &mut Vec<Step>) -> Option<Credit> {
        let credit = match &evidence.tie {
            Some(tie) => {
                self.by_subscription(tie, evidence.renewable.as_ref().map(|first| first.order), steps)
            }
            None => self
                .by_code(evidence, steps)
                .or_else(|| self.by_click(evidence, steps))
                .or_else(|| self.by_lead(evidence, steps)),
        };
        if credit.is_none() {
            steps.push(Step::NobodyCredited);
        }
        credit
    }

    /// The affiliates whose clicks came with the order and did not win it, the latest click first.
    pub fn losses(&self, evidence: &Evidence, credit: Option<Credit>) -> Vec<Loss> {
        let (mut clicks, mut losses) = (evidence.clicks.clone(), Vec::<Loss>::new());
        clicks.retain(|click| Some(click.affiliate_id) != credit.map(|it| it.affiliate_id));
        clicks.sort_by_key(|click| std::cmp::Reverse((self.check_click(click).is_ok(), click.at)));
        for click in clicks {
            let affiliate_id = click.affiliate_id;
            let is_owed_to_tie = evidence.tie.as_ref().map(|tie| tie.affiliate_id == affiliate_id);
            let reason = match (self.check_click(&click), is_owed_to_tie, credit) {
                (Err(Miss::Owner(Barred::Deleted(_))), ..) => continue,
                (Err(Miss::Owner(_)), ..) => LossReason::NotActive,
                (_, Some(true), _) => LossReason::RenewalsEnded,
                (_, Some(false), _) => LossReason::ReferredBefore,
                (Err(Miss::AfterOrder), ..) => LossReason::AfterOrder,
                (Err(_), ..) => LossReason::Expired,
                (_, _, Some(Credit { by: AttributedBy::Coupon, .. })) => LossReason::Coupon,
                (_, _, Some(Credit { by: AttributedBy::ReferralCode, .. })) => LossReason::ReferralCode,
                (_, _, Some(Credit { click: Some(won), .. })) if won.at < click.at => {
                    LossReason::EarlierClick
                }
                _ => LossReason::LaterClick,
            };
            if losses.len() < limits::LOSERS_PER_ORDER
                && losses.iter().all(|it| it.affiliate_id != affiliate_id)
            {
                losses.push(Loss { affiliate_id, reason, click });
            }
        }
        losses
    }

    /// The earlier order that this one renews. A lead is the customer's evidence, and not the order's own.
    pub fn renewed<'e>(&self, evidence: &'e Evidence) -> Option<&'e Renewable> {
        let first = evidence.renewable.as_ref().filter(|_| evidence.tie.is_none())?;
        let steps = &mut Vec::new();
        let own = self.by_code(evidence, steps).or_else(|| self.by_click(evidence, steps));
        (first.is_certain || own.is_none()).then_some(first)
    }

    /// The affiliate's program, if they can be credited.
    fn usable(&self, id: AffiliateId, even_if_paused: bool) -> Result<&'a Program, Barred> {
        let affiliate = self.affiliates.get(&id).filter(|affiliate| !affiliate.is_deleted());
        let affiliate = affiliate.ok_or(Barred::Deleted(id))?;
        if !affiliate.is_active() {
            return Err(Barred::Inactive(id, affiliate.status));
        }
        match self.config.programs.get(&affiliate.profile.program_id) {
            Some(program) if program.status == ProgramStatus::Active => Ok(program),
            Some(program) if program.status == ProgramStatus::Paused && even_if_paused => Ok(program),
            program => Err(Barred::ProgramInactive(id, program.map(|it| it.status).unwrap_or_default())),
        }
    }

    /// `first` is the customer's earlier order, where the tie comes from that.
    fn by_subscription(
        &self,
        subscription: &ReferredSubscription,
        first: Option<OrderId>,
        steps: &mut Vec<Step>,
    ) -> Option<Credit> {
        steps.extend(first.filter(|_| subscription.first_period.is_some()).map(Step::Renews));
        let (affiliate, is_renewal) = (subscription.affiliate_id, self.standing == OrderKind::Renewal);
        let program = self
            .usable(affiliate, is_renewal)
            .inspect_err(|owner| steps.push(Step::SubscriptionBarred(*owner)))
            .ok()?;
        if let Some((first, months)) = subscription.first_period.zip(program.recurring.months)
            && months_between(first, self.period_start) >= months
        {
            steps.push(Step::RenewalsEnded { affiliate, months, from: first.day() });
            return None;
        }
        steps.push(match first {
            Some(_) => Step::CustomerCredits(affiliate),
            None => Step::SubscriptionCredits { affiliate, is_renewal },
        });
        let click = subscription.click.filter(|_| subscription.first_period.is_none());
        Some(Credit { affiliate_id: affiliate, by: AttributedBy::Subscription, click })
    }

    fn by_code(&self, evidence: &Evidence, steps: &mut Vec<Step>) -> Option<Credit> {
        let codes = [
            (AttributedBy::Coupon, CodeKind::Coupon, evidence.coupon),
            (AttributedBy::ReferralCode, CodeKind::Referral, evidence.referral_code),
        ];
        for (by, code, sent) in codes {
            let Some(owner) = sent else { continue };
            if code == CodeKind::Coupon && evidence.is_coupon_off {
                steps.push(Step::CouponSwitchedOff);
                continue;
            }
            let Some(affiliate) = owner else {
                steps.push(Step::CodeUnowned(code));
                continue;
            };
            if let Err(owner) = self.usable(affiliate, false) {
                steps.push(Step::CodeBarred { code, owner });
                continue;
            }
            steps.push(Step::CodeCredits { code, affiliate });
            if evidence.clicks.iter().any(|click| click.affiliate_id != affiliate) {
                steps.push(Step::CodeOutranksClick(code));
            }
            return Some(Credit {
                affiliate_id: affiliate,
                by,
                click: self.own_click(affiliate, &evidence.clicks),
            });
        }
        None
    }

    /// Whether what happened `at` lies within so many days before the order.
    fn check_window(&self, at: Timestamp, days: u32) -> Result<(), Miss> {
        // Shops often give an order's time in whole seconds.
        if at.seconds() > self.at.seconds() {
            Err(Miss::AfterOrder)
        } else if self.at - at > TimeDelta::days(days.into()) {
            Err(Miss::OutsideWindow { days })
        } else {
            Ok(())
        }
    }

    /// The click's program, if the click counts.
    fn check_click(&self, click: &Click) -> Result<&'a Program, Miss> {
        let program = self.usable(click.affiliate_id, false).map_err(Miss::Owner)?;
        self.check_window(click.at, program.attribution.window_days)?;
        Ok(program)
    }

    fn pick<'c>(&self, clicks: impl Iterator<Item = &'c Click>) -> Option<(Click, ClickModel)> {
        let valid: Vec<(Click, &Program)> =
            clicks.filter_map(|click| Some((*click, self.check_click(click).ok()?))).collect();
        let (latest, program) = *valid.iter().max_by_key(|(click, _)| click.at)?;
        let click = match program.attribution.model {
            ClickModel::LastClick => latest,
            ClickModel::FirstClick => {
                valid.iter().filter(|(_, its)| its.name == program.name).min_by_key(|(click, _)| click.at)?.0
            }
        };
        Some((click, program.attribution.model))
    }

    fn own_click(&self, id: AffiliateId, clicks: &[Click]) -> Option<Click> {
        self.pick(clicks.iter().filter(|click| click.affiliate_id == id)).map(|(click, _)| click)
    }

    fn by_click(&self, evidence: &Evidence, steps: &mut Vec<Step>) -> Option<Credit> {
        if evidence.forged_clicks > 0 {
            steps.push(Step::ForgedClicks(evidence.forged_clicks));
        }
        for click in &evidence.clicks {
            if let Err(why) = self.check_click(click) {
                steps.push(Step::ClickMisses { at: click.at, why });
            }
        }
        let (click, model) = self.pick(evidence.clicks.iter())?;
        steps.push(Step::ClickCredits { model, at: click.at, affiliate: click.affiliate_id });
        Some(Credit { affiliate_id: click.affiliate_id, by: AttributedBy::Click, click: Some(click) })
    }

    fn check_lead(&self, lead: &Lead) -> Result<(), Miss> {
        let program = self.usable(lead.affiliate_id, false).map_err(Miss::Owner)?;
        if lead.spent {
            return Err(Miss::Spent);
        }
        self.check_window(lead.occurred_at, program.attribution.lead_window_days)
    }

    fn by_lead(&self, evidence: &Evidence, steps: &mut Vec<Step>) -> Option<Credit> {
        let lead = evidence.lead.as_ref()?;
        let on = lead.occurred_at.day();
        if let Err(why) = self.check_lead(lead) {
            steps.push(Step::LeadMisses { on, why });
            return None;
        }
        steps.push(Step::LeadCredits { on, affiliate: lead.affiliate_id });
        Some(Credit { affiliate_id: lead.affiliate_id, by: AttributedBy::Lead, click: lead.click })
    }
}
