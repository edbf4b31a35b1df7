//! The tape evaluator and the general evaluator give the same bytes.

use super::compile;
use jsonl_core::{Parser, Style};
use jsonl_query::{Filter, Layout, Variables};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::cell::Cell;

const KEYS: &str = r#""a" "a" "b" "b" "c" "\u0061" "é""#;
const SCALARS: &str = r#"null true false 0 -0 1 1.0 2 -1 0.5 1e0 1e400 0.00000001 9007199254740993 9007199254740992.0
    "" "a" "ab" "\u0061" "a\n" "\"\t" "é" "\ud800" "\/" "null" [] {}"#;
const LEAVES: &str = r#". .a .a .b .a.b .c? .a?.b? ."é" .[0] .[-1] .[1]? .[$s] .[] .[]? .a[]? 1 -1 0 -0 -0.0 0.5 1e400
    9007199254740992 "a" "" "é" null true false [] {} $s $v empty not length type has("a") startswith("a")
    endswith($s) contains("b") test("^A$";"i") .a=="a" .b!="a" {a} {a,b,$s}"#;
const OPERATORS: &str = "| | | , // and or == != < <= > >= + - * / %";

fn one_of(words: &'static str) -> impl Strategy<Value = String> + Clone {
    prop::sample::select(Vec::from_iter(words.split_whitespace().map(String::from)))
}

fn record() -> impl Strategy<Value = String> {
    fn object(value: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
        let member = (one_of(KEYS), any::<bool>(), value);
        let member =
            member.prop_map(|(key, is_spaced, value)| key + if is_spaced { " : " } else { ":" } + &value);
        vec(member, 0..4).prop_map(|members| format!("{{{}}}", members.join(",")))
    }
    let value = one_of(SCALARS).prop_recursive(3, 12, 3, |inner| {
        prop_oneof![
            vec(inner.clone(), 0..4).prop_map(|items| format!("[{}]", items.join(","))),
            object(inner)
        ]
    });
    prop_oneof![value.clone(), object(value)]
}

fn filter() -> impl Strategy<Value = String> {
    let shapes = prop::sample::select(
        &[
            "select(X)",
            "select(X) | Y",
            "if X then Y else Z end",
            "if X then Y elif Z then X end",
            "[X]",
            "map(X)",
            "{k: (X), \"\\n\": (Y)}",
            "(X).a",
            "\"\\(X)-\\(Y)\"",
            "[(X), (Y)] | @csv",
            "[(X), (Y)] | @tsv",
        ][..],
    );
    one_of(LEAVES).prop_recursive(3, 8, 2, move |inner| {
        prop_oneof![
            (inner.clone(), one_of(OPERATORS), inner.clone())
                .prop_map(|(a, op, b)| format!("({a}) {op} ({b})")),
            (shapes.clone(), [inner.clone(), inner.clone(), inner])
                .prop_map(|(shape, [x, y, z])| shape.replace('X', &x).replace('Y', &y).replace('Z', &z)),
        ]
    })
}

#[test]
fn both_evaluators_agree() {
    let mut variables = Variables::new();
    variables.set_text("s", "b").unwrap();
    variables.set_json("v", "{\"a\": [1, 2.0],\n\"b\": \"\\u0061\"}").unwrap();
    let cases = std::env::var("PROPTEST_CASES").map_or(1000, |cases| cases.parse().unwrap());
    let config =
        Config { cases, rng_seed: RngSeed::Fixed(18), failure_persistence: None, ..Config::default() };
    let all_records = Cell::new(0);
    let tape_records = Cell::new(0);
    let inputs = (filter(), vec(record(), 12), any::<[bool; 2]>());
    let agree = |(text, records, [is_raw, is_sorted]): (String, Vec<String>, [bool; 2])| {
        let filter = Filter::compile(&text, &variables).unwrap();
        let layout = Layout::new().style(Style::new().sort_keys(is_sorted)).raw(is_raw);
        let mut runners =
            [filter.clone(), filter.without_tape()].map(|filter| filter.runner().layout(layout));
        for record in Parser::new().parse(records.join("\n").as_bytes()).map(Result::unwrap) {
            let [on_tape, general] = runners.each_mut().map(|runner| {
                let mut out = b"before,".to_vec();
                let error = runner.run(&record, &mut out).err().map(|error| error.to_string());
                (String::from_utf8(out).unwrap(), error)
            });
            prop_assert_eq!(on_tape, general, "{} on {}", text, record.raw());
        }
        prop_assert_eq!(runners[1].tape_records(), 0);
        all_records.set(all_records.get() + records.len() as u64);
        tape_records.set(tape_records.get() + runners[0].tape_records());
        Ok(())
    };
    TestRunner::new(config).run(&inputs, agree).unwrap();
    assert!(
        tape_records.get() > all_records.get() / 4,
        "{tape_records:?} of {all_records:?} ran on the tape"
    );
}

#[test]
fn common_filters_run_on_the_tape() {
    for text in [
        r#"select(.level == "ERROR") | {ts, user_id}"#,
        r#".items[] | select(.n > 1 and (.tag | startswith("a") | not) or has("x")) | [.id, .name // "none"]"#,
        r#"[.ts, .user.name] | @csv"#,
        r#""\(.ts) \(.ms * 1000)""#,
    ] {
        assert!(compile(text).uses_tape(), "{text}");
    }
    assert!(!compile("def select(f): 1; select(.a)").uses_tape());
}
