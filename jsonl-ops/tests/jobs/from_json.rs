use crate::harness::{Ran, json_fragments, lines, run, value};
use jsonl_ops::from_json;
use jsonl_pipeline::{Options, Source};
use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::Value;

/// The chunk size is the most that the job reads at a time.
fn converted(input: &[u8], piece_len: usize, keep_arrays: bool) -> Ran {
    let options = Options::new().chunk_size(piece_len);
    run(Source::slice(input), options, |job| {
        from_json::run(job, &from_json::Settings { keep_arrays, at: None })
    })
}

fn converted_at(input: &[u8], piece_len: usize, pointer: &str) -> Ran {
    let settings = from_json::Settings { keep_arrays: false, at: Some(pointer) };
    run(Source::slice(input), Options::new().chunk_size(piece_len), |job| from_json::run(job, &settings))
}

/// The pointers to `value` and to all that is in it.
fn pointers(value: &Value) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Array(elements) => (0..).map(|index: u32| index.to_string()).zip(elements).collect(),
        Value::Object(members) => {
            members.iter().map(|(key, value)| (key.replace('~', "~0").replace('/', "~1"), value)).collect()
        }
        _ => vec![],
    };
    let below = |(step, child)| pointers(child).into_iter().map(move |rest| format!("/{step}{rest}"));
    children.into_iter().flat_map(below).chain([String::new()]).collect()
}

proptest! {
    #![proptest_config(crate::harness::config())]

    #[test]
    fn a_pointer_finds_what_serde_json_finds(
        document in value(), which: prop::sample::Index, further in "(/0|/01|/a|/-|/)?", piece_len in 1..30usize,
    ) {
        let pointer = which.get(&pointers(&document)).clone() + &further;
        let escaped = document.to_string().replace('é', "\\u00e9").replace('😀', "\\ud83d\\ude00").replace('/', "\\/");
        let ran = converted_at(format!("{document:#}\n{escaped}").as_bytes(), piece_len, &pointer);
        let out = ran.out.replace("\\u00e9", "é").replace("\\ud83d\\ude00", "😀").replace("\\/", "/");
        let expected = document.pointer(&pointer).map(|target| target.as_array().map_or_else(|| lines([target]), lines));
        prop_assert_eq!(ran.outcome.is_ok(), expected.is_some());
        prop_assert_eq!(ran.said.len(), if expected.is_some() { 0 } else { 2 });
        // The second document's text is known only up to the spelling of its slashes.
        let expected = expected.unwrap_or_default();
        prop_assert_eq!(out, expected.replace("\\/", "/") + &expected);
    }

    #[test]
    fn what_a_pointer_passes_over_is_judged_as_serde_json_judges_it(
        sibling in value(), at: prop::sample::Index, insert in r#"[ \n,:"\\\[\]{}01eu.-]?"#, remove in 0..2usize,
        piece_len in 1..20usize,
    ) {
        let mut sibling = format!("{sibling:#}").into_bytes();
        let at = at.index(sibling.len());
        sibling.splice(at..at + remove, insert.bytes());
        let input = [br#"{"at":[7],"z":"#, &sibling[..], b"}"].concat();
        let ran = converted_at(&input, piece_len, "/at");
        let is_valid = std::str::from_utf8(&input).is_ok_and(|input| serde_json::from_str::<&serde_json::value::RawValue>(input).is_ok());
        prop_assert_eq!((&*ran.out, ran.outcome.is_ok()), ("7\n", is_valid));
        prop_assert_eq!(ran, converted_at(&input, 1 << 16, "/at"));
    }

    #[test]
    fn damage_around_a_pointer_gives_the_same_under_any_split(input in json_fragments(), piece_len in 1..20usize) {
        let input = [br#"{"k":"#, &input[..]].concat();
        prop_assert_eq!(converted_at(&input, piece_len, "/k"), converted_at(&input, 1 << 16, "/k"));
    }

    #[test]
    fn each_form_gives_the_same_records_under_any_split(values in vec(value(), 0..6), piece_len in 1..50usize) {
        let array = Value::from(values.clone());
        let joined = |before: &str, after: &str| values.iter().map(|value| format!("{before}{value:#}{after}")).collect();
        for (input, keep_arrays) in
            [(format!("{array}"), false), (format!("{array:#}"), false), (joined("", " "), true), (joined("\x1e", "\n"), false)]
        {
            let ran = converted(input.as_bytes(), piece_len, keep_arrays);
            prop_assert_eq!((ran.out, ran.said), (lines(&values), vec![]));
        }
    }

    #[test]
    fn a_changed_array_is_judged_as_serde_json_judges_it(
        values in vec(value(), 1..4), at: prop::sample::Index, insert in r#"[ \n,:"\\\[\]{}1e]?"#, remove in 0..2usize,
    ) {
        let mut input = format!("{:#}", Value::from(values)).into_bytes();
        let at = 1 + at.index(input.len() - 1);
        input.splice(at..at + remove, insert.bytes());
        let ran = converted(&input, 7, true);
        let expected: Result<Vec<&serde_json::value::RawValue>, _> =
            serde_json::Deserializer::from_slice(&input).into_iter().collect();
        prop_assert_eq!(ran.said.is_empty(), expected.is_ok());
        if let Ok(expected) = expected {
            let parse = |text: &str| serde_json::from_str::<Value>(text).ok();
            prop_assert!(ran.out.lines().map(parse).eq(expected.iter().map(|raw| parse(raw.get()))));
        }
    }

    #[test]
    fn damage_gives_valid_records_and_the_same_errors_under_any_split(input in json_fragments(), piece_len in 1..20usize) {
        let whole = converted(&input, 1 << 16, false);
        prop_assert_eq!(&converted(&input, piece_len, false), &whole);
        for line in whole.out.lines() {
            prop_assert!(serde_json::from_str::<&serde_json::value::RawValue>(line).is_ok(), "{line:?}");
        }
    }
}
