//! Starting a batch of links, and checking what it made.

use std::collections::BTreeSet;

use crate::support::*;

pub const FOR_ALL: &str = "/v1/links/bulk-all-affiliates";

/// Templates for the shop's products, numbered from 0.
pub fn templates(count: usize) -> Vec<Value> {
    let template =
        |n| json!({"destination_url": format!("https://shop.example/products/{n}"), "campaign": "autumn"});
    (0..count).map(template).collect()
}

/// Returns the batch's status URL.
pub async fn start_for_all(shop: &Shop, links: &[Value]) -> String {
    let queued = shop.post(FOR_ALL, json!({"links": links})).await.data(202);
    queued["status_url"].as_str().unwrap().into()
}

/// Checks that each affiliate got one link for each template, under an id that no other link has.
#[track_caller]
pub fn assert_whole(batch: &Value, affiliates: usize, templates: usize) {
    let links = affiliates * templates;
    let mut summary = batch.clone();
    let results = summary["results"].take();
    assert_has(
        &summary,
        json!({
            "status": "completed", "total_items": links, "created_count": links, "error_count": 0,
            "total_affiliates": affiliates, "processed_affiliates": affiliates, "errors": null,
        }),
    );
    let (mut owners, mut ids) = (BTreeSet::new(), BTreeSet::new());
    for result in results.as_array().unwrap() {
        let created = result["created"].as_array().unwrap();
        assert_eq!((created.len(), &result["errors"]), (templates, &json!([])), "{result}");
        assert!(owners.insert(result["affiliate_id"].as_u64().unwrap()), "{result}");
        ids.extend(created.iter().map(|id| id.as_u64().unwrap()));
    }
    assert_eq!((owners.len(), ids.len()), (affiliates, links));
}
