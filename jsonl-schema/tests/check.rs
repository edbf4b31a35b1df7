//! Verdicts and messages, and that the tape gives the verdict of `jsonschema`'s own values.

use jsonl_core::{ParseOptions, Parser};
use jsonl_schema::JsonSchema;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

fn verdict(schema: &JsonSchema, record: &str) -> String {
    let mut parser = Parser::with_options(&ParseOptions::new().max_depth(usize::MAX));
    let checked = schema.check(parser.parse_one(record.as_bytes()).unwrap());
    checked.map_or_else(|violation| format!("{} {violation}", violation.offset()), |()| "fits".into())
}

#[track_caller]
fn gives(schema: &str, cases: &[(&str, &str)]) {
    let schema = JsonSchema::builder().parse(schema).unwrap();
    for (record, expected) in cases {
        assert_eq!(verdict(&schema, record), *expected, "{record}");
    }
}

#[test]
fn a_violation_names_the_value_and_what_was_expected() {
    gives(
        r#"{"properties":{"a/b":{"items":{"type":["string","null"],"maxLength":2}},"n":{"minimum":0}},
            "required":["n"],"additionalProperties":false}"#,
        &[
            (r#"{"n":1,"a/b":["x", 7]}"#, "19 /a~1b/1: expected null or string, found 7"),
            (r#"{"n":1,"a/b":["\u00e9éé"]}"#, "14 /a~1b/0: expected at most 2 characters, found 3"),
            (r#"{"n":-1}"#, "5 /n: expected at least 0, found -1"),
            (r#"{"n":1,"x\n":[]}"#, r"13 /x\n: expected no such member"),
            ("{}", r#"0 expected a member "n", found none"#),
        ],
    );
    gives(
        r#"{"propertyNames":{"pattern":"^a"}}"#,
        &[(r#"{"a":1,"b":2}"#, "11 /b: expected as its name a match of ^a")],
    );
}

#[test]
fn required_and_properties_keep_their_order_and_their_pointers() {
    let object = r#""type":"object","required":["a"],"properties":{"b":{"type":"integer"}"#;
    let cases = [
        ("1", "0 expected object, found 1"),
        (r#"{"b":""}"#, r#"0 expected a member "a", found none"#),
        (r#"{"a":1,"b":""}"#, r#"11 /b: expected integer, found """#),
    ];
    gives(&format!("{{{object}}}}}"), &cases);
    let referring = format!(r##"{{{object},"c":{{"items":{{"$ref":"#/properties/c"}},"maxItems":1}}}}}}"##);
    gives(&referring, &cases);
    gives(&referring, &[(r#"{"a":1,"c":[[1,2]]}"#, "12 /c/0: expected at most 1 element, found 2")]);
}

#[test]
fn of_alternatives_the_one_that_was_meant_is_blamed() {
    gives(
        r#"{"anyOf":[{"type":"null"},{"type":"object","properties":{"id":{"type":"integer"}}}]}"#,
        &[
            (r#"{"id":"7"}"#, r#"6 /id: expected integer, found "7""#),
            ("[]", "0 expected null or object, found an array"),
        ],
    );
    gives(
        r#"{"oneOf":[{"properties":{"t":{"const":"a"},"v":{"type":"string"}}},
                     {"properties":{"t":{"const":"b"},"v":{"type":"number"}}}]}"#,
        &[
            (r#"{"v":true,"t":"b"}"#, "5 /v: expected number, found true"),
            (r#"{"t":"c"}"#, r#"5 /t: expected "a" or "b", found "c""#),
        ],
    );
}

#[test]
fn numbers_keep_their_exact_value() {
    for (schema, fitting, other) in [
        (r#"{"maximum":9007199254740992}"#, "9007199254740992.0", "9007199254740993"),
        (r#"{"maximum":100000000000000000000}"#, "1e20", "100000000000000000001"),
        (r#"{"minimum":0.1}"#, "0.10", "0.09999999999999999999999"),
        (r#"{"maximum":0.3}"#, "0.3", "0.30000000000000000000001"),
        (r#"{"exclusiveMinimum":0}"#, "1e-400", "-0.0"),
        (r#"{"maximum":1e400}"#, "1e400", "1.1e400"),
        (r#"{"maximum":5}"#, "-1e999999999", "1e999999999"),
        (r#"{"multipleOf":0.01}"#, "19.99", "19.990000000000000000001"),
        (r#"{"const":12345678901234567890123}"#, "1.2345678901234567890123e22", "12345678901234567890124"),
        (r#"{"enum":[1,"a"]}"#, "1.0", "1.0000000000000000000001"),
        (r#"{"type":"integer"}"#, "1e400", "1.0000000000000000000001"),
        (r#"{"uniqueItems":true}"#, "[9007199254740993,9007199254740992]", "[1,1.0]"),
        (
            r#"{"$schema":"http://json-schema.org/draft-04/schema#","type":"integer"}"#,
            "100000000000000000000",
            "1.0",
        ),
    ] {
        let compiled = JsonSchema::builder().parse(schema).unwrap();
        assert_eq!(verdict(&compiled, fitting), "fits", "{schema} {fitting}");
        assert_ne!(verdict(&compiled, other), "fits", "{schema} {other}");
    }
}

#[test]
fn of_a_repeated_key_the_last_counts() {
    let many: String = (0..99).map(|number| format!(r#""k{number}":0,"#)).collect();
    gives(
        r#"{"items":{"properties":{"a":{"type":"integer"}}}}"#,
        &[
            (r#"[{"a":"x","a":1}]"#, "fits"),
            (r#"[{"a":"x","\u0061":1}]"#, "fits"),
            (&format!(r#"[{{"a":"x",{many}"a":1}}]"#), "fits"),
            (r#"[{"a":1,"a":"x"}]"#, r#"12 /0/a: expected integer, found "x""#),
        ],
    );
    gives(r#"{"minProperties":2}"#, &[(r#"{"a":1,"a":2}"#, "0 expected at least 2 members, found 1")]);
}

#[test]
fn formats_are_asserted_only_on_request_in_every_draft() {
    for draft in ["http://json-schema.org/draft-07/schema#", "https://json-schema.org/draft/2020-12/schema"] {
        let text = json!({"$schema": draft, "format": "date"}).to_string();
        let with = |checks| JsonSchema::builder().check_formats(checks).parse(&text).unwrap();
        assert_eq!(verdict(&with(false), r#""2026-02-30""#), "fits");
        assert_eq!(
            verdict(&with(true), r#""2026-02-30""#),
            r#"0 expected the format date, found "2026-02-30""#
        );
    }
}

#[test]
fn no_depth_overflows_a_small_stack() {
    let check = || {
        let schema = r##"{"anyOf":[{"type":"integer"},{"type":"array","items":{"$ref":"#"}}]}"##;
        let schema = JsonSchema::builder().parse(schema).unwrap();
        for depth in [20, 1000] {
            let nested = |leaf| format!("{}{leaf}{}", "[".repeat(depth), "]".repeat(depth));
            assert_eq!(verdict(&schema, &nested("1")), "fits");
            assert!(verdict(&schema, &nested("true")).starts_with(&format!("{depth} /0/0/")));
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(check).unwrap().join().unwrap();
}

#[test]
fn a_reference_names_a_local_file_and_an_error_its_place() {
    let folder = tempfile::Builder::new().prefix("with space é").tempdir().unwrap();
    let open = |text: &str| {
        std::fs::write(folder.path().join("main.json"), text).unwrap();
        let error = |error: jsonl_schema::SchemaError| {
            error.to_string().replace(&*folder.path().to_string_lossy(), "")
        };
        JsonSchema::builder().open(folder.path().join("main.json")).map_err(error)
    };
    std::fs::write(folder.path().join("id.json"), r#"{"$defs":{"id":{"type":"integer"}}}"#).unwrap();
    std::fs::write(folder.path().join("wrong.json"), "{\n \"minimum\": \"0\"}").unwrap();
    for id in ["", r#""$id":"https://schemas.invalid/main.json","#] {
        let schema = open(&format!(r#"{{{id}"$ref":"id.json#/$defs/id"}}"#)).unwrap();
        assert_eq!(
            (schema.files().len(), verdict(&schema, "null")),
            (2, "0 expected integer, found null".into())
        );
    }
    for (text, place, cause) in [
        ("{\n  \"type\": \"strng\"\n}", "/main.json:2:11: ", r#"found "strng""#),
        ("{\n  \"type\": 1,\n}", "/main.json:", "not JSON"),
        ("{}\n{}\n", "/main.json:2:1: ", "more than one"),
        (r#"{"items":{"pattern":"("}}"#, "/main.json:1:21: ", "regex"),
        (r##"{"$ref":"#/$defs/absent"}"##, "/main.json:1:9: ", "refers to nothing"),
        (r#"{"$ref":"https://schemas.invalid/a.json"}"#, "/main.json:1:9: ", "nothing is fetched"),
        (r#"{"$ref":"absent.json"}"#, "/main.json:1:9: ", "No such file"),
        (r#"{"$ref":"wrong.json"}"#, "/wrong.json:2:13: ", "expected number"),
    ] {
        let error = open(text).unwrap_err();
        assert!(error.starts_with(place) && error.contains(cause), "{error}");
    }
}

fn value() -> impl Strategy<Value = Value> {
    let scalars = [
        json!(null),
        json!(true),
        json!(0),
        json!(1),
        json!(1.5),
        json!(-2),
        json!(""),
        json!("a"),
        json!("é\n"),
    ];
    prop::sample::select(scalars.to_vec()).prop_recursive(3, 12, 3, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..4).prop_map(Value::from),
            prop::collection::vec(("[ab\n]", inner), 0..4).prop_map(|members| members.into_iter().collect()),
        ]
    })
}

fn schema() -> impl Strategy<Value = Value> {
    let types =
        prop::sample::select(vec!["null", "boolean", "integer", "number", "string", "array", "object"]);
    let bounds =
        prop::sample::select(vec!["minimum", "maxLength", "minItems", "minProperties", "maxProperties"]);
    let leaf = prop_oneof![
        types.prop_map(|name| json!({"type": name})),
        (bounds, 0..3).prop_map(|(keyword, limit)| json!({keyword: limit})),
        value().prop_map(|value| json!({"const": value})),
        (value(), value()).prop_map(|(one, other)| json!({"enum": [one, other]})),
        Just(json!({"required": ["a", "\n"]})),
        Just(json!({"uniqueItems": true})),
    ];
    leaf.prop_recursive(3, 10, 2, |inner| {
        let unary = vec![
            "not",
            "items",
            "contains",
            "additionalProperties",
            "propertyNames",
            "unevaluatedProperties",
        ];
        let lists = prop::sample::select(vec!["allOf", "anyOf", "oneOf", "prefixItems"]);
        prop_oneof![
            (prop::sample::select(unary), inner.clone()).prop_map(|(keyword, one)| json!({keyword: one})),
            (lists, inner.clone(), inner.clone())
                .prop_map(|(keyword, one, other)| json!({keyword: [one, other]})),
            (inner.clone(), inner.clone())
                .prop_map(|(one, other)| json!({"properties": {"a": one, "b": other}})),
            (inner.clone(), inner, prop::sample::select(vec![json!("object"), json!(["object", "null"])]))
                .prop_map(|(one, other, name)| {
                    json!({"type": name, "properties": {"a": one, "b": other}, "required": ["a"]})
                }),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2020), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_tape_gives_the_verdict_of_a_tree(schema in schema(), values in prop::collection::vec(value(), 20)) {
        let ours = JsonSchema::builder().parse(&schema.to_string()).unwrap();
        let theirs = jsonschema::validator_for(&schema).unwrap();
        for value in values {
            let shadowed = value.to_string().replace("\"a\":", "\"a\":[{}], \"a\":");
            for record in [value.to_string(), shadowed] {
                prop_assert_eq!(verdict(&ours, &record) == "fits", theirs.is_valid(&value), "{}", record);
            }
        }
    }
}
