//! A link's commission rules.

use tributary_domain::accounts::Permission::AffiliatesWrite;
use tributary_domain::commissions::{LinkRule, LinkRules};
use tributary_domain::denial::Denial;
use tributary_domain::ids::{LinkId, RuleId};
use tributary_domain::input::Edit;
use tributary_domain::limits;
use tributary_domain::tally::{Metric, Scope};
use tributary_store::{Draft, keys};

use crate::{Cx, Result, boxed};

const NOT_FOUND: Denial = Denial::NotFound("Commission rule");

#[derive(Clone, Debug)]
pub struct CountedRule {
    pub rule: LinkRule,
    pub uses: u64,
}

async fn load(cx: &Cx, link_id: LinkId) -> Result<(Draft, LinkRules)> {
    let (mut draft, at) = (cx.draft(), keys::link_rules(cx.t, link_id));
    draft
        .load(vec![keys::link(cx.t, link_id).key(), at.key(), keys::total(cx.t, &Scope::RuleUses(link_id))])
        .await?;
    super::load(cx, &mut draft, link_id).await?;
    let rules = draft.peek(at)?.unwrap_or(LinkRules { link_id, rules: Vec::new() });
    Ok((draft, rules))
}

/// In the order in which they are tried.
#[boxed]
pub async fn list(cx: &Cx, link: LinkId) -> Result<Vec<CountedRule>> {
    let (mut draft, LinkRules { rules, .. }) = load(cx, link).await?;
    let uses = draft.counts(&Scope::RuleUses(link)).await?;
    Ok(rules
        .into_iter()
        .map(|rule| CountedRule { uses: uses.count(Metric::RuleUses(rule.id)), rule })
        .collect())
}

async fn edit_rules<T>(
    cx: &Cx,
    link: LinkId,
    edit: impl Fn(&mut LinkRules) -> Result<T, Denial>,
) -> Result<(Draft, T)> {
    let (mut draft, mut rules) = load(cx, link).await?;
    let value = edit(&mut rules)?;
    draft.check(keys::link(cx.t, link));
    draft.put(keys::link_rules(cx.t, link), &rules)?;
    Ok((draft, value))
}

fn take(rules: &mut LinkRules, id: RuleId) -> Result<LinkRule, Denial> {
    Ok(rules.rules.remove(rules.rules.iter().position(|rule| rule.id == id).ok_or(NOT_FOUND)?))
}

#[boxed]
pub async fn create(cx: &Cx, link: LinkId, rule: LinkRule) -> Result<CountedRule> {
    cx.require(AffiliatesWrite)?;
    let rule = LinkRule { id: cx.next_id().await?, created_at: cx.now(), ..rule };
    let add = |rules: &mut LinkRules| {
        if rules.rules.len() >= limits::RULES_PER_LINK {
            return Err(Denial::invalid(
                "commission_rate",
                format!("A link can have at most {} rules.", limits::RULES_PER_LINK),
            ));
        }
        rules.place(rule.clone());
        Ok(rule.clone())
    };
    Ok(CountedRule { rule: cx.create(|| edit_rules(cx, link, add)).await?, uses: 0 })
}

#[boxed]
pub async fn update(cx: &Cx, link: LinkId, id: RuleId, edit: &Edit<LinkRule>) -> Result<CountedRule> {
    cx.require(AffiliatesWrite)?;
    let change = |rules: &mut LinkRules| {
        let rule = edit.apply(take(rules, id)?)?;
        rules.place(rule);
        Ok(())
    };
    cx.transact(|| edit_rules(cx, link, change)).await?;
    Ok(list(cx, link).await?.into_iter().find(|counted| counted.rule.id == id).ok_or(NOT_FOUND)?)
}

#[boxed]
pub async fn delete(cx: &Cx, link: LinkId, id: RuleId) -> Result<()> {
    cx.require(AffiliatesWrite)?;
    cx.transact(|| edit_rules(cx, link, |rules| take(rules, id).map(drop))).await
}
