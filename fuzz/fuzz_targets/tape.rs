//! Every way to read a value, against serde_json and the standard library.
#![no_main]

use jsonl_core::{Kernel, Kind, ParseOptions, Parser, Paths, Value};
use jsonl_fuzz::{knobs_and_text, rules, tokens};
use serde_json::Value as Json;

fn check(value: Value<'_>, pointer: String, pointers: &mut Vec<String>) {
    let raw = value.raw();
    match value.kind() {
        Kind::Number => {
            assert_eq!(
                value.as_f64().ok().map(f64::to_bits),
                raw.parse().ok().filter(|float: &f64| float.is_finite()).map(f64::to_bits)
            );
            assert_eq!(value.as_i128().ok(), raw.parse().ok());
            assert_eq!(value.as_i64().ok(), raw.parse().ok());
        }
        Kind::String => {
            let decoded = value.as_str().unwrap();
            assert!(value.as_text().unwrap().chars().eq(decoded.chars()));
            assert!(
                serde_json::from_str::<String>(raw)
                    .map_or(decoded.contains('\u{fffd}'), |theirs| theirs == decoded)
            );
        }
        Kind::Null | Kind::Bool => assert_eq!(value.as_bool().ok(), raw.parse().ok()),
        Kind::Array | Kind::Object => {
            assert_eq!(value.is_empty(), raw[1..raw.len() - 1].trim_ascii().is_empty())
        }
    }
    for (index, element) in value.elements().enumerate() {
        assert_eq!(value.at(index).unwrap().raw().as_ptr(), element.raw().as_ptr());
        check(element, format!("{pointer}/{index}"), pointers);
    }
    for (key, member) in value.members() {
        check(member, format!("{pointer}/{}", key.decode().replace('~', "~0").replace('/', "~1")), pointers);
    }
    pointers.push(pointer);
}

/// `parse_one` has a pass of its own for short records.
fn check_one_record(input: &[u8], options: &ParseOptions) {
    let mut scanner = Parser::with_options(options);
    let lines: Vec<_> = scanner.parse(input).take(2).map(|line| Ok(tokens(line?.value()))).collect();
    let mut parser = Parser::with_options(options);
    let one = parser.parse_one(input).map(tokens);
    match &lines[..] {
        [only] | [only @ Err(_), _] => assert_eq!(&one, only),
        _ => assert!(one.is_err()),
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (knobs, text) = knobs_and_text(data);
    let kernel = Kernel::available().nth(knobs[0] % 3).unwrap_or(Kernel::best());
    for input in text.split_inclusive(|&byte| byte == b'\n').take(4).chain([text]) {
        check_one_record(&Box::<[u8]>::from(input), &rules(knobs[1]).kernel(kernel));
    }
    let mut parser = Parser::with_options(&ParseOptions::new().max_depth(100).kernel(kernel));
    for record in parser.parse(text).flatten() {
        let (mut pointers, json) = (Vec::new(), serde_json::from_str::<Json>(record.raw()).ok());
        check(record.value(), String::new(), &mut pointers);
        pointers.truncate(40);
        for (pointer, fetched) in
            pointers.iter().zip(Paths::new(&pointers).unwrap().fetch_vec(record.value()))
        {
            assert_eq!(fetched.map(Value::raw), record.pointer(pointer).map(Value::raw));
            if let Some(json) = &json {
                assert_eq!(
                    fetched.map(|value| serde_json::from_str(value.raw()).unwrap()),
                    json.pointer(pointer).cloned()
                );
            }
        }
        if let (Ok(ours), Some(json)) = (record.deserialize::<Json>(), json) {
            assert_eq!(ours, json);
        }
    }
});
