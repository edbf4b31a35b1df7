//! Every kernel against the reference parser, and that against serde_json and simd-json.

use crate::generate::{self, SPECIAL_BYTES, config};
use crate::one_record::assert_one_record_agrees;
use jsonl_core::*;
use proptest::prelude::*;

/// A line's number and start, and its text or its error's kind and offset.
pub type Outcome = (u64, u64, Result<String, (ErrorKind, u64)>);

pub fn outcome(line: Result<Record, BadLine>) -> Outcome {
    match line {
        Ok(record) => (record.line(), record.offset(), Ok(record.raw().to_owned())),
        Err(bad) => (bad.line(), bad.line_offset(), Err((bad.kind(), bad.offset()))),
    }
}

fn physical_lines(input: &[u8]) -> Vec<&[u8]> {
    input
        .split_inclusive(|&byte| byte == b'\n')
        .map(|line| line.strip_suffix(b"\n").unwrap_or(line))
        .collect()
}

fn trimmed(line: &[u8]) -> String {
    String::from_utf8_lossy(line).trim_start_matches('\u{feff}').trim_matches([' ', '\t', '\r']).to_owned()
}

pub fn expected(input: &[u8], options: &ParseOptions) -> Vec<Outcome> {
    let (mut outcomes, mut start) = (Vec::new(), 0);
    for (number, line) in (1..).zip(physical_lines(input)) {
        match check_line(line, options) {
            Err(bad) => outcomes.push((number, start, Err((bad.kind(), start + bad.offset())))),
            Ok(()) if trimmed(line).is_empty() => {}
            Ok(()) => outcomes.push((number, start, Ok(trimmed(line)))),
        }
        start += line.len() as u64 + 1;
    }
    outcomes
}

/// The value, written again from its tokens alone.
fn rebuilt(value: Value) -> String {
    let list = |items: Vec<String>| items.join(",");
    match value.kind() {
        Kind::Array => format!("[{}]", list(value.elements().map(rebuilt).collect())),
        Kind::Object => {
            format!(
                "{{{}}}",
                list(value.members().map(|(key, value)| format!("{key:?}:{}", rebuilt(value))).collect())
            )
        }
        Kind::String => {
            assert_eq!(value.as_text().unwrap().as_plain().is_none(), value.raw().contains('\\'));
            value.raw().to_owned()
        }
        _ => value.raw().to_owned(),
    }
}

fn minified(json: &str) -> String {
    let (mut in_string, mut escaped) = (false, false);
    let keep = |&character: &char| {
        in_string ^= character == '"' && !escaped;
        escaped = character == '\\' && !escaped;
        in_string || !character.is_ascii_whitespace()
    };
    json.chars().filter(keep).collect()
}

pub fn assert_kernels_agree(input: &[u8], options: ParseOptions) {
    let expected = expected(input, &options);
    let errors: Vec<Outcome> = expected.iter().filter(|outcome| outcome.2.is_err()).cloned().collect();
    let lines = physical_lines(input);
    let non_blank = lines.iter().filter(|line| !trimmed(line).is_empty()).count() as u64;
    assert_one_record_agrees(input.split_inclusive(|&byte| byte == b'\n').chain([input]), options);
    for kernel in Kernel::available() {
        let options = options.kernel(kernel);
        let context = format!("{kernel:?} on {}", input.escape_ascii());
        assert_eq!(Lines::with_kernel(input, kernel).collect::<Vec<_>>(), lines, "{context}");
        let count = count_lines(input, kernel);
        assert_eq!((count.lines, count.non_blank), (lines.len() as u64, non_blank), "{context}");

        let mut parser = Parser::with_options(&options);
        let records = parser.parse(input);
        assert_eq!(records.line_count(), count, "{context}");
        assert_eq!(records.clone().map(outcome).collect::<Vec<_>>(), expected, "{context}");
        for record in records.flatten() {
            let mut compact = Vec::new();
            Style::new().write_value(*record, &mut compact);
            assert_eq!(rebuilt(*record), minified(record.raw()), "{context}");
            assert_eq!(compact, minified(record.raw()).as_bytes(), "{context}");
            assert_eq!(record.bytes(), lines[record.line() as usize - 1], "{context}");
        }

        for mute in [false, true] {
            let mut validator = Validator::new(input, &options);
            if mute {
                validator.mute_blank_lines();
            }
            let found = validator.by_ref().filter_map(|finding| match finding {
                Finding::Error(bad) => Some(outcome(Err(bad))),
                Finding::Warning(_) => None,
            });
            assert_eq!(found.collect::<Vec<_>>(), errors, "{context}");
            assert_eq!(validator.line_count(), count, "{context}");
        }
    }
}

