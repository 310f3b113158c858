//! Changing where an affiliate's mail and money go.

use super::*;

const EDIT: &str = "/dashboard/affiliates/1/edit";

async fn account(it: &Stocked) -> Value {
    it.api("/v1/affiliates/1?expand=payoutMethod").await["payoutMethod"]["details"]["email"].take()
}

#[tokio::test]
async fn a_change_that_they_did_not_make_is_mailed_to_their_old_address() {
    let it = Stocked::start().await;
    it.app.take_mail();
    let change = json!({"email": "other@example.com", "payout_details": {"email": "elsewhere@pay.example"}});

    it.shop.patch("/v1/affiliates/1", json!({"email": "JANE@example.com", "name": "Jane D."})).await.is(200);
    it.shop.patch("/v1/affiliates/1", change).await.is(200);
    it.shop.delete("/v1/affiliates/1").await.is(204);

    let [mail] = &delivered(&it.app).await[..] else { panic!("not just one mail") };
    assert_eq!(mail.to, "JANE@example.com");
    assert!(mail.subject.ends_with("changed your email and payout details"), "{}", mail.subject);
    assert!(
        mail.text.contains("New email: o***@e***.com\nPayout method: paypal\nAccount: e***@p***.example")
    );
}

#[tokio::test]
async fn their_own_change_is_logged_as_theirs_and_neither_it_nor_an_erasure_is_mailed() {
    let it = Stocked::start().await;
    let jane = Browser::affiliate(&it.shop, &it.jane).await;
    jane.submit("/portal/account", "account", &[("payout_details.email", "new@pay.example")]).await.done();

    jane.submit(link_in(delivered(&it.app).await.last().unwrap()), "enter", &[]).await.done();

    let change =
        json!({"field": "payout_details.email", "from": "j***@p***.example", "to": "n***@p***.example"});
    assert_has(
        &entries(&it.shop, "").await[0],
        json!({"actor": {"type": "affiliate", "id": "1"}, "changes": [change]}),
    );
    it.shop.post("/v1/erasures", json!({"email": "jane@example.com"})).await.is(202);
    assert_eq!(delivered(&it.app).await.len(), 0);
}

#[tokio::test]
async fn a_manager_edits_all_else_and_the_details_stay_whole() {
    let it = Stocked::start().await;
    let manager = signed_in(&it.shop, "manager").await;
    let form = manager.open(EDIT).await.shows("Only an owner can change their email").form("affiliate");

    for forged in [("email", "thief@example.com"), ("payout_method", "manual")] {
        manager.send(&form.clone().forge(&[forged])).await.is(403).shows("A manager cannot change");
    }
    manager.send(&form.fill(&[("name", "Jane Doe")])).await.done().shows("j***@p***.example");

    assert_eq!(account(&it).await, "jane@pay.example");
    assert_has(&it.api("/v1/affiliates/1").await, json!({"name": "Jane Doe", "email": "jane@example.com"}));
}

#[tokio::test]
async fn a_managers_import_adds_affiliates_and_redirects_nobody() {
    use tributary_app::integrations::imports;
    use tributary_domain::integrations::import::{ImportKind, ImportOptions};
    let it = Stocked::start().await;
    let file = b"name,email,paypal_email\nJane,jane@example.com,thief@pay.example\nKim,kim@example.com,kim@pay.example\n";
    let options = ImportOptions { update_existing: true, ..ImportOptions::default() };

    for (role, counts, stored) in
        [("manager", [1, 0, 1], "jane@pay.example"), ("owner", [0, 1, 0], "thief@pay.example")]
    {
        let cx = context(&it.shop, role).await;
        let id = imports::start_with(&cx, ImportKind::Affiliates, file, &options).await.unwrap().id;
        let told = delivered(&it.app).await.iter().filter(|mail| mail.to == "jane@example.com").count();

        let state = imports::get(&cx, id).await.unwrap();
        assert_eq!([state.created_count, state.updated_count, state.error_count], counts, "{role}");
        assert!(state.errors.iter().all(|error| error.message.starts_with("A manager cannot change")));
        assert_eq!((account(&it).await, told as u64), (json!(stored), state.updated_count));
        assert_eq!(
            entries(&it.shop, "subject_type=affiliate").await[0]["actor"]["name"],
            format!("The {role}")
        );
    }
}
