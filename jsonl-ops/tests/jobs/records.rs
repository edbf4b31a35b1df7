//! Records whose members differ from one to the next in all the ways that inference must cope with.

use proptest::prelude::*;

const SCALARS: [&str; 24] = [
    "null",
    "null",
    "true",
    "false",
    "0",
    "-0",
    "7",
    "-7",
    "1.5",
    "1.0",
    "1e3",
    "9007199254740993",
    "18446744073709551615",
    "-9223372036854775808",
    "123456789012345678901234567890",
    "1e999",
    "1e-999",
    "0.12345678901234567890123",
    r#""""#,
    r#""a""#,
    r#""a""#,
    r#""\u00e9\n\ud83d\ude00""#,
    r#""\ud800""#,
    r#""null""#,
];
const KEYS: [&str; 8] = ["a", "a", "b", r"\u0062", "A", "", "a.b/~", r"\u0000"];

fn object(members: impl Strategy<Value = Vec<(String, String)>>) -> impl Strategy<Value = String> {
    members.prop_map(|members| {
        let members: Vec<_> = members.iter().map(|(key, value)| format!("\"{key}\": {value}")).collect();
        format!("{{{}}}", members.join(","))
    })
}

fn struct_of(value: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    object(prop::collection::vec((prop::sample::select(&KEYS[..]).prop_map(String::from), value), 0..4))
}

fn map_of(value: impl Strategy<Value = String>, most: usize) -> impl Strategy<Value = String> {
    object(prop::collection::vec(((0..9999).prop_map(|number| format!("k{number}")), value), 0..most))
}

fn value() -> impl Strategy<Value = String> + Clone {
    prop::sample::select(&SCALARS[..]).prop_map(String::from).prop_recursive(3, 10, 3, |inner| {
        let list =
            prop::collection::vec(inner.clone(), 0..3).prop_map(|items| format!("[{}]", items.join(", ")));
        prop_oneof![list, struct_of(inner)]
    })
}

/// Lines of objects.
pub fn objects() -> impl Strategy<Value = String> {
    let under_a_key = |map: String| format!("{{\"m\":{map}}}");
    let small_struct = struct_of(Just("1".to_owned()));
    let lines = prop_oneof![
        6 => prop::collection::vec(struct_of(value()), 0..5),
        1 => prop::collection::vec(map_of(small_struct, 6).prop_map(under_a_key), 30),
        1 => prop::collection::vec(map_of(value(), 120).prop_map(under_a_key), 20),
        1 => prop::collection::vec(prop_oneof![map_of(value(), 12), struct_of(value())], 120),
    ];
    lines.prop_map(|lines| lines.join("\n"))
}

/// Lines of any values.
pub fn values() -> impl Strategy<Value = String> {
    prop_oneof![3 => objects(), 1 => prop::collection::vec(value(), 1..9).prop_map(|lines| lines.join("\n"))]
}
