use tributary::dev::functions;
use tributary::dev::template::Template;

use crate::support::*;

/// The `pages` function serves this file, since no function may import the others.
const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/functions/pages/assets/openapi.json");

#[test]
fn the_served_document_is_the_one_the_handlers_make() {
    let made = format!("{:#}\n", tributary_web::openapi::document(&functions::api()));
    if std::env::var_os("UPDATE_OPENAPI").is_some() {
        std::fs::write(FILE, &made).unwrap();
    }
    assert!(
        std::fs::read_to_string(FILE).unwrap() == made,
        "openapi.json is out of date: run this test with UPDATE_OPENAPI=1"
    );
}

#[tokio::test]
async fn every_route_is_in_the_document_and_the_template_sends_it_to_its_function() {
    let document = TestApp::start().await.visitor().get("/openapi.json").await.is(200).json;
    assert_eq!(document["openapi"], "3.1.0");
    for (name, routes) in functions::api() {
        for route in routes {
            assert!(
                document["paths"][route.documented_path()][route.method.as_str().to_lowercase()].is_object(),
                "{} {}",
                route.method,
                route.path
            );
            let function =
                Template::embedded().unwrap().function_for(route.method.as_str(), route.path).unwrap();
            assert_eq!(function.name, name, "{} {}", route.method, route.path);
        }
    }
}

#[test]
fn every_route_of_the_template_leads_to_a_handler() {
    for function in Template::embedded()
        .unwrap()
        .functions
        .iter()
        .filter(|it| !["pages", "redirect"].contains(&it.name.as_str()))
    {
        for (_, pattern) in function.routes.iter().flatten() {
            let (_, routes) = functions::api().into_iter().find(|(name, _)| *name == function.name).unwrap();
            assert!(
                routes.iter().any(|route| tributary_web::pattern::matches(pattern, route.path).is_some()),
                "{pattern}"
            );
        }
    }
}

/// Calls `visit` with every JSON object in the document, and where it stands.
fn walk(value: &Value, at: &str, visit: &mut impl FnMut(&Value, &str)) {
    if let Some(fields) = value.as_object() {
        visit(value, at);
        let inner = fields.iter().filter(|(name, _)| *name != "example");
        inner.for_each(|(name, field)| walk(field, &format!("{at} {name}"), visit));
    }
    value.as_array().into_iter().flatten().for_each(|item| walk(item, at, visit));
}

#[test]
fn every_field_and_parameter_is_described_and_every_request_type_named() {
    let (document, mut lacking) = (tributary_web::openapi::document(&functions::api()), Vec::new());
    let is_told = |it: &Value| it["description"].as_str().is_some_and(|text| text.ends_with('.'));
    walk(&document, "", &mut |object, at| {
        let fields = object["properties"].as_object().into_iter().flatten();
        lacking.extend(fields.filter(|(_, field)| !is_told(field)).map(|(name, _)| format!("{at} {name}")));
        if object["in"].is_string() && !is_told(object) {
            lacking.push(format!("{at} {}", object["name"]));
        }
        if at.contains("requestBody") && object["properties"].is_object() {
            lacking.push(format!("{at} shares the name {} with another type", object["title"]));
        }
    });
    assert!(lacking.is_empty(), "{}", lacking.join("\n"));
}
