//! What is written is valid, and reads back the same.

use crate::generate::{self, config};
use jsonl_core::*;
use proptest::prelude::*;
use serde_json::Value as Json;

fn styled(style: Style, text: &str) -> String {
    let mut out = Vec::new();
    style.write_value(Parser::new().parse_one(text.as_bytes()).unwrap(), &mut out);
    String::from_utf8(out).unwrap()
}

proptest! {
    #![proptest_config(config(500))]

    #[test]
    fn strings_are_written_as_serde_json_does(characters in prop::collection::vec(any::<char>(), 0..4), run in 0..80usize, ascii: bool) {
        let text: String = characters.iter().map(|character| format!("{}{character}", "x".repeat(run))).collect();
        let mut writer = Writer::new().ascii(ascii);
        writer.str(&text).unwrap();
        prop_assert_eq!(serde_json::from_slice::<String>(writer.as_bytes()).unwrap(), &*text);
        let reference = serde_json::to_string(&text).unwrap() + "\n";
        let is_right = if ascii { writer.as_bytes().is_ascii() } else { writer.as_bytes() == reference.as_bytes() };
        prop_assert!(is_right);
    }

    #[test]
    fn floats_round_trip(bits: u64) {
        let (mut writer, value) = (Writer::new(), f64::from_bits(bits));
        match writer.f64(value) {
            Ok(_) => prop_assert_eq!(Parser::new().parse_one(writer.as_bytes()).unwrap().as_f64().map(f64::to_bits), Ok(bits)),
            Err(error) => prop_assert!(error == WriteError::NonFinite && !value.is_finite()),
        }
    }

    #[test]
    fn any_sequence_of_calls_gives_valid_lines(calls in prop::collection::vec(0..11, 0..60)) {
        let (mut writer, mut sent) = (Writer::new(), Vec::new());
        for call in calls {
            let _ = match call {
                0 => writer.begin_array(),
                1 => writer.begin_object(),
                2 | 3 => writer.end(),
                4 | 5 => writer.key(","),
                6 => writer.i64(-1),
                7 => writer.raw(b" {\"a\": []}\n"),
                8 => writer.raw(b"[1,\n2]"),
                9 => writer.f64(f64::INFINITY),
                _ => {
                    sent.extend_from_slice(writer.as_bytes());
                    writer.clear();
                    continue;
                }
            };
        }
        sent.extend(writer.into_bytes());
        prop_assert_eq!(Validator::new(&sent, &ParseOptions::new().strict(true)).next(), None);
        prop_assert!(sent.is_empty() || sent.ends_with(b"\n"));
    }

    #[test]
    fn styles_keep_the_value(text in generate::record(), pretty: bool, ascii: bool, sort: bool) {
        let written = styled(Style::new().pretty(pretty).ascii(ascii).sort_keys(sort), &text);
        let json: Json = serde_json::from_str(&text).unwrap();
        prop_assert_eq!(&serde_json::from_str::<Json>(&written).unwrap(), &json);
        prop_assert!(!ascii || written.is_ascii());
        prop_assert_eq!(styled(Style::new().pretty(true), &json.to_string()), serde_json::to_string_pretty(&json).unwrap());
    }
}

#[test]
fn sorting_is_by_decoded_key_and_stable() {
    let sorted = styled(Style::new().sort_keys(true), r#"{"b":1,"\u0062":2,"a":{"z":[ ],"\u0079":1.10}}"#);
    assert_eq!(sorted, r#"{"a":{"\u0079":1.10,"z":[]},"b":1,"\u0062":2}"#);
}

#[test]
fn nothing_deeper_than_readers_take_is_written() {
    let mut writer = Writer::new();
    let deep = "[".repeat(1024) + &"]".repeat(1024);
    writer.raw(deep.as_bytes()).unwrap();
    assert_eq!(writer.begin_array().unwrap().raw(deep.as_bytes()).err(), Some(WriteError::TooDeep));
    assert_eq!((0..1025).find(|_| writer.begin_array().is_err()), Some(1024));
    assert_eq!(writer.as_bytes().len(), deep.len() + 1);
}
