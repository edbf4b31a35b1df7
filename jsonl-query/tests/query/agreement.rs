//! The tape evaluator and the general evaluator give the same bytes.

use super::grammar::{LEAVES, OPERATORS, SHAPES, TARGETS, fill, variables};
use super::{compile, results};
use jsonl_core::{Parser, Style};
use jsonl_query::{Filter, Layout};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::cell::Cell;

const KEYS: &str = r#""a" "a" "a" "b" "b" "c" "\u0061" "é" "\u00e9" "" "a\"b" "key" "value" "abcde" "abcdf""#;
const SCALARS: &str = r#"null true false 0 -0 1 1.0 2 -1 0.5 1e0 1e400 0.00000001 9007199254740993 9007199254740992.0
    "" "a" "ab" "Baaab" "\u0061" "a\n" "\"\t" "é" "\ud800" "\ud83d\ude00" "\/" "\\u" "null" "1" "1e3" [] {}"#;

fn one_of(words: &'static str) -> impl Strategy<Value = String> + Clone {
    prop::sample::select(Vec::from_iter(words.split_whitespace().map(String::from)))
}

pub fn record() -> impl Strategy<Value = String> {
    fn spaced(separator: &'static str) -> impl Strategy<Value = String> {
        let shapes = prop::sample::select(&["_", "_", "_", "_", "_", "_ ", " _"][..]);
        shapes.prop_map(move |shape| shape.replace('_', separator))
    }
    fn list(
        [opener, closer]: [char; 2],
        item: impl Strategy<Value = String>,
    ) -> impl Strategy<Value = String> {
        (vec(item, 0..5), spaced(","))
            .prop_map(move |(items, comma)| format!("{opener}{}{closer}", items.join(&comma)))
    }
    fn object(value: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
        list(
            ['{', '}'],
            (one_of(KEYS), spaced(":"), value).prop_map(|(key, colon, value)| key + &colon + &value),
        )
    }
    let value = one_of(SCALARS)
        .prop_recursive(3, 12, 3, |inner| prop_oneof![list(['[', ']'], inner.clone()), object(inner)]);
    prop_oneof![one_of(SCALARS), value.clone(), object(value.clone()), object(value)]
}

fn filter() -> impl Strategy<Value = String> {
    one_of(LEAVES).prop_recursive(3, 6, 2, |inner| {
        let operation = (inner.clone(), one_of(OPERATORS), inner.clone())
            .prop_map(|(left, operator, right)| format!("({left}) {operator} ({right})"));
        let shape = (prop::sample::select(SHAPES), one_of(TARGETS), [inner.clone(), inner.clone(), inner])
            .prop_map(|(shape, target, inner)| fill(shape, &target, inner.each_ref().map(String::as_str)));
        prop_oneof![1 => operation, 2 => shape]
    })
}

#[test]
fn both_evaluators_agree() {
    let variables = variables();
    let cases = std::env::var("PROPTEST_CASES").map_or(3000, |cases| cases.parse().unwrap());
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
    let record =
        br#"{"level":"ERROR","msg":"a b","ms":2.5,"user":{"id":1},"items":[{"n":2,"tag":"a"},{"n":1}]}"#;
    let mut parser = Parser::new();
    let record = parser.parse(record).next().unwrap().unwrap();
    for text in [
        r#"select(.level == "ERROR") | {ts, user_id}"#,
        r#".items[] | select(.n > 1 and (.tag | startswith("a") | not) or has("x")) | [.id, .name // "none"]"#,
        r#"[.level, .user.id] | @csv"#,
        r#""\(.level) \(.ms * 1000)""#,
        r#"del(.msg, .items[].tag) | .ms *= 2 | .user.name = "x" | . + {env: "prod"}"#,
        r#"with_entries(select(.value != null)) | keys"#,
        r#"{words: (.msg | split(" ") | length), n: .items[].n, sum: (.items | map(.n) | add)}"#,
        r#".items | sort_by(.n) | any(.n > 1)"#,
        r#".ms as $ms | .msg |= gsub(" "; "\($ms)")"#,
    ] {
        let mut runner = compile(text).runner();
        runner.run(&record, &mut Vec::new()).unwrap();
        assert_eq!(runner.tape_records(), 1, "{text}");
    }
    assert!(!compile("def select(f): 1; select(.a)").uses_tape());
    assert!(!compile(".a | debug").uses_tape());
}

#[test]
fn both_evaluators_agree_on_large_and_deep_values() {
    let members =
        |count: usize| Vec::from_iter((0..count).map(|index| format!(r#""k{}":[{index}]"#, index % 700)));
    let wide = format!("{{{}}}", members(800).join(","));
    let deep = "[".repeat(40) + &wide + &"]".repeat(40);
    let mut variables = variables();
    variables.set_json("wide", &wide).unwrap();
    for text in [
        "keys, length, del(.k5), . + $wide, with_entries(.key |= .[:2]), map_values(add)",
        "[.. | numbers] | add",
        "[.. | objects | . as $all | keys[] | $all[.], $wide[.]] | add | unique",
        "reduce (.. | numbers) as $n (1; [.]) | tojson",
        "[.. | numbers] as $all | [$all[] as $x | $all[] | select(. == $x)] | length",
        "[$wide | .k1, has(\"k2\"), length, first(.[]), . == $wide, (walk(.) | keys[-1])]",
    ] {
        let filter = Filter::compile(text, &variables).unwrap();
        assert!(filter.uses_tape(), "{text}");
        for record in [&wide, &deep] {
            assert!(results(&filter, record) == results(&filter.clone().without_tape(), record), "{text}");
        }
    }
}
