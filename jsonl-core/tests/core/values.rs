//! Values against serde_json and the standard library.

use crate::generate::{self, config};
use jsonl_core::*;
use proptest::prelude::*;
use serde_json::Value as Json;

/// Compares the value with `json`, and lists the pointer of everything in it.
fn assert_same(value: Value, json: &Json, here: String, pointers: &mut Vec<String>) {
    match json {
        Json::Null => assert!(value.is_null()),
        Json::Bool(expected) => assert_eq!(value.as_bool(), Ok(*expected)),
        Json::Number(expected) => assert_eq!(value.as_f64().ok(), expected.as_f64()),
        Json::String(expected) => {
            assert_eq!(value.as_str().unwrap(), *expected);
            assert_eq!(value.as_text().unwrap().to_string(), *expected);
        }
        Json::Array(elements) => {
            assert_eq!(value.len(), elements.len());
            for (index, element) in elements.iter().enumerate() {
                assert_same(value.at(index).unwrap(), element, format!("{here}/{index}"), pointers);
            }
        }
        Json::Object(members) => {
            assert!(value.members().all(|(key, _)| members.contains_key(&*key.decode())));
            for (key, member) in members {
                let step = key.replace('~', "~0").replace('/', "~1");
                assert_same(value.get(key).unwrap(), member, format!("{here}/{step}"), pointers);
            }
        }
    }
    pointers.push(here);
}

fn assert_number(parser: &mut Parser, text: &str) {
    // Near the end of the input, and far from it, numbers take different paths.
    for line in [text.to_owned(), format!("{text:<80}")] {
        let value = parser.parse_one(line.as_bytes()).unwrap();
        assert_eq!(value.as_number_text(), Ok(text));
        assert_eq!(value.as_f64().map(f64::to_bits), Ok(text.parse::<f64>().unwrap().to_bits()), "{text}");
        let integer = text.parse::<i128>().ok();
        assert_eq!(
            value.as_number(),
            Ok(integer.map_or(Number::Float(text.parse().unwrap()), Number::Integer))
        );
        assert_eq!(value.as_i128().ok(), integer, "{text}");
        assert_eq!(value.as_i64().ok(), integer.and_then(|integer| integer.try_into().ok()), "{text}");
        assert_eq!(value.as_u64().ok(), integer.and_then(|integer| integer.try_into().ok()), "{text}");
    }
}

fn assert_unescapes(contents: &str) {
    let json = format!("\"{contents}\"");
    let expected = "before".to_owned() + &serde_json::from_str::<String>(&json).unwrap();
    for kernel in Kernel::available() {
        let mut parser = Parser::with_options(&ParseOptions::new().kernel(kernel));
        for line in [json.clone(), format!("{json}{:80}", "")] {
            let mut decoded = "before".to_owned();
            parser.parse_one(line.as_bytes()).unwrap().as_text().unwrap().append_to(&mut decoded);
            assert_eq!(decoded, expected, "{kernel:?}");
        }
    }
}

#[test]
fn escapes_at_every_alignment() {
    for len in 0..140 {
        for escapes in [r"\n", r"\\u\\\u00e9\u20acu", r#"\\\\\"\t"#, r"\ud83d\ude00\/", ""] {
            assert_unescapes(&format!("{}{escapes}", "u".repeat(len)));
            assert_unescapes(&format!("{}{escapes}é{escapes}", r"\\".repeat(len / 2) + &"n".repeat(len % 2)));
        }
    }
}