pub fn options() -> impl Strategy<Value = ParseOptions> {
    let unusual =
        (any::<bool>(), any::<bool>(), 0..80usize, 0..600usize).prop_map(|(strict, objects, depth, size)| {
            ParseOptions::new().strict(strict).objects_only(objects).max_depth(depth).max_record_size(size)
        });
    prop_oneof![3 => Just(ParseOptions::new()), 1 => unusual]
}

/// With arbitrary precision, which another crate may turn on, serde_json takes any number.
fn fits_doubles(value: &serde_json::Value) -> bool {
    match value {
        serde_json::Value::Number(number) => number.as_f64().is_some(),
        serde_json::Value::Array(items) => items.iter().all(fits_doubles),
        serde_json::Value::Object(members) => members.values().all(fits_doubles),
        _ => true,
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn kernels_agree_with_the_reference(input in generate::input(), options in options()) {
        assert_kernels_agree(&input, options);
    }

    #[test]
    fn kernels_agree_over_many_clean_windows(records in prop::collection::vec(generate::record(), 60)) {
        assert_kernels_agree(records.join("\n").as_bytes(), ParseOptions::new());
    }

    #[test]
    fn the_reference_agrees_with_other_parsers(input in generate::input()) {
        for line in physical_lines(&input) {
            let ours = check_line(line, &ParseOptions::new().strict(true)).is_ok();
            let serde = str::from_utf8(line).is_ok_and(|text| serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok());
            prop_assert_eq!(ours, serde, "{}", line.escape_ascii());
            // simd-json refuses large numbers and lone surrogates, and lets some bad lines pass.
            let has_long_number = line.split(|byte| !byte.is_ascii_digit()).any(|digits| digits.len() > 18);
            if ours && !has_long_number && serde_json::from_slice(line).is_ok_and(|value| fits_doubles(&value)) {
                prop_assert!(simd_json::to_tape(&mut line.to_vec()).is_ok(), "{}", line.escape_ascii());
            }
        }
    }
}

pub const RICH: &str = r#"{"a\"\\":[true,false,null,-0.5e+10,0,12],"é€😀\u00e9":{"":[{}]}}"#;

#[test]
fn every_alignment_of_good_and_bad_lines() {
    let bad = [
        "[1e5.0]",
        "[1.2.3]",
        "[-01]",
        "[falsy]",
        "[nulll]",
        "\"\\u12g4\"",
        "{\"a\":1,2}",
        "[1,\"a\":2]",
        "1,2",
    ];
    for shift in (0..600).chain(4030..4100) {
        let padding = " ".repeat(shift);
        assert_kernels_agree(format!("{padding}{RICH}\n{RICH}").as_bytes(), ParseOptions::new());
        assert_kernels_agree(
            format!("{padding}{}\n{RICH}\n", bad[shift % bad.len()]).as_bytes(),
            ParseOptions::new(),
        );
    }
}

#[test]
fn a_string_that_fills_windows() {
    let pieces: [&[u8]; 9] =
        [b"x", br"\n", br#"\""#, br"\x", br"\u12", "€".as_bytes(), b"\xe2\x82", b"\t", b"\n"];
    for piece in pieces {
        for at in [4088, 4089, 6000, 8183, 8184, 8185, 12_280] {
            let (before, after) = (vec![b'a'; at], vec![b'b'; 13_000 - at]);
            let line = [&b"[true,\""[..], &before, piece, &after, b"\",null]\n"].concat();
            let input = [&line, RICH.as_bytes(), b"\n", &line[..9000]].concat();
            assert_kernels_agree(&input, ParseOptions::new());
            crate::fields::assert_fields_agree(&input, &["/1", "/2"], ParseOptions::new());
        }
    }
}

#[test]
fn every_prefix_of_a_record_is_truncated() {
    for len in 1..RICH.len() {
        let prefix = &RICH.as_bytes()[..len];
        let bad = check_line(prefix, &ParseOptions::new()).unwrap_err();
        assert_eq!((bad.kind(), bad.offset()), (ErrorKind::Truncated, len as u64));
        assert_kernels_agree(prefix, ParseOptions::new());
        assert_kernels_agree(&[prefix, b"\n", RICH.as_bytes()].concat(), ParseOptions::new());
    }
}

fn all_words(alphabet: &[u8], len: u32, before: &[u8], after: &[u8]) -> Vec<u8> {
    let mut input = Vec::new();
    for word in 0..alphabet.len().pow(len) {
        input.extend(before);
        input.extend((0..len).map(|place| alphabet[word / alphabet.len().pow(place) % alphabet.len()]));
        input.extend(after);
    }
    input
}

#[test]
fn every_short_number_structure_escape_and_encoding() {
    let all_bytes: Vec<u8> = (0..=255).collect();
    for input in [
        all_words(b"01-+.e ", 5, b"", b"\n"),
        all_words(b"[]{},:1\"", 5, b"", b"\n"),
        all_words(&SPECIAL_BYTES[SPECIAL_BYTES.len() - 16..], 3, b"\"", b"\x80\"\n"),
        all_words(&SPECIAL_BYTES[SPECIAL_BYTES.len() - 16..], 3, b"\"", b"\"\n"),
        all_words(&all_bytes, 1, b"\"\\", b"\"\n"),
        all_words(&all_bytes, 1, b"\"\\u00a", b"\"\n"),
        all_words(&all_bytes, 1, b"[1", b"1]\n"),
        all_words(&all_bytes, 1, b"[", b"1]\n"),
    ] {
        assert_kernels_agree(&input, ParseOptions::new());
    }
}

#[test]
fn every_byte_replaced_in_a_record() {
    let mut input = Vec::new();
    for at in 0..RICH.len() {
        for &byte in SPECIAL_BYTES {
            input.extend([&RICH.as_bytes()[..at], &[byte], &RICH.as_bytes()[at + 1..], b"\n"].concat());
        }
    }
    assert_kernels_agree(&input, ParseOptions::new());
}

#[test]
fn the_depth_limit_is_exact() {
    for limit in [0, 1, 30, 31, 32, 64, 1024, 5000] {
        let nested = |depth| format!("{}0{}\n", "[".repeat(depth), "]".repeat(depth));
        let input = nested(limit) + &nested(limit + 1);
        for kernel in Kernel::available() {
            let mut parser = Parser::with_options(&ParseOptions::new().max_depth(limit).kernel(kernel));
            let kinds: Vec<_> =
                parser.parse(input.as_bytes()).map(|line| line.err().map(|bad| bad.kind())).collect();
            assert_eq!(kinds, [None, Some(ErrorKind::Depth)]);
        }
    }
}

#[test]
fn kernels_are_found_by_name() {
    assert!(Kernel::available().all(|kernel| Kernel::named(kernel.name()) == Ok(kernel)));
    assert_eq!(Kernel::named("mmx"), Err(KernelError::Unknown));
    let is_arm = cfg!(target_arch = "aarch64");
    assert_eq!(Kernel::named(if is_arm { "avx2" } else { "neon" }), Err(KernelError::Unsupported));
    assert_eq!(Kernel::best().name() == "neon", is_arm);
}
