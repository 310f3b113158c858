//! Finds where one OpenAPI document takes back something that an earlier one offered.

use serde_json::{Map, Value};

const LOWER_BOUNDS: [&str; 3] = ["minimum", "minLength", "minItems"];
const UPPER_BOUNDS: [&str; 3] = ["maximum", "maxLength", "maxItems"];
/// Keywords that only describe, or that are compared by rules of their own. Any other must stay as it is.
const OTHERS: &str =
    "title description default examples deprecated $ref type required enum properties items anyOf oneOf";

/// A request may come to take more. A response may come to say more, in the types that it had.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Request,
    Response,
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flat_map(Map::iter)
}

/// A list's items, a single value, or nothing for null.
fn items(value: &Value) -> Vec<&Value> {
    match value {
        Value::Array(items) => items.iter().collect(),
        Value::Null => Vec::new(),
        single => vec![single],
    }
}

fn lacking<'a>(from: &Value, wanted: &'a Value) -> Option<&'a Value> {
    items(wanted).into_iter().find(|item| !items(from).contains(item))
}

/// With what each `$ref` points to in its place.
fn inlined(value: &Value, document: &Value) -> Value {
    let target = value["$ref"].as_str().and_then(|path| document.pointer(path.strip_prefix('#')?));
    match target.unwrap_or(value) {
        Value::Object(fields) => {
            // Saying that an object takes any key changes nothing.
            let telling = fields.iter().filter(|(name, it)| *name != "additionalProperties" || **it != true);
            telling.map(|(name, it)| (name.clone(), inlined(it, document))).collect()
        }
        Value::Array(items) => items.iter().map(|item| inlined(item, document)).collect(),
        other => other.clone(),
    }
}

/// One line for each break.
pub fn breaks(old: &Value, new: &Value) -> Vec<String> {
    let mut found = Vec::new();
    for (path, methods) in entries(&old["paths"]) {
        for (method, operation) in entries(methods) {
            let mut offered = new["paths"][path][method].clone();
            if let Some(body) = offered.get_mut("requestBody") {
                *body = inlined(body, new);
            }
            found.extend(in_operation(&format!("{method} {path}"), operation, &offered));
        }
    }
    // In release 1 only responses refer to these, and generated clients name their types after them.
    for (name, schema) in entries(&old["components"]["schemas"]) {
        found.extend(in_schema(name, Side::Response, schema, &new["components"]["schemas"][name]));
    }
    for (name, response) in entries(&old["components"]["responses"]) {
        found.extend(in_response(name, response, &new["components"]["responses"][name]));
    }
    for (name, scheme) in entries(&old["components"]["securitySchemes"]) {
        if scheme["scheme"] != new["components"]["securitySchemes"][name]["scheme"] {
            found.push(format!("the security scheme {name}: is gone"));
        }
    }
    found
}

fn in_operation(at: &str, old: &Value, new: &Value) -> Vec<String> {
    if new.is_null() {
        return vec![format!("{at}: is gone")];
    }
    let mut found = Vec::new();
    if old["operationId"] != new["operationId"] {
        found.push(format!("{at}: has another operationId"));
    }
    let is_open = |operation: &Value| items(&operation["security"]).is_empty();
    if is_open(new) != is_open(old) || lacking(&new["security"], &old["security"]).is_some() {
        found.push(format!("{at}: needs other scopes"));
    }
    found.extend(in_parameters(at, &old["parameters"], &new["parameters"]));
    if new["requestBody"]["required"] == true && old["requestBody"]["required"] != true {
        found.push(format!("{at}: now needs a body"));
    }
    found.extend(in_content(&format!("{at} body"), Side::Request, &old["requestBody"], &new["requestBody"]));
    for (status, response) in entries(&old["responses"]) {
        found.extend(in_response(&format!("{at} {status}"), response, &new["responses"][status]));
    }
    found
}

fn in_parameters(at: &str, old: &Value, new: &Value) -> Vec<String> {
    fn twin<'a>(list: &'a Value, parameter: &Value) -> &'a Value {
        let is_twin = |it: &&Value| it["name"] == parameter["name"] && it["in"] == parameter["in"];
        items(list).into_iter().find(is_twin).unwrap_or(&Value::Null)
    }
    let mut found = Vec::new();
    for parameter in items(old) {
        let at = format!("{at} {}", parameter["name"]);
        found.extend(in_schema(&at, Side::Request, &parameter["schema"], &twin(new, parameter)["schema"]));
    }
    for parameter in items(new) {
        if parameter["required"] == true && twin(old, parameter)["required"] != true {
            found.push(format!("{at} {}: is now required", parameter["name"]));
        }
    }
    found
}

