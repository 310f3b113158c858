//! The lists of affiliates, orders, links and coupons as files.

use std::collections::HashMap;

use tributary_app::affiliates::AffiliateFilter;
use tributary_app::orders::{OrderDetail, OrderFilter};
use tributary_app::payouts::ledger;
use tributary_app::tracking::coupons::{self, CouponFilter};
use tributary_app::tracking::links::LinkFilter;
use tributary_app::{Cx, Result, boxed, tracking};
use tributary_domain::accounts::Permission::PayoutsRead;
use tributary_domain::affiliates::{Affiliate, PayoutMethod};
use tributary_domain::commissions::Config;
use tributary_domain::ids::BatchId;
use tributary_domain::input::{Fields, Input, id, integer};
use tributary_domain::limits;
use tributary_domain::money::{Currency, printed_rate};
use tributary_domain::orders::{Order, Refund};
use tributary_domain::payouts::Balance;

use super::{Columns, dated, or_blank, time};
use crate::Csv;

fn header(standard: &str, further: &str, columns: Columns) -> String {
    if columns == Columns::All { format!("{standard},{further}") } else { standard.into() }
}

/// [`affiliates_with`] the standard columns.
#[boxed]
pub async fn affiliates(cx: &Cx, filter: &AffiliateFilter) -> Result<Csv> {
    affiliates_with(cx, filter, Columns::Standard).await
}

#[boxed]
pub async fn affiliates_with(cx: &Cx, filter: &AffiliateFilter, columns: Columns) -> Result<Csv> {
    let standard = "ID,Name,Email,Phone,Referral Code,Commission Rate,Status,Joined,Approved At,Suspended At,Terminated At,Notes";
    let further = "Group,Program,Flat Commission,Payout Method,Balance,Currency,Other Balances,Further Codes";
    let mut csv = dated(cx, "affiliates-export", &header(standard, further, columns))?;
    let (mut selection, config) = (tributary_app::affiliates::export(cx, filter).await?, cx.rules().await?);
    let has_balances = columns == Columns::All && cx.may(PayoutsRead);
    if columns == Columns::All && !has_balances {
        cx.trace
            .warnings
            .warn("columns", "The balances are left empty, since they need the payouts:read scope.");
    }
    while let Some(chunk) = selection.next_chunk(cx).await? {
        let ids = chunk.iter().map(|affiliate| affiliate.id).collect();
        let balances = if has_balances { ledger::balances_of(cx, ids).await? } else { HashMap::new() };
        for affiliate in chunk {
            let further = (columns == Columns::All)
                .then(|| terms_and_money(&config, &affiliate, balances.get(&affiliate.id)));
            let (rate, profile) = (affiliate.commission_rate().map(printed_rate), affiliate.profile);
            let standard = [
                affiliate.id.to_string(),
                profile.name,
                profile.email,
                or_blank(profile.phone),
                profile.referral_code,
                or_blank(rate),
                affiliate.status.to_string(),
                affiliate.created_at.plain(),
                time(affiliate.approved_at),
                time(affiliate.suspended_at),
                time(affiliate.terminated_at),
                or_blank(profile.notes),
            ];
            csv.row(standard.into_iter().chain(further.into_iter().flatten()))?;
        }
    }
    Ok(csv)
}

/// A balance is what is available for the next payout.
fn terms_and_money(
    config: &Config,
    affiliate: &Affiliate,
    balances: Option<&Vec<(Currency, Balance)>>,
) -> [String; 8] {
    let (profile, own) = (&affiliate.profile, config.currency);
    let flat = profile.commission_override.filter(|terms| terms.rate().is_none());
    let in_own =
        balances.map(|all| all.iter().find(|it| it.0 == own).map(|it| it.1.available).unwrap_or_default());
    let others = balances.into_iter().flatten().filter(|it| it.0 != own && !it.1.available.is_zero());
    [
        or_blank(profile.group_id.and_then(|id| config.groups.get(&id)).map(|group| &group.name)),
        profile.program_id.clone(),
        or_blank(flat.map(|terms| own.fix(terms.value))),
        or_blank(Some(affiliate.payout_method).filter(|method| *method != PayoutMethod::None)),
        or_blank(in_own.map(|amount| own.fix(amount))),
        own.to_string(),
        others
            .map(|(currency, it)| format!("{currency} {}", currency.fix(it.available)))
            .collect::<Vec<_>>()
            .join("; "),
        profile.further_codes.join(", "),
    ]
}

/// Keeps what a row of the file needs. The rest can be a megabyte.
fn without_details(mut order: Order) -> Order {
    (order.sale.line_items, order.price.line_parts, order.sale.metadata) = Default::default();
    (order.steps, order.history) = Default::default();
    order.refunds = vec![Refund { amount: order.refunded(), ..Refund::default() }];
    order
}

/// [`orders_with`] the standard columns.
#[boxed]
pub async fn orders(cx: &Cx, filter: &OrderFilter) -> Result<Csv> {
    orders_with(cx, filter, Columns::Standard).await
}

