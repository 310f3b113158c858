//! Finding and summing orders.

use std::collections::HashSet;

use tributary_domain::accounts::Permission::OrdersRead;
use tributary_domain::denial::Denial;
use tributary_domain::ids::AffiliateId;
use tributary_domain::input::{Fields, Input, boolean, choice, currency, id, trimmed};
use tributary_domain::money::{Currency, DecimalNumber};
use tributary_domain::names::Named;
use tributary_domain::orders::{Order, OrderStatus};
use tributary_domain::reports::DayFilter;
use tributary_domain::tally::{Metric, Scope};
use tributary_domain::{limits, named};
use tributary_store::keys;
use tributary_store::records::OrderRow;

use super::OrderDetail;
use crate::runtime::listing::{Listing, Selection, SortKey, mentions};
use crate::runtime::paging::{Page, Paging, Sorting};
use crate::runtime::totals::{self, Currencies};
use crate::{Cx, Result, affiliates, boxed};

named! {
    pub enum OrderSort {
        ConvertedAt = "converted_at",
        OrderId = "order_id",
        OrderTotal = "order_total",
        CommissionAmount = "commission_amount",
        Status = "status",
    }
}

#[derive(Clone, Default)]
pub struct OrderFilter {
    /// In lowercase.
    pub search: Option<String>,
    pub status: Option<OrderStatus>,
    pub affiliate_id: Option<AffiliateId>,
    /// Whether the order has an affiliate.
    pub attributed: Option<bool>,
    pub currency: Option<Currency>,
    /// Whether the order has a flag.
    pub flagged: Option<bool>,
    pub days: DayFilter,
    pub sorting: Sorting<OrderSort>,
}

/// Cursors are signed over this text, so a filter that release 1 lacked shows only when it is set.
impl std::fmt::Debug for OrderFilter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { search, status, affiliate_id, attributed, currency, flagged, days, sorting } = self;
        let mut text = f.debug_struct("OrderFilter");
        text.field("search", search).field("status", status).field("affiliate_id", affiliate_id);
        text.field("days", days).field("sorting", sorting);
        if attributed.is_some() || currency.is_some() {
            text.field("attributed", attributed).field("currency", currency);
        }
        if flagged.is_some() {
            text.field("flagged", flagged);
        }
        text.finish()
    }
}

impl Input for OrderFilter {
    fn read(&mut self, f: &Fields) {
        f.nullable(
            "search",
            trimmed(limits::TEXT_CHARS)
                .map(|text| text.to_lowercase())
                .about(
                    "Text to find in the shop's order id or name, the coupon or the affiliate's name, in any case. \
                     A customer's email must be whole.",
                ),
            &mut self.search,
        );
        f.nullable(
            "flagged",
            boolean().about("True keeps the orders that have a flag, and false those that have none."),
            &mut self.flagged,
        );
        f.filter(
            "status",
            choice().about(
                "Keeps the orders in this status. By default `all`, or `pending` with `flagged=true`.",
            ),
            &mut self.status,
        );
        if self.flagged == Some(true) && !f.has("status") {
            self.status = Some(OrderStatus::Pending);
        }
        f.nullable(
            "affiliate_id",
            id().about("Keeps the orders credited to this affiliate. An unknown id is a 422."),
            &mut self.affiliate_id,
        );
        f.nullable(
            "attributed",
            boolean().about("True keeps the orders that have an affiliate, and false those that have none."),
            &mut self.attributed,
        );
        // Elsewhere `currency` only chooses what the sums cover, so here it filters only when asked to.
        let mut is_filter = false;
        f.optional(
            "currency_only",
            boolean().about("Whether to keep only the orders in `currency`. By default false."),
            &mut is_filter,
        );
        self.currency = is_filter.then(|| f.currency());
        let rule =
            currency().about("With `currency_only`, the ISO 4217 code to keep. By default the business's.");
        if is_filter {
            f.optional("currency", rule.map(Some), &mut self.currency);
        } else {
            f.unused("currency", rule, "This filters orders only with currency_only=true.");
        }
        self.days.read(f);
        self.sorting.read(f);
    }
}

pub(super) async fn check_affiliate(cx: &Cx, filter: Option<AffiliateId>) -> Result<()> {
    if let Some(id) = filter
        && cx.table().get(keys::affiliate(cx.t, id)).await?.is_none()
    {
        return Err(Denial::invalid("affiliate_id", "There is no affiliate with this id.").into());
    }
    Ok(())
}

