use super::records::{flow, stored};
use crate::support::*;

fn names(object: &Value) -> Vec<&str> {
    let mut names: Vec<&str> = object.as_object().unwrap().keys().map(String::as_str).collect();
    names.sort_unstable();
    names
}

#[tokio::test]
async fn v1_answers_come_in_the_envelope_and_flows_and_programs_come_bare() {
    let app = TestApp::start().await;
    let shop = app.shop().await;

    let created = shop.post("/v1/affiliates", json!({"name": "Jane", "email": "jane@example.com"})).await;
    for (answer, message) in [(created, "Created"), (shop.get("/v1/affiliates").await, "OK")] {
        assert_eq!(names(&answer.json), ["data", "message", "success"]);
        assert_has(&answer.json, json!({"success": true, "message": message}));
        assert_eq!(answer.header("content-type"), "application/json");
        assert_eq!(answer.header("cache-control"), "no-store");
    }

    assert_eq!(shop.post("/api/v1/flows", flow("Everyone")).await.is(201).json["name"], "Everyone");
    assert_has(&shop.get("/affiliate/programs").await.is(200).json, json!([{"name": "default"}]));
}

#[tokio::test]
async fn every_family_of_routes_refuses_in_the_same_envelope() {
    let app = TestApp::start().await;
    let shop = app.shop().await;

    for path in ["/v1/affiliates/9", "/api/v1/flows/flw_missing", "/affiliate/programs/missing"] {
        let answer = shop.get(path).await;
        assert_eq!(names(&answer.json), ["error", "success"], "{path}");
        assert_eq!(names(&answer.json["error"]), ["code", "message"], "{path}");
        answer.refused(404, "NOT_FOUND");
    }
    for path in ["/v1/affiliates", "/api/v1/flows", "/affiliate/programs"] {
        let answer = shop.post(path, json!({})).await;
        assert_eq!(names(&answer.json["error"]), ["code", "details", "message"], "{path}");
        answer.refused(422, "VALIDATION_ERROR");
    }
}

#[tokio::test]
async fn an_unknown_route_is_a_404_in_the_envelope_with_or_without_a_credential() {
    let app = TestApp::start().await;
    let shop = app.shop().await;

    for path in ["/v1/nothing", "/v2/affiliates", "/v1/affiliates/1/nothing", "/api/v1/x", "/affiliate/x"] {
        shop.get(path).await.refused(404, "NOT_FOUND");
        app.visitor().post(path, json!({})).await.refused(404, "NOT_FOUND");
    }
}

#[tokio::test]
async fn a_method_that_a_route_does_not_take_is_a_405_that_lists_those_it_does() {
    let app = TestApp::start().await;
    let answer = app.shop().await.delete("/v1/settings").await;

    assert_eq!(answer.header("allow"), "GET, PUT");
    answer.refused(405, "METHOD_NOT_ALLOWED");
}

#[tokio::test]
async fn an_id_that_cannot_be_one_is_a_404() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    shop.affiliate("Jane").await;

    for id in ["abc", "0", "-1", "+1", "1.0", "1%23", "18446744073709551615", "99999999999999999999999"] {
        shop.get(&format!("/v1/affiliates/{id}")).await.refused(404, "NOT_FOUND");
    }
}

#[tokio::test]
async fn a_body_that_is_not_a_json_object_is_a_400_and_stores_nothing() {
    let app = TestApp::start().await;
    let shop = app.shop().await;
    let before = stored(&app).await;

    let bodies: [&[u8]; 7] =
        [b"{", b"{\"name\": 1,}", b"{} {}", b"name=Jane", b"[]", b"null", b"{\"name\": \"\xff\"}"];
    for body in bodies {
        for path in ["/v1/affiliates", "/v1/conversions", "/api/v1/flows", "/v1/auth/token"] {
            shop.send("POST", path, body).await.refused(400, "BAD_REQUEST");
        }
    }

    assert_eq!(stored(&app).await, before);
}

#[tokio::test]
async fn each_answer_has_a_request_id_of_its_own() {
    let app = TestApp::start().await;
    let shop = app.shop().await;

    let (served, refused) = (shop.get("/v1/me").await, app.visitor().get("/v1/nothing").await);

    assert_ne!(served.header("x-request-id"), "");
    assert_ne!(refused.header("x-request-id"), "");
    assert_ne!(served.header("x-request-id"), refused.header("x-request-id"));
}