#[test]
fn keys_that_differ_in_any_one_byte_are_different() {
    let mut parser = Parser::new();
    for len in 1..40 {
        let key = "k".repeat(len);
        let others: String =
            (0..len).map(|at| format!(r#","{}x{}":0"#, &key[..at], &key[at + 1..])).collect();
        let json = format!(r#"{{"{key}":1{others},"":0}}"#);
        let value = parser.parse_one(json.as_bytes()).unwrap();
        assert_eq!(value.get(&key).unwrap().raw(), "1");
        assert_eq!(Paths::new([format!("/{key}")]).unwrap().fetch_vec(value)[0].unwrap().raw(), "1");
    }
}

proptest! {
    #![proptest_config(config(500))]

    #[test]
    fn values_and_paths_agree_with_serde_json(text in generate::record()) {
        let json: Json = serde_json::from_str(&text).unwrap();
        let mut parser = Parser::new();
        let value = parser.parse_one(text.as_bytes()).unwrap();
        let mut pointers = ["/k/k", "/0/1", "/01", "/a/k", "/k/0"].map(String::from).to_vec();
        assert_same(value, &json, String::new(), &mut pointers);
        for (pointer, fetched) in pointers.iter().zip(Paths::new(&pointers).unwrap().fetch_vec(value)) {
            prop_assert_eq!(fetched.map(Value::raw), value.pointer(pointer).map(Value::raw));
            let parsed = fetched.map(|value| serde_json::from_str::<Json>(value.raw()).unwrap());
            prop_assert_eq!(parsed.as_ref(), json.pointer(pointer));
        }
    }

    #[test]
    fn every_kernel_unescapes_as_serde_json_does(strings in prop::collection::vec(generate::string(), 0..12)) {
        let contents: String = strings.iter().map(|string| &string[1..string.len() - 1]).collect();
        assert_unescapes(&contents);
    }

    #[test]
    fn numbers_agree_with_the_standard_library(texts in prop::collection::vec(generate::number(), 50)) {
        let mut parser = Parser::new();
        texts.iter().for_each(|text| assert_number(&mut parser, text));
    }

    #[test]
    fn floats_near_a_tie_round_correctly(mantissa in 1u64 << 52..1 << 53, halvings in 0..4u32) {
        let mut parser = Parser::new();
        let tie = u128::from(2 * mantissa + 1) * 5u128.pow(halvings);
        for digits in [tie - 1, tie, tie + 1].map(|scaled| scaled.to_string()) {
            let (whole, fraction) = digits.split_at(digits.len() - halvings as usize);
            assert_number(&mut parser, format!("{whole}.{fraction}").trim_end_matches('.'));
        }
    }
}

#[test]
fn only_getters_report_overflow() {
    let mut parser = Parser::new();
    for edge in
        ["9223372036854775807", "9223372036854775808", "-9223372036854775809", "18446744073709551616", "-0"]
    {
        assert_number(&mut parser, edge);
    }
    let value = parser.parse_one(br#"[1e400,1.0,"1",-1]"#).unwrap();
    assert_eq!(value.at(0).unwrap().as_f64(), Err(ValueError::OutOfRange));
    assert_eq!(value.at(1).unwrap().as_i64(), Err(ValueError::NotInteger));
    assert_eq!(
        value.at(2).unwrap().as_i64(),
        Err(ValueError::WrongType { expected: Kind::Number, found: Kind::String })
    );
    assert_eq!(value.at(3).unwrap().as_u64(), Err(ValueError::OutOfRange));
}

#[test]
fn lone_surrogates_decode_to_the_replacement_character() {
    let mut parser = Parser::new();
    let value = parser.parse_one(br#""\ud83cx\udc00\ud83d\ud83d\ude00\ud800""#).unwrap();
    assert_eq!(value.as_str().unwrap(), "\u{fffd}x\u{fffd}\u{fffd}😀\u{fffd}");
}

#[test]
fn the_last_duplicate_hides_all_of_the_first() {
    let mut parser = Parser::new();
    let value = parser.parse_one(br#"{"k":{"a":1},"\u006b":{"b":2}}"#).unwrap();
    let found = Paths::new(["/k/a", "/k/b"]).unwrap().fetch_vec(value);
    assert_eq!((found[0].map(Value::raw), found[1].map(Value::raw)), (None, Some("2")));
    assert!(Paths::new(["k"]).is_err() && Paths::new(["/~2"]).is_err());
}
