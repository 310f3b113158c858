//! The OpenAPI 3.1 document, made from the routes themselves.

use http::{Method, StatusCode};
use schemars::SchemaGenerator;
use schemars::generate::SchemaSettings;
use serde_json::{Map, Value, json};

use crate::pattern::variable_name;
use crate::route::RouteHandler;
use crate::{Described, Route};

/// Each function's name becomes the tag of its routes.
pub fn document(functions: &[(&str, &[Route])]) -> Value {
    let settings = SchemaSettings::draft2020_12()
        .for_serialize()
        .with(|it| it.definitions_path = "/components/schemas".into());
    let (mut schemas, mut paths) = (settings.into_generator(), json!({}));
    for (tag, routes) in functions {
        for route in *routes {
            paths[route.documented_path()][route.method.as_str().to_lowercase()] =
                operation(tag, route, &mut schemas);
        }
    }
    let mut schemas = schemas.take_definitions(true);
    name_requests(&mut paths, &mut schemas);
    schemas.insert("Failure".into(), failure());
    let failed = |description| json!({"description": description, "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Failure"}}}});
    json!({
        "openapi": "3.1.0",
        "info": {"title": "Tributary", "version": env!("CARGO_PKG_VERSION"), "description": "The API of an affiliate platform that runs in your own AWS account."},
        "tags": functions.iter().map(|(tag, _)| json!({"name": tag})).collect::<Vec<_>>(),
        "paths": paths,
        "components": {
            "schemas": schemas,
            "responses": {"Refused": failed("The request was refused. The code says why."), "Unavailable": failed("A passing fault. Repeat after Retry-After.")},
            "securitySchemes": {
                "bearer": {"type": "http", "scheme": "bearer", "description": "An access token, or the API secret itself."},
                "partner": {"type": "http", "scheme": "bearer", "description": "An affiliate's own token."},
            },
        },
    })
}

fn failure() -> Value {
    let details = json!({
        "type": "object",
        "additionalProperties": {"type": "array", "items": {"type": "string"}},
        "description": "For a VALIDATION_ERROR: what is wrong with each field, by its dotted path.",
    });
    let error = json!({
        "type": "object",
        "description": "Why the request failed.",
        "properties": {
            "code": {"type": "string", "description": "The kind of failure, such as NOT_FOUND. Branch on this."},
            "message": {"type": "string", "description": "The cause, for a person to read."},
            "details": details,
        },
        "required": ["code", "message"],
    });
    let success = json!({"const": false, "description": "Whether the request succeeded."});
    json!({"type": "object", "properties": {"success": success, "error": error}, "required": ["success", "error"]})
}

/// Moves each object that has a title among the named schemas, so that generated clients name their types well.
fn name_requests(value: &mut Value, schemas: &mut Map<String, Value>) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| name_requests(item, schemas)),
        Value::Object(fields) => {
            let inner = fields.iter_mut().filter(|(name, _)| *name != "example");
            inner.for_each(|(_, field)| name_requests(field, schemas));
            let Some(title) = fields.get("title").and_then(Value::as_str).map(str::to_owned) else { return };
            // The description is the field's, and two fields can share a type.
            let about = fields.remove("description");
            if *schemas.entry(&title).or_insert(fields.clone().into()) == Value::from(fields.clone()) {
                *fields = Map::from_iter([("$ref".into(), format!("#/components/schemas/{title}").into())]);
            }
            fields.extend(about.map(|about| ("description".into(), about)));
        }
        _ => {}
    }
}

