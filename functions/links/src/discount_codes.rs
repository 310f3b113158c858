use schemars::JsonSchema;
use serde::Serialize;
use tributary_app::Result;
use tributary_app::runtime::paging::{Page, Paging};
use tributary_app::runtime::throttle::RateGroup;
use tributary_app::tracking::coupons::{self, CouponFilter};
use tributary_app::views::CouponView;
use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite, ConversionsWrite};
use tributary_domain::input::{amount, identifier};
use tributary_domain::money::DecimalText;
use tributary_domain::tracking::{Coupon, CouponRefusal};
use tributary_domain::{Decimal, inputs};
use tributary_web::{Access, Body, Call, Created, Csv, Data, NoContent, Patch, Query, Route, exports};

pub fn routes() -> Vec<Route> {
    let checkouts = Access(vec![AffiliatesRead, ConversionsWrite]);
    vec![
        Route::new("GET /v1/discount-codes", AffiliatesRead, "List discount codes", list),
        Route::new("POST /v1/discount-codes", AffiliatesWrite, "Create a discount code", create)
            .explained(
                "An order that carries the code is credited to `affiliate_id`. Tributary does not create \
                 the code in your shop.",
            )
            .example(r#"{"code": "JANE10", "type": "percentage", "value": 10, "affiliate_id": 1}"#),
        Route::new(
            "GET /v1/discount-codes/export",
            AffiliatesRead,
            "Export discount codes for the shop",
            export,
        )
        .limited_as(RateGroup::Export),
        Route::new("POST /v1/discount-codes/validate", checkouts, "Check a code at checkout", validate)
            .explained(
                "A code that cannot be used is still a 200, with a `reason`. Checking does not use the code \
                 up.",
            )
            .example(r#"{"code": "JANE10", "amount": "80.00"}"#),
        Route::new("GET /v1/discount-codes/{id}", AffiliatesRead, "Read a discount code", show),
        Route::new("PATCH /v1/discount-codes/{id}", AffiliatesWrite, "Change a discount code", update)
            .example(r#"{"value": 15, "max_uses": 100}"#),
        Route::new("DELETE /v1/discount-codes/{id}", AffiliatesWrite, "Delete a discount code", delete),
    ]
}

async fn list(
    call: Call,
    Query((filter, paging)): Query<(CouponFilter, Paging)>,
) -> Result<Data<Page<CouponView>>> {
    Ok(Data::new(coupons::list(&call, &filter, &paging).await?.map(|coupon| CouponView::new(&call, coupon))))
}

async fn create(call: Call, Body(coupon): Body<Coupon>) -> Result<Created<CouponView>> {
    Ok(Created::new(CouponView::new(&call, coupons::create(&call, coupon).await?)))
}

async fn export(call: Call, Query((filter, mark)): Query<(CouponFilter, exports::Mark)>) -> Result<Csv> {
    Ok(exports::discount_codes(&call, &filter).await?.marked(mark.bom))
}

async fn show(call: Call, (): ()) -> Result<Data<CouponView>> {
    Ok(Data::new(CouponView::new(&call, coupons::get(&call, call.id()?).await?)))
}

async fn update(call: Call, Patch(edit): Patch<Coupon>) -> Result<Data<CouponView>> {
    Ok(Data::new(CouponView::new(&call, coupons::update(&call, call.id()?, &edit).await?)))
}

async fn delete(call: Call, (): ()) -> Result<NoContent> {
    coupons::delete(&call, call.id()?).await.map(|()| NoContent)
}

inputs! {
    struct CouponCheck {
        code: String = required(identifier().about("What the customer typed, in any case.")),
        amount: Decimal = required(amount()
            .about("The sum to discount, in major units of the business's currency.")),
    }
}

#[derive(Serialize, JsonSchema)]
struct Validation {
    /// Whether the code can be used on this amount now.
    valid: bool,
    /// Why it cannot. Null if it is valid.
    reason: Option<CouponRefusal>,
    /// What to take off, in major units of the business's currency. 0 if the code is not valid.
    discount_amount: DecimalText,
}

async fn validate(call: Call, Body(checkout): Body<CouponCheck>) -> Result<Data<Validation>> {
    let outcome = coupons::validate(&call, &checkout.code, checkout.amount).await?;
    let discount_amount = call.business.currency.text(outcome.unwrap_or_default());
    Ok(Data::new(Validation { valid: outcome.is_ok(), reason: outcome.err(), discount_amount }))
}
