//! Rewrites a schema so that `properties` and `required` take one walk over an object's members instead of two.
//!
//! `jsonschema` merges the branches of an `allOf` into one walk, but not the keywords of one schema.

use serde_json::{Map, Value, json};

/// The keywords whose meaning does not depend on where `properties` and `required` stand.
const INDEPENDENT: [&str; 12] = [
    "$comment",
    "$defs",
    "$id",
    "$schema",
    "default",
    "definitions",
    "description",
    "examples",
    "properties",
    "required",
    "title",
    "type",
];

/// Returns whether anything has changed. A `$ref` that points into a moved `properties` then no longer compiles.
pub(crate) fn fuse_object_keywords(schema: &mut Value) -> bool {
    // Another dialect may lack `allOf`.
    let is_standard =
        |draft: &Value| draft.as_str().is_some_and(|uri| uri.contains("://json-schema.org/draft"));
    let Some(keywords) = schema.as_object_mut().filter(|it| it.get("$schema").is_none_or(is_standard)) else {
        return false;
    };
    let mut has_changed = false;
    for (keyword, value) in keywords.iter_mut() {
        let mut visit = |subschema| has_changed |= fuse_object_keywords(subschema);
        match (keyword.as_str(), value) {
            ("properties" | "$defs" | "definitions", Value::Object(named)) => {
                named.values_mut().for_each(visit)
            }
            ("items" | "additionalProperties", subschema) => visit(subschema),
            _ => {}
        }
    }
    fuse(keywords) | has_changed
}

fn fuse(keywords: &mut Map<String, Value>) -> bool {
    let has_both = keywords.contains_key("properties") && keywords.contains_key("required");
    if !has_both || !keywords.keys().all(|keyword| INDEPENDENT.contains(&keyword.as_str())) {
        return false;
    }
    // In this order the first violation stays the same.
    let mut first = json!({"required": keywords.remove("required")});
    if keywords.get("type").is_some_and(|name| name == "object") {
        first["type"] = keywords.remove("type").into();
    }
    let second = json!({"properties": keywords.remove("properties")});
    keywords.insert("allOf".into(), Value::Array(vec![first, second]));
    true
}
