//! A sale as a shop reports it.

use crate::commissions::{Claims, Sale};
use crate::input::{
    Fields, Input, boolean, currency, exchange_rate, identifier, ip_address, is_no_id, list, metadata,
    object, past_time, time, trimmed,
};
use crate::limits;

/// A sale with its evidence.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Conversion {
    pub sale: Sale,
    pub claims: Claims,
    /// Whether the request said `paid: true`. Only that marks an unpaid order paid.
    pub says_paid: bool,
}

impl Conversion {
    fn read_all_but_id(&mut self, f: &Fields) {
        let sale = &mut self.sale;
        sale.currency = f.currency();
        f.optional(
            "currency",
            currency()
                .about("The ISO 4217 code of the amounts and the commission. By default the business's."),
            &mut sale.currency,
        );
        f.use_currency(sale.currency);
        f.nullable(
            "exchange_rate",
            exchange_rate().about(
                "Units of the business's currency for one unit of the order's, to convert the amounts in \
                 rules. By default the rate in `/v1/settings/exchange-rates`.",
            ),
            &mut sale.exchange_rate,
        );
        sale.read_amounts(f);
        f.optional(
            "line_items",
            list(object(), 0, limits::LINE_ITEMS).about(
                "What was bought, for product rules and refunds by item. The lines share the subtotal \
                 after discount in proportion to their totals.",
            ),
            &mut sale.line_items,
        );
        f.nested("customer", &mut sale.customer);
        f.about("customer", "The buyer, by whom leads, repeat orders and self-referrals are recognised.");
        f.nullable(
            "ip_address",
            ip_address()
                .about("The customer's address, not your server's, for the `fraud.blockSameIP` guard."),
            &mut sale.ip_address,
        );
        f.nullable(
            "subscription_id",
            identifier().about(
                "The shop's own id for the subscription. Later orders with it go to the affiliate of the \
                 first, with no other evidence. `0` is no id.",
            ),
            &mut sale.subscription_id,
        );
        sale.subscription_id.take_if(|id| is_no_id(id));
        f.optional(
            "is_proration",
            boolean().about(
                "Whether this is a charge for a change of plan, which earns percentages and no flat \
                 amounts. By default false.",
            ),
            &mut sale.is_proration,
        );
        (sale.provider, sale.paid, sale.converted_at) = ("api".into(), true, f.now());
        f.optional(
            "provider",
            trimmed(100)
                .about("Your name for where the order came from, which flows can test. By default `api`."),
            &mut sale.provider,
        );
        f.optional(
            "paid",
            boolean().about(
                "Whether the customer has paid, by default true. To mark an unpaid order paid, send it \
                 again with `true`.",
            ),
            &mut sale.paid,
        );
        self.says_paid = sale.paid && f.has("paid");
        f.nullable(
            "metadata",
            metadata().about("A JSON object of your own, of up to 16 KiB, which is kept with the order."),
            &mut sale.metadata,
        );
        f.optional(
            "converted_at",
            past_time().about(
                "When the sale took place, by default now and at most 5 minutes ahead. Attribution \
                 windows, holds and reports go by it.",
            ),
            &mut sale.converted_at,
        );
        sale.period_start = sale.converted_at;
        f.optional(
            "period_start",
            time().about(
                "When the billing period that this pays for starts, which `recurring.months` is measured \
                 by. By default `converted_at`.",
            ),
            &mut sale.period_start,
        );
        f.lenient(
            "order_name",
            trimmed(limits::TEXT_CHARS)
                .about("What people call the order, such as `#1001`. A search finds it by this."),
            &mut sale.name,
        );
        sale.traffic.read_own(f);
        self.claims.read(f);
    }
}

impl Input for Conversion {
    fn read(&mut self, f: &Fields) {
        f.required(
            "order_id",
            identifier().about(
                "The shop's own id for the order. Sending it again returns the stored order, or a 409 if \
                 the total or currency differs.",
            ),
            &mut self.sale.order_id,
        );
        self.read_all_but_id(f);
    }
}

/// A conversion that is only priced, so it needs no `order_id`.
#[derive(Clone, Debug, Default)]
pub struct Preview(pub Conversion);

impl Input for Preview {
    fn read(&mut self, f: &Fields) {
        f.optional(
            "order_id",
            identifier().about("The shop's own id for the order. A preview needs none, and only echoes it."),
            &mut self.0.sale.order_id,
        );
        self.0.read_all_but_id(f);
    }
}
