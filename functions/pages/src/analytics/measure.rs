//! What a chart or a column shows.

use tributary_domain::Decimal;
use tributary_domain::facts::Measures;
use tributary_domain::money::Currency;
use tributary_domain::names::Named;

use crate::prelude::*;

tributary_domain::named! {
    pub enum Measure {
        Clicks = "clicks",
        Leads = "leads",
        Customers = "customers",
        Orders = "orders",
        Revenue = "revenue",
        Commission = "commission",
        ConversionRate = "conversion_rate",
        Epc = "epc",
    }
}

impl Measure {
    pub fn label(self) -> String {
        if self == Self::Epc { "Earned per click".into() } else { sentence(self) }
    }

    /// Links that chart and rank by each, and lead back to the element `anchor`.
    pub fn picker(v: &PageRequest, chosen: Option<Self>, anchor: &str) -> Markup {
        switch(Self::ALL.iter().map(|&it| {
            let address = v.query.clone().without(&["measure"]).with("measure", it).at(&v.path);
            (it.label(), format!("{address}#{anchor}"), Some(it) == chosen)
        }))
    }

    pub fn of(self, measures: &Measures, currency: Currency) -> Decimal {
        match self {
            Self::Clicks => measures.clicks.into(),
            Self::Leads => measures.leads.into(),
            Self::Customers => measures.customers.into(),
            Self::Orders => measures.orders.into(),
            Self::Revenue => measures.revenue,
            Self::Commission => measures.commission,
            Self::ConversionRate => measures.conversion_rate(),
            Self::Epc => measures.earnings_per_click(currency),
        }
    }

    pub fn text(self, value: Decimal, currency: Currency) -> String {
        match self {
            Self::Clicks | Self::Leads | Self::Customers | Self::Orders => number(value),
            Self::Revenue | Self::Commission => money(currency, value),
            Self::ConversionRate => percent(value),
            Self::Epc if value.abs() >= Decimal::ONE => money(currency, value),
            Self::Epc => format!("{} {currency}", number(value)),
        }
    }

    /// A share of no clicks is not 0.
    pub fn shown(self, measures: &Measures, currency: Currency) -> String {
        let is_known = measures.clicks > 0 || !matches!(self, Self::ConversionRate | Self::Epc);
        or_dash(is_known.then(|| self.text(self.of(measures, currency), currency)))
    }
}
