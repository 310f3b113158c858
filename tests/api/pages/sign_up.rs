//! Public sign-up.

use super::browser::*;
use super::stocked::Stocked;
use crate::support::*;

const JOIN: &str = "/affiliate/join?business=shop";
const BOB: Typed<'static> = &[("name", "Bob"), ("email", "bob@example.com")];

#[tokio::test]
async fn an_applicant_waits_in_the_chosen_program_and_chooses_nothing_else() {
    let it = Stocked::start().await;
    let visitor = Browser::new(&it.app);
    let form = visitor.open(&format!("{JOIN}&program=creators")).await.form("join").fill(BOB).forge(&[
        ("status", "active"),
        ("program_id", "default"),
        ("referral_code", "JANE"),
        ("commission_rate", "90"),
        ("group_id", "1"),
        ("payout_method", "paypal"),
        ("payout_details.email", "bob@pay.example"),
    ]);

    visitor.send(&form).await.done();

    it.app.settle().await;
    let applicant = json!({
        "name": "Bob", "status": "pending", "program_id": "creators", "commission_rate": null,
        "group_id": null,
    });
    assert_has(&it.api("/v1/affiliates").await["items"], json!([applicant, {"id": 1}]));
    assert_ne!(it.api("/v1/affiliates").await["items"][0]["payout_method"], "paypal");
    assert!(!visitor.is_signed_in("/portal").await);
}

#[tokio::test]
async fn neither_sign_up_nor_sign_in_reveals_who_is_enrolled() {
    let it = Stocked::start().await;
    let (visitor, before) = (Browser::new(&it.app), it.api("/v1/affiliates/1").await);
    for (path, name) in [("/portal?business=shop", "sign-in"), (JOIN, "join")] {
        let form = visitor.open(path).await.form(name).forge(&[("name", "Mallory")]);
        let mut seen = Vec::new();
        for email in ["JANE@example.com", "nobody@example.com"] {
            let page = visitor.send(&form.clone().fill(&[("email", email)])).await.done();
            let headers: Vec<String> = page.first.headers.keys().map(ToString::to_string).collect();
            seen.push((headers, page.path, page.first.text, page.last.text));
        }
        assert_eq!(seen[0], seen[1]);
    }
    assert_eq!(it.api("/v1/affiliates/1").await, before);
}

#[tokio::test]
async fn sign_up_is_closed_while_it_is_off_or_the_program_is_not_active() {
    let it = Stocked::start().await;
    let visitor = Browser::new(&it.app);
    for (program, path, change, status) in [
        ("creators", "/affiliate/programs/creators", json!({"status": "paused"}), 404),
        ("default", "/v1/settings", json!({"allow_self_registration": false}), 403),
    ] {
        let address = format!("{JOIN}&program={program}");
        let form = visitor.open(&address).await.form("join").fill(BOB);

        it.shop.put(path, change).await.is(200);

        assert!(visitor.open(&address).await.is(status).forms().is_empty());
        visitor.send(&form).await.is(status);
    }
    for unknown in ["/affiliate/join", "/affiliate/join?business=nobody"] {
        visitor.open(unknown).await.is(404);
    }
    it.app.settle().await;
    assert_eq!(it.shop.column("/v1/affiliates", "id").await, json!([1]));
}

#[tokio::test]
async fn a_refused_application_keeps_what_was_typed() {
    let it = Stocked::start().await;
    let typed = [("name", " "), ("email", "bob@"), ("company_name", "Bob & Sons")];

    let page = Browser::new(&it.app).submit(JOIN, "join", &typed).await.is(422).refuses(&["name", "email"]);

    let form = page.form("join");
    assert_eq!(typed.map(|(name, _)| (name, form.value(name))), typed);
}
