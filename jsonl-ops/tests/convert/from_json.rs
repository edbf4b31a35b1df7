use crate::harness::{Ran, json_fragments, lines, run, value};
use jsonl_ops::from_json;
use jsonl_pipeline::{Options, Source};
use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::Value;

/// The chunk size is the most that the job reads at a time.
fn converted(input: &[u8], piece_len: usize, keep_arrays: bool) -> Ran {
    let options = Options::new().chunk_size(piece_len);
    run(Source::slice(input), options, |job| from_json::run(job, &from_json::Settings { keep_arrays }))
}

proptest! {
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