fn operation(tag: &str, route: &Route, schemas: &mut SchemaGenerator) -> Value {
    let input = route.input();
    let mut responses = Map::new();
    for (status, content) in (route.describe_reply)(schemas) {
        let reason = StatusCode::from_u16(status).ok().and_then(|status| status.canonical_reason());
        let response = responses.entry(status.to_string()).or_insert(json!({"description": reason}));
        for (media_type, content) in content.as_object().into_iter().flatten() {
            response["content"][media_type] = content.clone();
        }
    }
    responses.insert("4XX".into(), json!({"$ref": "#/components/responses/Refused"}));
    responses.insert("503".into(), json!({"$ref": "#/components/responses/Unavailable"}));
    let words = route.path.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut operation = json!({
        "operationId": format!("{}_{}", route.method.as_str().to_lowercase(), words.collect::<Vec<_>>().join("_")),
        "summary": route.summary,
        "tags": [tag],
        "parameters": parameters(route, input),
        "responses": responses,
        "security": security(route),
    });
    let limit =
        route.group.map(|group| format!("Limited to {} a minute, in the {group} group.", group.per_minute()));
    let description = format!("{} {}", route.explanation, limit.unwrap_or_default());
    if !description.trim().is_empty() {
        operation["description"] = description.trim().into();
    }
    if let Some((media_type, schema)) = &input.body {
        let is_required = schema["required"].as_array().is_none_or(|required| !required.is_empty());
        operation["requestBody"] =
            json!({"required": is_required, "content": {*media_type: {"schema": schema}}});
        if *media_type == "text/csv" {
            let file = json!({"schema": {"type": "string", "format": "binary"}});
            operation["requestBody"]["content"]["application/octet-stream"] = file;
        }
        if let Some(example) = route.example {
            operation["requestBody"]["content"][media_type]["example"] =
                serde_json::from_str(example).unwrap_or_else(|_| example.into());
        }
    }
    operation
}

fn security(route: &Route) -> Vec<Value> {
    match &route.handler {
        RouteHandler::Open(_) => Vec::new(),
        _ if route.is_for_partners => vec![json!({"partner": []})],
        RouteHandler::Guarded(access, _) if access.0.is_empty() => vec![json!({"bearer": []})],
        RouteHandler::Guarded(access, _) => access.0.iter().map(|scope| json!({"bearer": [scope]})).collect(),
    }
}

/// A path's variable picks one of what the segment before it names.
fn about_variable(path: &str, name: &str) -> String {
    let before = path.split(&format!("/{{{name}}}")).next().unwrap_or_default();
    let collection = before.rsplit('/').next().unwrap_or_default().replace('-', " ");
    match (name, collection.as_str()) {
        ("id", "orders") => "The order's `id` in Tributary, and not the shop's own `order_id`.".into(),
        ("id", _) => format!("The `id` of one of the {collection}."),
        _ => format!("The {}.", name.replace('_', " ")),
    }
}

fn parameters(route: &Route, input: &Described) -> Vec<Value> {
    let mut parameters = Vec::new();
    for name in route.documented_path().split('/').filter_map(variable_name) {
        let schema = match route.choices.iter().find(|(variable, _)| *variable == name) {
            Some((_, choices)) => json!({"type": "string", "enum": choices}),
            None if matches!(name, "id" | "batch_id" | "rule_id" | "delivery_id") => {
                json!({"type": "integer", "minimum": 1})
            }
            None => json!({"type": "string"}),
        };
        let about = about_variable(&route.documented_path(), name);
        parameters.push(
            json!({"name": name, "in": "path", "required": true, "description": about, "schema": schema}),
        );
    }
    if let Some(query) = &input.query {
        for (name, schema) in query["properties"].as_object().into_iter().flatten() {
            let is_required =
                query["required"].as_array().is_some_and(|required| required.contains(&json!(name)));
            // A query has no null: leaving the parameter out says the same.
            let mut taken = schema.pointer("/anyOf/0").unwrap_or(schema).clone();
            taken.as_object_mut().map(|keywords| keywords.remove("description"));
            let mut parameter = json!({
                "name": name,
                "in": "query",
                "required": is_required,
                "description": schema["description"].as_str().unwrap_or_default(),
                "schema": taken,
            });
            if schema["type"] == "object" {
                (parameter["style"], parameter["explode"]) = ("deepObject".into(), true.into());
            }
            parameters.push(parameter);
        }
    }
    if route.method == Method::POST && matches!(route.handler, RouteHandler::Guarded(..)) {
        parameters.push(json!({
            "name": "Idempotency-Key",
            "in": "header",
            "required": false,
            "description": "Text of your own. For 24 hours, the same request under it creates nothing a second time.",
            "schema": {"type": "string", "maxLength": 255},
        }));
    }
    parameters
}
