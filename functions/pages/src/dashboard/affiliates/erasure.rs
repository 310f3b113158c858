//! Erasing a person by their email, whether they are an affiliate or a customer.

use tributary_app::affiliates::erasure;
use tributary_domain::input::{boolean, email};
use tributary_domain::inputs;

use super::ROOT;
use crate::prelude::*;

inputs! {
    struct Request {
        email: String = required(email()),
        confirmation: bool = required(boolean().check(|is_ticked| *is_ticked, "box must be ticked")),
    }
}

pub fn route() -> PageRoute {
    PageRoute::new("/dashboard/affiliates/erase", &[AffiliatesWrite], show).on(
        "erase",
        &[AffiliatesWrite],
        erase,
    )
}

async fn show(v: PageRequest) -> Result<Answer> {
    let f = v.blank_form("erase");
    let fields = html! {
        (f.email("email", "Their email").required())
        (f.check("confirmation", "I understand that this cannot be undone"))
    };
    Screen::new("Erase a person's data").actions(v.offer(ROOT, "Cancel")).show(panel(html! {
        p {
            "This removes their name, email, phone, addresses and payout details from every record that "
            "holds them, as an affiliate or as a customer. Amounts stay, so your books still add up."
        }
        (f.post("Erase their data", fields))
    }))
}

async fn erase(v: PageRequest) -> Result<Answer> {
    let request: Request = v.parse()?;
    erasure::start(&v, &request.email).await?;
    v.back("Whatever is held under this email is being erased.")
}
