//! Groups of affiliates.

use super::shapes::*;
use crate::support::*;

const GROUPS: &str = "/v1/program/groups";

/// Returns the group and its path.
async fn create(shop: &Shop, fields: Value) -> (Value, String) {
    let group = saying(shop.post(GROUPS, fields).await, 201, "Created");
    let path = format!("{GROUPS}/{}", group["id"]);
    (group, path)
}

#[tokio::test]
async fn a_group_is_created_listed_changed_and_deleted() {
    let shop = TestApp::start().await.shop().await;
    let fields =
        json!({"name": "Gold", "description": "Top", "commission": {"type": "percentage", "value": 22.5}});
    let (gold, path) = create(&shop, fields.clone()).await;
    let (plain, _) = create(&shop, json!({"name": "Plain"})).await;

    assert_has(&gold, fields);
    assert_has(&plain, json!({"description": null, "commission": null}));
    assert_eq!(shop.read(&path).await, gold);
    assert_has(&shop.read(GROUPS).await, json!({"items": [plain, gold], "meta": {"total": 2}}));

    let change = json!({"description": null, "commission": {"type": "flat", "value": 4}});
    assert_has(&shop.patch(&path, change.clone()).await.data(200), with(&gold, change));

    assert_no_content(shop.delete(&path).await);
    assert_eq!(shop.column(GROUPS, "name").await, json!(["Plain"]));
    for method in ["GET", "PATCH", "DELETE"] {
        assert_eq!(missing(shop.send(method, &path, "").await), "Group not found.");
    }
}

#[tokio::test]
async fn a_bad_group_is_refused_by_field() {
    let shop = TestApp::start().await.shop().await;
    let (gold, path) = create(&shop, json!({"name": "Gold"})).await;

    for (sent, field) in [
        (json!({"name": null}), "name"),
        (json!({"commission": 10}), "commission"),
        (json!({"commission": {"type": "tiered", "value": 10}}), "commission.type"),
        (json!({"commission": {"type": "flat"}}), "commission.value"),
        (json!({"commission": {"type": "flat", "value": "1.005"}}), "commission.value"),
        (json!({"commission": {"type": "percentage", "value": 101}}), "commission.value"),
    ] {
        shop.post(GROUPS, with(&gold, sent.clone())).await.invalid(&[field]);
        shop.patch(&path, sent).await.invalid(&[field]);
    }

    assert_eq!(shop.read(GROUPS).await["items"], json!([gold]));
}

#[tokio::test]
async fn deleting_a_group_leaves_its_members_in_none() {
    let shop = TestApp::start().await.shop().await;
    let terms = json!({"name": "Gold", "commission": {"type": "percentage", "value": 30}});
    let (gold, path) = create(&shop, terms).await;
    let mara = shop.affiliate("Mara").await;
    let joined = shop.patch(&mara.path(""), json!({"group_id": gold["id"].to_string()})).await.data(200);
    assert_eq!(joined["group_id"], gold["id"]);
    assert_eq!(mara.sale("100").await["commission_amount"], "30.00");

    shop.delete(&path).await.is(204);

    assert_eq!(mara.sale("100").await["commission_amount"], "10.00");
    let edited = shop.patch(&mara.path(""), json!({"notes": "Was gold"})).await.data(200);
    assert_has(&edited, json!({"group_id": null}));
    assert_eq!(shop.column(&format!("/v1/affiliates?group_id={}", gold["id"]), "id").await, json!([]));
}

#[tokio::test]
async fn another_businesss_group_can_be_neither_read_nor_joined() {
    let app = TestApp::start().await;
    let (shop, rival) = (app.shop().await, app.shop().await);
    let (gold, path) = create(&rival, json!({"name": "Gold"})).await;

    missing(shop.get(&path).await);
    let mara = shop.affiliate("Mara").await;
    shop.patch(&mara.path(""), json!({"group_id": gold["id"]})).await.invalid(&["group_id"]);
}
