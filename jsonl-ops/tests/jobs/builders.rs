//! The public builders, for what the tests of the command do not reach through the C ABI.

use jsonl_ops::pipeline::{ErrorKind, OnError, Options, Pipeline, Sink, Style};
use jsonl_ops::*;

const RECORDS: &[u8] = b"{\"k\":\"b\",\"n\":1}\n{\"n\":2, \"k\":\"a\"}\n{\"k\":\"b\",\"n\":4}\n";

/// The output with a space for each line end.
macro_rules! output {
    ($job:expr, $input:expr) => {{
        let mut out = Vec::new();
        let _ = $job.run($input, Sink::writer(&mut out)).unwrap();
        String::from_utf8(out).unwrap().trim_end().replace('\n', " ").replace('"', "")
    }};
}

#[test]
fn each_builder_passes_its_options_on() {
    assert_eq!(output!(Validate::new(), b"1\n{"), "2 records, 1 invalid");
    assert_eq!(output!(Count::new(), RECORDS), "3");
    assert_eq!(output!(Normalize::new(), b" [ 1 ]\r\n"), "[ 1 ]");
    assert_eq!(output!(Fmt::new().style(Style::new().sort_keys(true)), br#"{"b":1, "a":2}"#), "{a:2,b:1}");
    assert_eq!(output!(ToJson::new().sequence(true), b"1"), "\x1e1");
    assert_eq!(output!(FromJson::new().at("/a"), br#"{"a":[1,2]}"#), "1 2");
    assert_eq!(output!(Repair::new().close_truncated(true), b"[1,"), "[1]");
    let query = Query::new()
        .filter("select(.k == $k and .n > $n).k")
        .arg("k", "b")
        .arg_json("n", "1")
        .raw_output(true);
    assert_eq!(output!(query, RECORDS), "b");
    let group = Group::new().by([".k"]).of([".n"]).aggregates(["sum"]).condition(".n > 1").top(1);
    assert_eq!(output!(group, RECORDS), "{k:a,count:1,n_sum:2}");
    assert_eq!(output!(Sort::new().reverse(true), b"1\n3\n2"), "3 2 1");
    let join = Join::new().with(vec![b"\"b\"".into()]).on([".k"]).with_on(["."]).keep(JoinKeep::Unmatched);
    assert_eq!(output!(join, RECORDS), "{n:2, k:a}");
}

#[test]
fn a_report_has_what_the_job_said() {
    let mut duplicates = Vec::new();
    let dedup = Dedup::new().by([".k"]).keep(DedupKeep::Last).duplicates(Sink::writer(&mut duplicates));
    let report = dedup.run(RECORDS, Sink::writer(std::io::sink())).unwrap();
    assert_eq!((report.summary.dropped, report.diagnostics[0].kind), (1, ErrorKind::Dropped));
    assert_eq!(duplicates, b"{\"k\":\"b\",\"n\":1}\n");
}

#[test]
fn a_pipeline_brings_its_policy_and_a_halt_keeps_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    let skipping = Pipeline::new(Options::new().on_error(OnError::Skip));
    let summary = Sort::new().run_with(skipping, [&b"2\nx"[..], b"1"], Sink::create(&path).unwrap()).unwrap();
    let halted =
        Query::new().filter("., (\"\" | halt_error)").run(b"7", Sink::create(&path).unwrap()).unwrap_err();
    assert_eq!(halted.diagnostic().unwrap().kind, ErrorKind::Filter);
    assert_eq!((summary.skipped, std::fs::read(path).unwrap()), (1, b"1\n2\n".into()));
}
