//! The query job gives the same bytes for all thread counts and chunk sizes.
#![cfg(feature = "query")]

use jsonl_ops::Job;
use jsonl_ops::query::{self, Filter, Settings, Variables};
use jsonl_pipeline::{Options, Pipeline, Sink, Source};

fn compile(text: &str) -> Filter {
    Filter::compile(text, &Variables::new()).unwrap()
}

#[test]
fn output_too_large_to_hold_comes_out_the_same_on_any_threads() {
    let input: String =
        (1..=40).map(|line| if line % 7 == 0 { "{\n".into() } else { format!("{line}\n") }).collect();
    let filter =
        compile(r#"., (select(. % 10 == 0) | "x" * 300000 | ., ., ., ., .), (select(. % 4 == 0) | error)"#);
    let run = |options: Options| {
        let (mut out, mut rejects) = (Vec::new(), Vec::new());
        let pipeline = Pipeline::new(options).rejects(Sink::writer(&mut rejects));
        let job = Job::new(pipeline, vec![Source::slice(input.as_bytes())], Sink::writer(&mut out)).unwrap();
        let results = job.run(|job| query::run(job, &filter, Settings::default())).0.unwrap().tally.results;
        (results, out, String::from_utf8(rejects).unwrap())
    };
    let expected = run(Options::new().threads(1));
    assert_eq!((expected.0, expected.1.split(|&byte| byte == b'\n').count()), (55, 56));
    assert_eq!(expected.2.replace('\n', " "), "4 { 8 12 { 16 20 { 24 { 32 { 36 40 ");
    for chunk_size in [1, 16, 50] {
        assert!(run(Options::new().threads(3).chunk_size(chunk_size)) == expected);
    }
}

#[test]
fn rows_give_what_whole_records_do() {
    let line = |line: usize| match line % 97 {
        0 => "{\n".into(),
        1 => "[1]\n".into(),
        2 => "\n".into(),
        3 => " {\"n\":3, \"user\":7}\r\n".into(),
        _ => format!("{{\"n\":{line},\"user\":{{\"id\":{}}},\"rest\":\"{}\"}}\n", line % 3, "x".repeat(200)),
    };
    let input: String = (0..2000).map(line).collect();
    let run = |filter: &Filter, options: Options| {
        let mut out = Vec::new();
        let mut rejects = Vec::new();
        let pipeline = Pipeline::new(options).rejects(Sink::writer(&mut rejects));
        let job = Job::new(pipeline, vec![Source::slice(input.as_bytes())], Sink::writer(&mut out)).unwrap();
        let tally = job.run(|job| query::run(job, filter, Settings::default())).0.unwrap().tally;
        (tally, out, rejects)
    };
    for text in [
        "select(.n % 50 == 0)",
        "select(.n < 900) | del(.rest)",
        "{id: .user.id, line: (0 | input_line_number)}",
    ] {
        let filter = compile(text);
        assert!(filter.runner().fields().is_some(), "{text}");
        let expected = run(&filter.clone().without_tape(), Options::new().threads(1));
        assert!(expected.0.results > 30 && !expected.2.is_empty(), "{text}");
        for chunk_size in [1, 3000, 1 << 20] {
            assert!(run(&filter, Options::new().threads(2).chunk_size(chunk_size)) == expected, "{text}");
        }
    }
}