impl OrderFilter {
    async fn listing(&self, cx: &Cx) -> Result<Listing<'_, OrderRow>> {
        check_affiliate(cx, self.affiliate_id).await?;
        let collection = match (self.affiliate_id, self.status) {
            (Some(affiliate), _) => keys::orders_of(cx.t, affiliate),
            (None, Some(status)) => keys::orders_by_status(cx.t, status),
            (None, None) => keys::orders(cx.t),
        };
        let mut listing = Listing::of(collection).within(self.days).going(self.sorting.direction);
        let needs_new_rows = self.search.is_some() || self.currency.is_some();
        if needs_new_rows {
            listing = listing.renewing(OrderRow::RENEWAL);
        }
        let is_narrowed = needs_new_rows || self.attributed.is_some() || self.flagged.is_some();
        if is_narrowed || self.affiliate_id.is_some() && self.status.is_some() {
            let mut named = HashSet::new();
            if let Some(text) = &self.search {
                named.extend(affiliates::matching(cx, None, |row| mentions(text, &[&row.name])).await?);
            }
            let email = self.search.as_ref().filter(|text| text.contains('@'));
            let people = email.map(|email| cx.keyring().mailboxes(email)).unwrap_or_default();
            listing = listing.keeping(move |row: &OrderRow| {
                let is_named = row.affiliate.is_some_and(|id| named.contains(&id))
                    || row.person.as_ref().is_some_and(|person| people.contains(person));
                let [name, coupon] = [&row.name, &row.coupon].map(|text| text.as_deref().unwrap_or_default());
                self.status.is_none_or(|status| row.status == status)
                    && self.attributed.is_none_or(|attributed| row.affiliate.is_some() == attributed)
                    && self.currency.is_none_or(|currency| row.currency == Some(currency))
                    && self.flagged.is_none_or(|flagged| row.is_flagged == flagged)
                    && self
                        .search
                        .as_ref()
                        .is_none_or(|text| is_named || mentions(text, &[&row.order_id, name, coupon]))
            });
        }
        Ok(match self.sorting.by {
            OrderSort::ConvertedAt => listing,
            OrderSort::OrderId => listing.sorted_by(|row| SortKey::text(&row.order_id)),
            OrderSort::OrderTotal => listing.sorted_by(|row| SortKey::Number(Some(row.total))),
            OrderSort::CommissionAmount => listing.sorted_by(|row| SortKey::Number(Some(row.commission))),
            OrderSort::Status => listing.sorted_by(|row| SortKey::text(row.status.name())),
        })
    }
}

#[boxed]
pub async fn with_affiliates(cx: &Cx, orders: Vec<Order>) -> Result<Vec<OrderDetail>> {
    let affiliates =
        affiliates::by_id(cx, orders.iter().filter_map(|order| order.affiliate_id).collect()).await?;
    Ok(orders
        .into_iter()
        .map(|order| OrderDetail {
            affiliate: order.affiliate_id.and_then(|id| affiliates.get(&id).cloned()),
            order,
        })
        .collect())
}

#[boxed]
pub async fn list(cx: &Cx, filter: &OrderFilter, paging: &Paging) -> Result<Page<OrderDetail>> {
    cx.require_unless_own(OrdersRead, filter.affiliate_id)?;
    let counts = totals::within_but_clicks(
        cx,
        &filter.affiliate_id.map_or(Scope::Business, Scope::Affiliate),
        filter.days,
    )
    .await?;
    let statuses =
        OrderStatus::ALL.iter().filter(|status| filter.status.is_none_or(|wanted| wanted == **status));
    let total = counts.count_all(statuses.map(|status| Metric::Orders(*status)));
    let Page { items, meta } = filter.listing(cx).await?.counted(total).page(cx, filter, paging).await?;
    Ok(Page { items: with_affiliates(cx, items).await?, meta })
}

#[boxed]
pub async fn export(cx: &Cx, filter: &OrderFilter) -> Result<Selection<Order>> {
    cx.require(OrdersRead)?;
    filter.listing(cx).await?.select(cx, limits::EXPORTED_ORDERS).await
}

#[derive(Clone, Debug, serde::Serialize, schemars::JsonSchema)]
pub struct OrderStats {
    /// Orders in every status and currency, with or without an affiliate.
    pub total_orders: u64,
    /// The sum of `order_total` in every status, before refunds, in major units of `currency`.
    pub total_revenue: DecimalNumber,
    /// What has been refunded of those orders, in major units of `currency`.
    pub total_refunded: DecimalNumber,
    /// Commission after refunds, in major units of `currency`. Rejected orders count too.
    pub total_commission: DecimalNumber,
    /// The part of `total_commission` that awaits approval.
    pub pending_commission: DecimalNumber,
    /// The part of `total_commission` that is approved, whether or not it has been paid out.
    pub approved_commission: DecimalNumber,
    #[serde(flatten)]
    pub currencies: Currencies,
}

#[boxed]
pub async fn stats(cx: &Cx, days: DayFilter, currency: Currency) -> Result<OrderStats> {
    cx.require(OrdersRead)?;
    let (counts, all_time) = futures::try_join!(
        totals::within_but_clicks(cx, &Scope::Business, days),
        totals::all_time_but_clicks(cx, &Scope::Business)
    )?;
    Ok(OrderStats {
        total_orders: counts.orders(),
        total_revenue: currency.number(counts.get(Metric::Revenue(currency))),
        total_refunded: currency.number(counts.get(Metric::Refunded(currency))),
        total_commission: currency.number(counts.commission(OrderStatus::ALL, currency)),
        pending_commission: currency.number(counts.commission(&[OrderStatus::Pending], currency)),
        approved_commission: currency.number(counts.commission(&[OrderStatus::Approved], currency)),
        currencies: Currencies::new(cx, currency, &all_time),
    })
}
