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
