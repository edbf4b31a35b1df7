//! Each job on datasets against a plain model, under any budget, thread count and chunk size.

mod group;
mod join;
mod order;
mod split;

use crate::harness::config;
use jsonl_ops::{Job, Outcome};
use jsonl_pipeline::{OnError, Options, Pipeline, Result, Sink, Source};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

/// Values in jq's order, each with all its spellings. The model compares their places in this list.
const KEYS: &[&[&str]] = &[
    &["null"],
    &["false"],
    &["true"],
    &["-1e400"],
    &["-1", "-1.0", "-10e-1"],
    &["0", "-0", "0.0", "0e9"],
    &["0.1", "1e-1"],
    &["0.10000000000000000001"],
    &["9007199254740992", "9.007199254740992e15"],
    &["9007199254740993"],
    &[r#""""#],
    &[r#""\u0000""#],
    &[r#""\u0000\u0003""#],
    &[r#""\u0002""#],
    &[r#""\u0003""#],
    &[r#""a""#, r#""\u0061""#],
    &[r#""a long key that has the same start as the next, 1""#],
    &[r#""a long key that has the same start as the next, 2""#],
    &[r#""é""#, r#""\u00E9""#],
    &[r#""\ud800""#, r#""\uD800""#],
    &[r#""\ud801""#],
    &["\"\u{fffd}\"", r#""\ufffd""#],
    &[r#""😀""#, r#""\ud83d\ude00""#],
    &["[]", "[ ]"],
    &["[1]", "[1.0]"],
    &["[1,null]"],
    &["{}"],
    &[r#"{"a":2}"#, r#"{"a":1,"a":2}"#],
    &[r#"{"a":1,"b":2}"#, r#"{ "b": 2e0, "\u0061": 1 }"#],
];

/// All give the member `k`: from the scanner's fields, on the tape, and in the general evaluator.
const EXPRESSIONS: [&str; 4] =
    [".k", "if true then .k else 0 end", "getpath([\"k\"]) # a comment", "(empty, .k)"];

#[derive(Clone, Debug)]
pub struct Record {
    /// The place of `k` among the keys.
    pub key: usize,
    /// In quarters, so that the model's sums are exact.
    pub quarters: Option<i64>,
    pub text: String,
}

#[derive(Clone, Debug)]
enum Line {
    Record(Record),
    Blank,
    Bad,
}

#[derive(Clone, Debug)]
pub struct Input(Vec<Line>);

impl Input {
    pub fn of(records: impl IntoIterator<Item = Record>) -> Input {
        Input(records.into_iter().map(Line::Record).collect())
    }

    pub fn records(&self) -> Vec<Record> {
        self.0
            .iter()
            .filter_map(|line| if let Line::Record(record) = line { Some(record.clone()) } else { None })
            .collect()
    }

    /// What a job that stops gets to see.
    pub fn before_bad_line(&self) -> Input {
        Input(self.0.iter().take_while(|line| !matches!(line, Line::Bad)).cloned().collect())
    }

    pub fn has_bad_line(&self) -> bool {
        self.0.iter().any(|line| matches!(line, Line::Bad))
    }

    pub fn source(&self, is_pipe: bool) -> Source<'static> {
        let text = |line: &Line| match line {
            Line::Record(record) => {
                format!("{}{}\n", record.text, if record.key % 5 == 1 { " \r" } else { "" })
            }
            Line::Blank => "\n".into(),
            Line::Bad => "{\"k\":\n".into(),
        };
        let bytes = self.0.iter().map(text).collect::<String>().into_bytes();
        if is_pipe { Source::reader(std::io::Cursor::new(bytes)) } else { Source::vec(bytes) }
    }
}

/// Each record also has its number, under the name `label`.
pub fn input(label: &'static str) -> impl Strategy<Value = Input> {
    let line = (0..20, any::<Index>(), any::<Index>(), prop::option::weighted(0.8, -40..40i64));
    (1..=KEYS.len(), any::<Index>(), vec(line, 0..60)).prop_map(move |(variety, first, lines)| {
        let line = |(number, (kind, key, spelling, quarters)): (usize, (i32, Index, Index, Option<i64>))| {
            let key = if kind < 4 { 0 } else { (first.index(KEYS.len()) + key.index(variety)) % KEYS.len() };
            let member =
                if kind == 2 { String::new() } else { format!(r#""k": {},"#, spelling.get(KEYS[key])) };
            let value = quarters.map_or("null".into(), |quarters| (quarters as f64 / 4.0).to_string());
            let text = format!(r#"{{{member}"n":{value},"{label}":{number}}}"#);
            match kind {
                0 if number > 20 => Line::Bad,
                1 => Line::Blank,
                _ => Line::Record(Record { key, quarters, text }),
            }
        };
        Input(lines.into_iter().enumerate().map(line).collect())
    })
}

/// All that must not change a result.
#[derive(Clone, Debug)]
pub struct Setup {
    pub options: Options,
    pub is_pipe: bool,
    pub by: Vec<String>,
}

pub fn setup() -> impl Strategy<Value = Setup> {
    let memory = prop_oneof![0..3000usize, Just(1 << 30)];
    let chunk_size = prop_oneof![1..300usize, Just(1 << 18)];
    (memory, chunk_size, 1..5usize, any::<bool>(), prop::sample::select(&EXPRESSIONS[..])).prop_map(
        |(memory, chunk_size, threads, is_pipe, by)| Setup {
            options: Options::new()
                .memory(memory)
                .chunk_size(chunk_size)
                .threads(threads)
                .on_error(OnError::Skip),
            is_pipe,
            by: vec![by.into()],
        },
    )
}

#[derive(Debug, PartialEq)]
pub struct Ran {
    pub lines: Vec<String>,
    pub said: Vec<String>,
    pub dropped: u64,
    pub is_ok: bool,
}

impl Setup {
    /// One thread and ample memory.
    pub fn plain() -> Setup {
        Setup {
            options: Options::new().threads(1).on_error(OnError::Skip),
            is_pipe: false,
            by: vec![".k".into()],
        }
    }

    pub fn stopping(mut self) -> Setup {
        self.options = self.options.on_error(OnError::Stop);
        self
    }

    pub fn run(&self, inputs: &[Input], body: impl FnOnce(&mut Job<'_>) -> Result<Outcome>) -> Ran {
        let mut out = Vec::new();
        let mut said = Vec::new();
        let pipeline = Pipeline::new(self.options.clone()).on_diagnostic(|found| {
            said.push(found.to_string());
            Ok(())
        });
        let sources = inputs
            .iter()
            .zip(0..)
            .map(|(input, number)| input.source(self.is_pipe).named(format!("in{number}")));
        let (result, summary) =
            Job::new(pipeline, sources.collect(), Sink::writer(&mut out)).unwrap().run(body);
        let lines = String::from_utf8(out).unwrap().lines().map(String::from).collect();
        Ran { lines, said, dropped: summary.dropped, is_ok: result.is_ok() }
    }
}

pub fn texts<'r>(records: impl IntoIterator<Item = &'r Record>) -> Vec<String> {
    records.into_iter().map(|record| record.text.clone()).collect()
}

pub fn all_records(inputs: &[Input]) -> Vec<Record> {
    inputs.iter().flat_map(Input::records).collect()
}
