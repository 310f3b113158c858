//! The OpenAPI document only grows.

use tributary::dev::functions;

use super::growth::breaks;
use crate::support::*;

const AFFILIATES: &str = "/paths/~1v1~1affiliates";
const NEW_AFFILIATE: &str = "/paths/~1v1~1affiliates/post/requestBody/content/application~1json/schema";
const ORDER: &str = "/components/schemas/OrderView";

fn release_1() -> Value {
    let packed = include_bytes!("../../releases/1/openapi.json.gz");
    serde_json::from_reader(std::io::BufReader::new(flate2::read::GzDecoder::new(&packed[..]))).unwrap()
}

/// The breaks that setting one value makes.
fn after(released: &Value, parent: &str, name: &str, value: Value) -> Vec<String> {
    let mut changed = released.clone();
    changed.pointer_mut(parent).unwrap()[name] = value;
    breaks(released, &changed)
}

#[test]
fn the_document_still_offers_all_that_release_1_did() {
    let corrected = [
        // The same JSON under a name of its own, so that a stored order's id is never null.
        "post /v1/commissions/preview 200.data",
        // Release 1 showed these to keys that may not read them. To those keys alone they are now null.
        "AffiliateUser.name",
        "AffiliateView.name",
        "ConditionView.value",
        // It is an array under `in`, which release 1 did not have.
        "ConditionView.value",
        "OrderAffiliate.name",
        "PayoutView.affiliate_name",
    ];
    let found = breaks(&release_1(), &tributary_web::openapi::document(&functions::api()));

    assert_eq!(found.iter().map(|line| line.split(':').next().unwrap()).collect::<Vec<_>>(), corrected);
}

#[test]
fn whatever_would_break_a_client_is_found() {
    let released = release_1();
    let (fields, shown) = (format!("{NEW_AFFILIATE}/properties"), format!("{ORDER}/properties"));
    let (list, name) = (format!("{AFFILIATES}/get"), format!("{fields}/name"));
    let needed = json!([{"name": "shop", "in": "query", "required": true}]);
    for (parent, name, value, said) in [
        (AFFILIATES, "post", Value::Null, "post /v1/affiliates: is gone"),
        (&list, "operationId", json!("list"), "another operationId"),
        (&list, "security", json!([{"bearer": ["orders:read"]}]), "other scopes"),
        (&list, "parameters", json!([]), "\"search\": is gone"),
        (&list, "parameters", needed, "\"shop\": is now required"),
        (&list, "responses", json!({}), "200: is gone"),
        (NEW_AFFILIATE, "required", json!(["name", "email", "phone"]), "\"phone\" is now required"),
        (&fields, "phone", Value::Null, "phone: is gone"),
        (&fields, "phone", json!({"type": "string"}), "phone: has another type"),
        (&name, "maxLength", json!(99), "name: has another maxLength"),
        (&name, "pattern", json!("^a"), "name: has another pattern"),
        (&list, "security", json!([]), "other scopes"),
        (NEW_AFFILIATE, "additionalProperties", json!(false), "another additionalProperties"),
        (&format!("{fields}/phone"), "maxLength", json!(9), "phone: has another maxLength"),
        (&format!("{fields}/commission_rate/anyOf/0"), "maximum", json!(0.5), "another maximum"),
        ("/components", "securitySchemes", json!({}), "bearer: is gone"),
        (ORDER, "required", json!([]), "is no longer required"),
        (&shown, "paid", Value::Null, "paid: is gone"),
        (&shown, "paid", json!({"type": ["boolean", "null"]}), "paid: has another type"),
        (&shown, "subtotal", json!({"type": "number"}), "subtotal: "),
        ("/components/schemas/OrderStatus", "enum", json!(["pending"]), "has lost a value"),
        ("/components/schemas", "PayoutView", Value::Null, "PayoutView: is gone"),
    ] {
        let found = after(&released, parent, name, value);
        assert!(found.iter().any(|line| line.contains(said)), "{said} is not in {found:?}");
    }
}

#[test]
fn additions_are_no_break() {
    let released = release_1();
    let statuses = json!(["pending", "approved", "rejected", "cancelled", "held"]);
    for (parent, name, value) in [
        ("/paths", "/v1/assets", json!({"get": {}})),
        (&format!("{NEW_AFFILIATE}/properties"), "nickname", json!({"type": "string"})),
        (&format!("{NEW_AFFILIATE}/properties/name"), "maxLength", json!(200)),
        (NEW_AFFILIATE, "required", json!(["email"])),
        (&format!("{ORDER}/properties"), "flags", json!({"type": "array"})),
        ("/components/schemas/OrderStatus", "enum", statuses),
    ] {
        assert_eq!(after(&released, parent, name, value), [""; 0], "{parent} {name}");
    }
}
