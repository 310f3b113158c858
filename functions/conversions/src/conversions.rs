use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::commissions::leads::{self, SignUp};
use tributary_app::orders::conversions;
use tributary_app::tracking::clicks::{self, ClickReport};
use tributary_app::views::{LeadView, OrderView};
use tributary_app::{Result, orders};
use tributary_domain::accounts::Permission::{ConversionsWrite, OrdersRead};
use tributary_domain::orders::{Conversion, RefundRequest};
use tributary_web::{Body, Call, Created, Data, Made, Route};

pub fn routes() -> Vec<Route> {
    vec![
        Route::new("POST /v1/conversions", ConversionsWrite, "Report an order", convert)
            .explained(
                "Send every order with whatever evidence you have: an unknown code or an expired click is \
                 no error, and an order that names nobody is stored without an affiliate. The same \
                 `order_id` again answers 200 with the stored order, or 409 `ORDER_CONFLICT` if its total \
                 or currency differs.",
            )
            .example(
                r#"{
                    "order_id": "1001",
                    "subtotal": "80.00",
                    "tax": "6.40",
                    "currency": "USD",
                    "referral_code": "JANE",
                    "customer": {"id": "42", "email": "pat@example.com"}
                }"#,
            ),
        Route::new("POST /v1/conversions/refund", ConversionsWrite, "Report a refund", refund)
            .explained(
                "Takes back the refunded share of the commission, even after a payout. A refund that names \
                 no amount, tax, shipping or lines is for all that is left. A repeated `refund_id` changes \
                 nothing.",
            )
            .example(r#"{"order_id": "1001", "refund_id": "r1", "amount": "20.00"}"#),
        Route::new("POST /v1/leads", ConversionsWrite, "Tie a sign-up to an affiliate", lead)
            .explained(
                "The customer's later order is then credited without a click or a code, within the \
                 program's `leadWindowDays`. The first tie stands. Evidence that names nobody stores \
                 nothing, and gets a null `affiliate_id`.",
            )
            .example(r#"{"customer": {"id": "42", "email": "pat@example.com"}, "referral_code": "JANE"}"#),
        Route::new("POST /v1/clicks", ConversionsWrite, "Record a click from a server or an app", click)
            .explained(
                "Name a link by `slug` or an affiliate by `referral_code`, and keep the `click_id` for the \
                 order. Pass on the visitor's own `ip_address` and `user_agent`: a visitor counts once per \
                 link and UTC hour, and with neither each call is a new visitor.",
            )
            .example(r#"{"referral_code": "JANE", "landing_page": "https://shop.example/tea"}"#),
    ]
}

async fn convert(call: Call, Body(conversion): Body<Conversion>) -> Result<Made<OrderView>> {
    let (order, is_new) = conversions::record(&call, &conversion).await?;
    Ok(Made::of(is_new, OrderView::from(order).within(&call.sight(OrdersRead))))
}

async fn refund(call: Call, Body(request): Body<RefundRequest>) -> Result<Data<OrderView>> {
    Ok(Data::new(OrderView::from(orders::refund(&call, &request).await?).within(&call.sight(OrdersRead))))
}

async fn lead(call: Call, Body(sign_up): Body<SignUp>) -> Result<Made<LeadView>> {
    let (lead, is_new) = leads::record(&call, &sign_up).await?;
    Ok(Made::of(
        is_new,
        LeadView::new(lead.as_ref(), sign_up.referral.customer).within(&call.sight(OrdersRead)),
    ))
}

#[derive(Serialize, JsonSchema)]
struct NewClick {
    /// Send it with the visitor's order or lead, as `click_id`. It can be used at once.
    click_id: String,
}

async fn click(call: Call, Body(report): Body<ClickReport>) -> Result<Created<NewClick>> {
    Ok(Created::new(NewClick { click_id: clicks::report(&call, &report).await? }))
}
