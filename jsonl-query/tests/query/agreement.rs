//! The tape evaluator and the general evaluator give the same bytes.

use super::grammar::{LEAVES, OPERATORS, SHAPES, TARGETS, fill, variables};
use super::{compile, results};
use jsonl_core::{Parser, Record, Style};
use jsonl_query::{Filter, Layout, Runner};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::cell::Cell;

const KEYS: &str =
    r#""a" "a" "a" "b" "b" "c" "\u0061" "é" "\u00e9" "" "0" "a/b" "a\"b" "key" "value" "abcde" "abcdf""#;
const SCALARS: &str = r#"null true false 0 -0 1 1.0 2 -1 0.5 1e0 1e400 0.00000001 9007199254740993 9007199254740992.0
    "" "a" "ab" "Baaab" "\u0061" "a\n" "\"\t" "é" "\ud800" "\ud83d\ude00" "\uD83D\ud83d\uDE00\ude00" "\/" "\\u" "null" "1" "1e3" [] {}"#;
/// Leaves that mostly need no tape.
const PATHS: &str = r#". .a .a .a .b .b .c .a.b .a.a .a?.b? ."é" ."" ."0" ."a/b" .a."0" .a[0] .a[0].b .[0] .[0].a .[1][0]
    .[-1] .a[]? .a=="a" .b>0 select(.a=="a") select(.b!="a") select(.a>=1) select(.a.b<0.5) select(.[0]==9007199254740992)
    select(.a==1)|.b select((.a>0)and(.b=="a")) select((.a!="")or(.b.a<=0)) {a,b} $x 1 "a" null length"#;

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

fn filter(leaves: &'static str) -> impl Strategy<Value = String> {
    one_of(leaves).prop_recursive(3, 6, 2, |inner| {
        let operation = (inner.clone(), one_of(OPERATORS), inner.clone())
            .prop_map(|(left, operator, right)| format!("({left}) {operator} ({right})"));
        let shape = (prop::sample::select(SHAPES), one_of(TARGETS), [inner.clone(), inner.clone(), inner])
            .prop_map(|(shape, target, inner)| fill(shape, &target, inner.each_ref().map(String::as_str)));
        prop_oneof![1 => operation, 2 => shape]
    })
}

/// Checks generated filters on generated lines. `check` returns how many of those took the way that it tests,
/// and this returns their share.
fn check_all(
    leaves: &'static str,
    check: impl Fn(&str, Runner, Runner, &[u8]) -> Result<u64, TestCaseError>,
) -> f64 {
    const RECORDS: usize = 12;
    let variables = variables();
    let cases = std::env::var("PROPTEST_CASES").map_or(1500, |cases| cases.parse().unwrap());
    let config =
        Config { cases, rng_seed: RngSeed::Fixed(18), failure_persistence: None, ..Config::default() };
    let tested = Cell::new(0);
    let inputs = (filter(leaves), vec(record(), RECORDS), any::<[bool; 2]>());
    let check_case = |(text, records, [is_raw, is_sorted]): (String, Vec<String>, [bool; 2])| {
        let filter = Filter::compile(&text, &variables).unwrap();
        let layout = Layout::new().style(Style::new().sort_keys(is_sorted)).raw(is_raw);
        let [on_tape, general] =
            [filter.clone(), filter.without_tape()].map(|filter| filter.runner().layout(layout));
        tested.set(tested.get() + check(&text, on_tape, general, records.join("\n").as_bytes())?);
        Ok(())
    };
    TestRunner::new(config).run(&inputs, check_case).unwrap();
    tested.get() as f64 / f64::from(cases) / RECORDS as f64
}

/// The output after some that was there, and the error.
fn outcome(runner: &mut Runner, record: &Record<'_>) -> (String, Option<String>) {
    let mut out = b"before,".to_vec();
    let error = runner.run(record, &mut out).err().map(|error| error.to_string());
    (String::from_utf8(out).unwrap(), error)
}

#[test]
fn both_evaluators_agree() {
    let share = check_all(LEAVES, |text, mut on_tape, mut general, lines| {
        for record in Parser::new().parse(lines).map(Result::unwrap) {
            prop_assert_eq!(
                outcome(&mut on_tape, &record),
                outcome(&mut general, &record),
                "{} on {}",
                text,
                record.raw()
            );
        }
        prop_assert_eq!(on_tape.take_tally(), general.take_tally());
        prop_assert_eq!(general.tape_records(), 0);
        Ok(on_tape.tape_records())
    });
    assert!(share > 0.25, "only {share} of the records ran on the tape");
}

#[test]
fn rows_give_what_their_records_do() {
    let share = check_all(PATHS, |text, mut on_rows, mut general, lines| {
        let mut record_parser = Parser::new();
        // The second scan may be for more fields than the first.
        for _ in 0..2 {
            let Some(paths) = on_rows.fields() else { break };
            for row in Parser::new().parse_fields(lines, &paths).map(Result::unwrap) {
                let record = row.parse(&mut record_parser).unwrap();
                let mut out = b"before,".to_vec();
                let is_done = on_rows.run_row(&row, &mut out, usize::MAX);
                let expected =
                    if is_done { outcome(&mut general, &record) } else { ("before,".into(), None) };
                prop_assert_eq!(
                    (String::from_utf8(out).unwrap(), None),
                    expected,
                    "{} on {}",
                    text,
                    record.raw()
                );
            }
        }
        Ok(on_rows.tape_records())
    });
    assert!(share > 0.05, "only {share} of the records ran as rows");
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

#[test]
fn the_scan_widens_when_a_narrow_one_does_not_pay() {
    let pointers_by_buffer = |text: &str| {
        let mut runner = compile(text).runner();
        [(); 3].map(|()| {
            let paths = runner.fields()?;
            for row in Parser::new().parse_fields(br#"{"a":1,"d":"most of the record"}"#, &paths) {
                runner.run_row(&row.unwrap(), &mut Vec::new(), usize::MAX);
            }
            Some(paths.len())
        })
    };
    assert_eq!(pointers_by_buffer("select(.a > 2) | {b, c}"), [Some(1); 3]);
    assert_eq!(pointers_by_buffer("select(.a > 0) | {b, c}"), [Some(1), Some(3), Some(3)]);
    assert_eq!(pointers_by_buffer("select(.a > 0) | .b, ."), [Some(1), Some(2), None]);
    assert_eq!(pointers_by_buffer("select(.a > 0)"), [Some(1), None, None]);
    assert_eq!(pointers_by_buffer(".d"), [Some(1), None, None]);
    assert_eq!(pointers_by_buffer("del(.a)"), [None; 3]);
}