#[boxed]
pub async fn orders_with(cx: &Cx, filter: &OrderFilter, columns: Columns) -> Result<Csv> {
    let standard = "Order ID,Affiliate Name,Affiliate Code,Subtotal,Discount,Tax,Order Total,Commission Rate (%),\
        Commission Amount,Currency,Status,Customer Email,Converted At";
    let header = header(standard, "Coupon Code,Link,Refunded Amount", columns);
    let (mut csv, mut selection) =
        (dated(cx, "orders-export", &header)?, tributary_app::orders::export(cx, filter).await?);
    while let Some(chunk) = selection.next_chunk_of(cx, without_details).await? {
        let linked = chunk.iter().filter_map(|order| order.link_id).filter(|_| columns == Columns::All);
        let slugs = tracking::links::slugs(cx, linked.collect()).await?;
        for OrderDetail { order, affiliate } in tributary_app::orders::with_affiliates(cx, chunk).await? {
            let (currency, profile) = (order.sale.currency, affiliate.unwrap_or_default().profile);
            let money = |amount| currency.fix(amount).to_string();
            let link = order.link_id.and_then(|id| slugs.get(&id)).map(|slug| cx.url(&format!("/r/{slug}")));
            let further = [or_blank(order.coupon_code.as_ref()), or_blank(link), money(order.refunded())];
            let sale = order.sale;
            let standard = [
                sale.order_id,
                profile.name,
                profile.referral_code,
                money(sale.subtotal),
                money(sale.discount_applied),
                money(sale.tax),
                money(sale.order_total),
                printed_rate(order.price.rate).to_string(),
                money(order.commission),
                currency.to_string(),
                order.status.to_string(),
                or_blank(sale.customer.email),
                sale.converted_at.plain(),
            ];
            csv.row(standard.into_iter().chain(further.into_iter().filter(|_| columns == Columns::All)))?;
        }
    }
    if selection.is_truncated {
        let most = limits::EXPORTED_ORDERS;
        let warning =
            format!("This file holds only the first {most} orders. Narrow the dates to get the rest.");
        csv.cut(cx, &format!("first-{most}"), warning);
    }
    Ok(csv)
}

#[derive(Clone, Debug, Default)]
pub struct LinksWanted {
    pub filter: LinkFilter,
    pub batch_id: Option<BatchId>,
    /// From 1.
    pub part: usize,
}

impl Input for LinksWanted {
    fn read(&mut self, f: &Fields) {
        self.filter.read(f);
        f.nullable(
            "batch_id",
            id().about("The links that this batch made, in place of the filters."),
            &mut self.batch_id,
        );
        self.part = 1;
        let part = integer(1, limits::EXAMINED_ROWS).about("Which 10,000 links, counted from 1.");
        f.optional("part", part, &mut self.part);
        if self.batch_id.is_some() {
            for other in ["affiliate_id", "is_active", "campaign", "search", "sort", "direction"] {
                f.ignore(other, "With batch_id, no other filter applies.");
            }
        }
    }
}

#[boxed]
pub async fn links(cx: &Cx, LinksWanted { filter, batch_id, part }: &LinksWanted) -> Result<Csv> {
    let columns = "Affiliate ID,Affiliate,Email,Campaign,Tracking URL,Coupon Code,Destination URL,Active";
    let mut csv = dated(cx, "links-export", columns)?;
    let (mut selection, parts) = tracking::links::export(cx, filter, *batch_id, *part).await?;
    csv.announce("x-export-parts", parts);
    if parts > 1 {
        csv.cut(cx, &format!("part-{part}-of-{parts}"), format!("This file is part {part} of {parts}."));
    }
    while let Some(chunk) = selection.next_chunk(cx).await? {
        let (owners, codes) = futures::try_join!(
            tributary_app::affiliates::by_id(cx, chunk.iter().map(|link| link.affiliate_id).collect()),
            coupons::codes(cx, chunk.iter().filter_map(|link| link.details.discount_code_id).collect()),
        )?;
        for link in chunk {
            let Some(owner) = owners.get(&link.affiliate_id).filter(|it| !it.is_deleted()) else { continue };
            let details = link.details;
            csv.row([
                owner.id.to_string(),
                owner.profile.name.clone(),
                owner.profile.email.clone(),
                or_blank(details.campaign),
                cx.url(&format!("/r/{}", details.slug)),
                or_blank(details.discount_code_id.and_then(|id| codes.get(&id))),
                details.destination_url,
                details.is_active.to_string(),
            ])?;
        }
    }
    Ok(csv)
}

#[boxed]
pub async fn discount_codes(cx: &Cx, filter: &CouponFilter) -> Result<Csv> {
    let columns = "Code,Type,Value,Min Order,Max Uses,Expires At,Affiliate ID,External ID,Active";
    let (mut csv, mut selection) =
        (dated(cx, "discount-codes-export", columns)?, coupons::export(cx, filter).await?);
    while let Some(chunk) = selection.next_chunk(cx).await? {
        for coupon in chunk {
            let (discount, currency) = (coupon.discount, cx.business.currency);
            csv.row([
                coupon.code,
                discount.kind.to_string(),
                discount.kind.text(discount.value, currency).0.to_string(),
                or_blank(discount.min_order.map(|amount| currency.fix(amount))),
                or_blank(discount.max_uses),
                time(discount.expires_at),
                or_blank(coupon.affiliate_id),
                or_blank(coupon.external_id),
                coupon.is_active.to_string(),
            ])?;
        }
    }
    Ok(csv)
}
