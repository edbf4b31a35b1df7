//! Deep values and runaway filters end in a result or an error, on a small stack too.

use super::{compile, results};
use jsonl_core::Parser;
use jsonl_pipeline::{Cancel, Error};
use jsonl_query::{Filter, Variables};

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(64 << 10).spawn(test).unwrap().join().unwrap();
}

fn nested(depth: usize) -> String {
    "[{\"k\":".repeat(depth / 2) + "1" + &"}]".repeat(depth / 2)
}

#[test]
fn the_default_depth_works_everywhere() {
    on_small_stack(|| {
        let record = nested(1024);
        for text in
            ["walk(.)", "fromstream(tostream)", "(.. | numbers) |= .", "def f: map_values(f)? // .; f"]
        {
            assert!(results(&compile(text), &record) == [&*record], "{text}");
        }
    });
}

#[test]
fn a_far_deeper_value_does_not_overflow() {
    on_small_stack(|| {
        let record = nested(50_000);
        for text in [".", "tojson | fromjson", "[., .] | unique[]", "select(contains(.))", "[.[0] * .[0]]"] {
            assert!(results(&compile(text), &record) == [&*record], "{text}");
        }
        assert_eq!(results(&compile("[..] | length"), &record), ["50001"]);
        assert_eq!(results(&compile("path(.. | numbers)"), &record), ["error[filter]: Path too deep"]);
        let built =
            "reduce range(50000) as $_ (1; [.]) | flatten, (setpath([range(50000) | 0]; 2) | flatten)";
        assert_eq!(results(&compile(built), "null"), ["[1]", "[2]"]);
    });
}

#[test]
fn runaway_recursion_is_an_error_that_cannot_be_caught() {
    on_small_stack(|| {
        for text in [
            "def f: 1 + f; f",
            "def f: f, 1; f",
            "def f: (1, 2) | f; f",
            "def f(g): f(g + 1); f(1)",
            "def f: try f catch f; f",
            "def f: def g: [f]; g; f",
            "def f: .[0] | f | .; path(f)",
        ] {
            assert_eq!(
                results(&compile(text), "null"),
                ["error[filter]: the filter recurses too deeply"],
                "{text}"
            );
        }
    });
}

#[test]
fn a_deep_recursion_gives_its_result() {
    on_small_stack(|| {
        for text in [
            "def f: if . == 0 then 0 else 1 + (. - 1 | f) end; f",
            "def f(g): if . == 0 then g else . - 1 | f(g | . + 1) end; f(0)",
            // The calls below the first result are dropped unfinished.
            "def f: if . == 0 then 2000 else (. - 1 | f), error end; first(f)",
        ] {
            assert_eq!(results(&compile(text), "2000"), ["2000"], "{text}");
        }
    });
}

#[test]
fn a_path_cannot_grow_until_freeing_it_overflows() {
    on_small_stack(|| {
        for (text, cause) in [
            ("path(getpath([range(300000) | 0]))", "Path too deep"),
            ("path(last(limit(300000; recurse(.[0]))))", "the filter recurses too deeply"),
            ("path(reduce range(300000) as $i (.; .[$i][0][0][0]))", "the filter recurses too deeply"),
        ] {
            assert_eq!(results(&compile(text), "null"), [format!("error[filter]: {cause}")], "{text}");
        }
    });
}

#[test]
fn a_deep_regular_expression_compiles() {
    on_small_stack(|| {
        let text = format!(r#"test("{}a{}")"#, "(b|".repeat(60), ")+".repeat(60));
        assert_eq!(results(&compile(&text), r#""a""#), ["true"]);
    });
}

#[test]
fn loops_are_not_bounded_by_the_stack() {
    on_small_stack(|| {
        for text in ["def f: if . < 100000 then . + 1 | f end; f", "until(. == 100000; . + 1)"] {
            assert_eq!(results(&compile(text), "0"), ["100000"], "{text}");
        }
    });
}

#[test]
fn a_huge_filter_compiles_or_is_refused() {
    on_small_stack(|| {
        let depth = 5000;
        for text in [
            "(".repeat(depth) + "." + &")".repeat(depth),
            "-".repeat(2 * depth) + ".",
            ".|".repeat(depth) + ".",
            "def f: .; ".repeat(depth) + "f",
            "first(".repeat(depth) + "." + &")".repeat(depth),
            "[7] | ".to_owned() + &"select(all(".repeat(500) + "true" + &"; .))".repeat(500) + "[0]",
            format!("null as {}$x{} | .", "[".repeat(depth), "]".repeat(depth)),
        ] {
            assert_eq!(results(&compile(&text), "7"), ["7"]);
        }
        let refusal = Filter::compile(&"[".repeat(1 << 20), &Variables::new()).err().unwrap();
        assert!(refusal.to_string().contains("longer than 256 KiB"));
    });
}

#[test]
fn a_wrong_size_does_not_exhaust_memory() {
    assert_eq!(results(&compile(".[1e9] = 1"), "[]"), ["error[filter]: Array index too large"]);
    assert_eq!(results(&compile(". * 1e12"), "\"x\""), ["error[filter]: Repeat string result too long"]);
}

#[test]
fn every_kind_of_loop_can_be_cancelled() {
    let cancel = Cancel::new();
    let mut parser = Parser::new();
    let record = parser.parse(b"1").next().unwrap().unwrap();
    cancel.cancel();
    for text in ["last(range(infinite))", "try until(false; .) catch 1", "repeat(empty)", "def f: f; f"] {
        let ended = compile(text).runner().cancel(&cancel).run(&record, &mut Vec::new());
        assert!(matches!(ended, Err(Error::Cancelled)), "{text}");
    }
}
