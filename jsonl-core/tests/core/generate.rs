//! Generators of valid and damaged lines.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

pub fn config(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    Config { cases, rng_seed: RngSeed::Fixed(8259), failure_persistence: None, ..Config::default() }
}

fn joined(parts: impl Strategy<Value = String>, most: usize) -> impl Strategy<Value = String> {
    prop::collection::vec(parts, 0..most).prop_map(|parts| parts.concat())
}

fn one_of(texts: &'static [&'static str]) -> impl Strategy<Value = String> {
    select(texts).prop_map(String::from)
}

pub fn string() -> impl Strategy<Value = String> {
    let piece = prop_oneof![
        6 => one_of(&["a", "k", "b c", "{", "]", ",", ":", "true", "1e5", "/", "\x7f", "~"]),
        2 => one_of(&["\\\\", "\\\"", "\\n", "\\/", "\\b\\f\\r\\t", "\\u006b", "\\u00E9", "\\ud83d\\ude00", "\\u0000"]),
        2 => one_of(&["é", "\u{7ff}", "\u{800}", "\u{d7ff}", "\u{e000}", "\u{2028}", "\u{10000}", "\u{10ffff}"]),
        1 => (0..150usize, one_of(&["x", "\\\\"])).prop_map(|(times, piece)| piece.repeat(times)),
    ];
    joined(piece, 4).prop_map(|text| format!("\"{text}\""))
}

pub fn number() -> impl Strategy<Value = String> {
    let digits = || (any::<u128>(), 1..24u32).prop_map(|(value, len)| (value % 10u128.pow(len)).to_string());
    let fraction =
        prop_oneof![Just(String::new()), (one_of(&[".", ".0", ".000"]), digits()).prop_map(|(a, b)| a + &b)];
    let exponent = one_of(&["", "", "", "", "", "", "e5", "E-07", "e+20", "e0"]);
    (one_of(&["", "-"]), digits(), fraction, exponent).prop_map(|(a, b, c, d)| a + &b + &c + &d)
}

fn spaced(text: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    let space = || one_of(&["", "", "", "", "", "", "", "", " ", "\t", "\r", "   "]);
    (space(), text, space()).prop_map(|(a, b, c)| a + &b + &c)
}

pub fn record() -> impl Strategy<Value = String> {
    let scalar = spaced(prop_oneof![string(), number(), one_of(&["true", "false", "null", "0"])]);
    let value = scalar.prop_recursive(5, 40, 5, |inner| {
        let member = (spaced(string()), inner.clone()).prop_map(|(key, value)| format!("{key}:{value}"));
        spaced(prop_oneof![
            prop::collection::vec(inner, 0..5).prop_map(|items| format!("[{}]", items.join(","))),
            prop::collection::vec(member, 0..5).prop_map(|items| format!("{{{}}}", items.join(","))),
        ])
    });
    let wrappers = prop_oneof![9 => Just(vec![]), 1 => prop::collection::vec(any::<bool>(), 20..70)];
    (value, wrappers).prop_map(|(value, wrappers)| {
        let wrap = |inner, is_array| {
            if is_array { format!("[{inner},1]") } else { format!("{{\"k\":{inner},\"\":0}}") }
        };
        wrappers.into_iter().fold(value, wrap)
    })
}

pub const SPECIAL_BYTES: &[u8] = b"\"\\{}[],:\n\r\t 019-+.eEtrufalsn/bx\0\x1f\x7f\x80\x8f\x90\x9f\xa0\xbf\xc0\xc1\xc2\xe0\xed\xf0\xf4\xf5\xff";

fn damaged(record: BoxedStrategy<String>) -> impl Strategy<Value = Vec<u8>> {
    let edits = prop::collection::vec((any::<Index>(), 0..3, select(SPECIAL_BYTES)), 1..3);
    (record, edits).prop_map(|(record, edits)| {
        let mut bytes = record.into_bytes();
        for (place, edit, byte) in edits {
            let at = place.index(bytes.len() + 1);
            let removed = if edit == 0 { at..at } else { at..bytes.len().min(at + 1) };
            bytes.splice(removed, (edit < 2).then_some(byte));
        }
        bytes
    })
}

/// Lines of every kind, with or without a last LF.
pub fn input() -> impl Strategy<Value = Vec<u8>> {
    lines_of(record().boxed())
}

/// Such records, among damaged and blank lines.
pub fn lines_of(record: BoxedStrategy<String>) -> impl Strategy<Value = Vec<u8>> {
    let line = prop_oneof![6 => record.clone().prop_map(String::into_bytes), 3 => damaged(record), 1 => Just(vec![]), 1 => Just(b" \r".to_vec())];
    let marked = (line, 0..20)
        .prop_map(|(line, mark)| if mark == 0 { [&b"\xef\xbb\xbf"[..], &line].concat() } else { line });
    prop::collection::vec(marked, 0..30).prop_map(|lines| lines.join(&b'\n'))
}