fn in_response(at: &str, old: &Value, new: &Value) -> Vec<String> {
    if new.is_null() || old["$ref"] != new["$ref"] {
        return vec![format!("{at}: is gone")];
    }
    in_content(at, Side::Response, old, new)
}

fn in_content(at: &str, side: Side, old: &Value, new: &Value) -> Vec<String> {
    let compare = |(media_type, content): (&String, &Value)| {
        in_schema(at, side, &content["schema"], &new["content"][media_type]["schema"])
    };
    entries(&old["content"]).flat_map(compare).collect()
}

/// The shapes that a value may have.
fn alternatives(schema: &Value) -> Vec<&Value> {
    let listed = [items(&schema["anyOf"]), items(&schema["oneOf"])].concat();
    if listed.is_empty() { vec![schema] } else { listed }
}

fn in_schema(at: &str, side: Side, old: &Value, new: &Value) -> Vec<String> {
    if new.is_null() {
        return vec![format!("{at}: is gone")];
    }
    // Each shape that could be sent is still taken, and each that can come back could before.
    let (each_of, one_of) = if side == Side::Request { (old, new) } else { (new, old) };
    let nearest = |shape: &Value| {
        let compare = |other: &Value| match side {
            Side::Request => in_shape(at, side, shape, other),
            Side::Response => in_shape(at, side, other, shape),
        };
        alternatives(one_of).into_iter().map(compare).min_by_key(Vec::len).unwrap_or_default()
    };
    let mut found: Vec<String> = alternatives(each_of).into_iter().flat_map(nearest).collect();
    if alternatives(old).len() > 1 && alternatives(new).len() > 1 {
        found.extend(in_shape(at, side, old, new));
    }
    found
}

fn in_shape(at: &str, side: Side, old: &Value, new: &Value) -> Vec<String> {
    let (narrow, wide) = if side == Side::Request { (old, new) } else { (new, old) };
    let mut found = Vec::new();
    let mut report = |what: String| found.push(format!("{at}: {what}"));

    if old["$ref"] != new["$ref"] {
        report("refers to another schema".into());
    }
    let is_any_type = |schema: &Value| schema["type"].is_null();
    if !is_any_type(wide) && (is_any_type(narrow) || lacking(&wide["type"], &narrow["type"]).is_some()) {
        report("has another type".into());
    }
    if let Some(name) = lacking(&narrow["required"], &wide["required"]) {
        report(format!("{name} is {} required", if side == Side::Request { "now" } else { "no longer" }));
    }
    if !new["enum"].is_null() && (old["enum"].is_null() || lacking(&new["enum"], &old["enum"]).is_some()) {
        report("has lost a value".into());
    }
    for (keyword, value) in entries(wide) {
        let is_whole_bound =
            value.is_i64() && [LOWER_BOUNDS, UPPER_BOUNDS].concat().contains(&keyword.as_str());
        let is_inner_schema =
            keyword == "additionalProperties" && value.is_object() && narrow[keyword].is_object();
        let has_own_rule =
            is_whole_bound || is_inner_schema || OTHERS.split(' ').any(|other| other == keyword);
        if !has_own_rule && *value != narrow[keyword] {
            report(format!("has another {keyword}"));
        }
    }
    for (keywords, sign) in [(LOWER_BOUNDS, 1), (UPPER_BOUNDS, -1)] {
        for keyword in keywords {
            let bound = |schema: &Value| Some(schema[keyword].as_number()?.as_i128()? * sign);
            if bound(wide) > bound(narrow) {
                report(format!("has another {keyword}"));
            }
        }
    }

    for (name, property) in entries(&old["properties"]) {
        found.extend(in_schema(&format!("{at}.{name}"), side, property, &new["properties"][name]));
    }
    for inner in ["items", "additionalProperties"].into_iter().filter(|inner| old[inner].is_object()) {
        found.extend(in_schema(&format!("{at}[]"), side, &old[inner], &new[inner]));
    }
    found
}
