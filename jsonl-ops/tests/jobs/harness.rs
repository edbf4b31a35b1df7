//! Runs a job in memory, and makes values for it.

use jsonl_ops::{Job, Outcome};
use jsonl_pipeline::{Options, Pipeline, Result, Sink, Source};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

/// All that a job gave.
#[derive(Debug, PartialEq)]
pub struct Ran {
    pub out: String,
    pub rejects: Vec<u8>,
    pub said: Vec<String>,
    pub outcome: Result<Outcome, String>,
}

pub fn run(source: Source<'_>, options: Options, body: impl FnOnce(&mut Job<'_>) -> Result<Outcome>) -> Ran {
    let (mut out, mut rejects, mut said) = (Vec::new(), Vec::new(), Vec::new());
    let pipeline = Pipeline::new(options).rejects(Sink::writer(&mut rejects)).on_diagnostic(|found| {
        said.push(format!("{found} (byte {})", found.offset));
        Ok(())
    });
    let job = Job::new(pipeline, vec![source.named("in")], Sink::writer(&mut out)).unwrap();
    let outcome = job.run(body).0.map_err(|error| error.to_string());
    Ran { out: String::from_utf8(out).unwrap(), rejects, said, outcome }
}

pub fn lines<'a>(values: impl IntoIterator<Item = &'a Value>) -> String {
    values.into_iter().map(|value| format!("{value}\n")).collect()
}

pub fn text() -> impl Strategy<Value = String> + Clone {
    r#"[a-c1 ,:;{}\[\]"'\\/#*\n\r\t“”é😀]{0,10}"#
}

pub fn object_of(value: impl Strategy<Value = Value>) -> impl Strategy<Value = Value> {
    prop::collection::vec((text(), value), 1..4)
        .prop_map(|members| Value::Object(members.into_iter().collect()))
}

pub fn value() -> impl Strategy<Value = Value> {
    let scalar = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        any::<i32>().prop_map(Value::from),
        (-1e30..1e30).prop_map(Value::from),
        text().prop_map(Value::from),
    ];
    scalar.prop_recursive(3, 12, 3, |inner| {
        prop_oneof![prop::collection::vec(inner.clone(), 0..4).prop_map(Value::from), object_of(inner)]
    })
}

/// Pieces of JSON and of its usual faults, in any order.
pub fn json_fragments() -> impl Strategy<Value = Vec<u8>> {
    const PIECES: &str = "{|}|[|]|,|:|\"|'|“|”|\n|\n|\n|\n  |\r|\r\n| |\0|\x1e|\u{feff}|\\|\\u00|\\x41|/*|*/|//|#|1|-|.5|\
                          a|é|true|None|NaN|\"k\":|{\"k\":|{\"k\":1}|[\n|\n]\n|{\n|\x1b[1;31m|\x1b|\\x22|\\xC3|\\xA9";
    let pieces: Vec<_> =
        PIECES.split('|').map(str::as_bytes).chain([&b"\xe2"[..]]).map(<[u8]>::to_vec).collect();
    let piece = prop_oneof![9 => prop::sample::select(pieces), 1 => value().prop_map(|value| value.to_string().into())];
    prop::collection::vec(piece, 0..40).prop_map(|pieces| pieces.concat())
}

/// Seeded, so that a commit has one verdict. `PROPTEST_RNG_SEED` and `PROPTEST_CASES` try others.
pub fn config() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(4180), failure_persistence: None, ..ProptestConfig::default() }
}
