//! What filters give.

use super::{compile, results};
use jsonl_query::{Filter, Variables};

#[test]
fn results_are_those_of_jq() {
    let mut blocks = include_str!("jq.txt").trim_end().split("\n\n").skip(1);
    let record = blocks.next().unwrap();
    for (text, expected) in blocks.map(|block| block.split_once("\n=>").unwrap()) {
        let filter = compile(&format!(r#"try (({text})|tojson) catch "error: \(.)""#));
        let decode = |line: &String| serde_json::from_str::<String>(line).unwrap_or_else(|_| line.clone());
        let found: Vec<_> = results(&filter, record).iter().map(decode).collect();
        assert_eq!(found.join(" "), expected.trim_start(), "{text}");
    }
}

#[test]
fn every_builtin_compiles() {
    let builtins = results(&compile("builtins[]"), "null");
    assert!(builtins.len() > 200);
    for builtin in builtins {
        let (name, arity) = builtin.trim_matches('"').split_once('/').unwrap();
        let arguments = vec!["."; arity.parse().unwrap()].join(";");
        compile(&if arguments.is_empty() { name.into() } else { format!("{name}({arguments})") });
    }
}

#[test]
fn what_is_not_computed_on_is_not_changed() {
    let record = r#"{"b":1.10,"a":[1e400,-0,123456789012345678901234567890],"s":"\ud83d!"}"#;
    for text in [".", ".z = 1 | del(.z)", "with_entries(.)", "walk(.)", "{b, a, s}", "fromstream(tostream)"] {
        assert_eq!(results(&compile(text), record), [record], "{text}");
    }
    assert_eq!(results(&compile(".s + \"\""), record), ["\"\u{fffd}!\""]);
}

#[test]
fn keys_and_escapes_are_written_as_by_jq() {
    let record = r#"{ "k":1, "a":{"x":1,"x":2}, "\u006b":"\u00e9\/\n" }"#;
    assert_eq!(results(&compile("."), record), [r#"{"k":"é/\n","a":{"x":2}}"#]);
    assert_eq!(results(&compile("length, .a[]"), record), ["2", "2"]);
    let wide: String = (0..2000).map(|index| format!("\"key{index}\":0,")).collect();
    assert_eq!(results(&compile(".[] | select(. > 0)"), &format!("{{\"key7\":1,{wide}\"key8\":2}}")), ["2"]);
}

#[test]
fn sorting_survives_numbers_that_the_operators_cannot_order() {
    let numbers = "[range(200) | nan, 9007199254740993, 9007199254740992 + 0, 9007199254740992]";
    let text = format!("{numbers} | sort, sort_by(.) | [.[0], .[200], .[-1]]");
    assert_eq!(results(&compile(&text), "null"), ["[null,9007199254740992,9007199254740993]"; 2]);
}

#[test]
fn looking_ahead_in_a_fold_changes_no_result() {
    let fold = |update: &str| results(&compile(&format!("reduce (1, 2) as $x ({{}}; {update})")), "null");
    assert_eq!(fold(".a += ($x | tonumber?)"), [r#"{"a":3}"#]);
    assert_eq!(fold("($x, 10, 20) as $y | .a += $y"), [r#"{"a":40}"#]);
    assert_eq!(fold("first(.a = ($x, error))"), [r#"{"a":2}"#]);
    assert_eq!(fold(".a = empty"), ["null"]);
}

#[test]
fn a_failure_keeps_the_results_before_it() {
    assert_eq!(
        results(&compile(".[] | .a"), r#"[{"a":1},2,{}]"#),
        ["1", r#"error[filter]: Cannot index number with string ("a")"#]
    );
    assert_eq!(results(&compile("error"), "[1]"), ["error[filter]: [1] (not a string)"]);
    for text in ["input", "[inputs]", "try halt catch 1"] {
        assert!(results(&compile(text), "1")[0].ends_with("in a filter for single records"), "{text}");
    }
}

#[test]
fn a_text_that_does_not_compile_gets_a_caret() {
    let error = |text| Filter::compile(text, &Variables::new()).err().unwrap().to_string();
    assert_eq!(
        error(".é"),
        "the filter does not compile at line 1, column 2: unexpected `é`\n    .é\n     ^"
    );
    assert!(
        error(".a |\n nope(1)").ends_with("line 2, column 2: nope/1 is not defined\n     nope(1)\n     ^")
    );
    for (text, cause) in [
        (".a |", "column 5: expected a filter"),
        ("[.a", "column 4: expected closing bracket"),
        ("1 % ", "column 4: expected a filter"),
        ("% 1", "column 1: expected a filter"),
        ("{$x}", "column 2: $x is not defined"),
        ("main", "main/0 is not defined"),
        ("if . then 1", "expected else or end"),
        ("import \"a\" as a; .", "column 8: module not found: a"),
    ] {
        assert!(error(text).contains(cause), "{}", error(text));
    }
}
