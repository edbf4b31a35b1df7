//! The jq language: its results, its two evaluators, and its limits.

mod agreement;
mod grammar;
mod limits;
mod order;
mod results;

use jsonl_core::{ParseOptions, Parser};
use jsonl_query::{Filter, Variables};

fn compile(text: &str) -> Filter {
    Filter::compile(text, &Variables::new()).unwrap_or_else(|error| panic!("{error}"))
}

/// The lines that a filter gives for one record, and then its error, if any.
fn results(filter: &Filter, record: &str) -> Vec<String> {
    let mut parser = Parser::with_options(&ParseOptions::new().max_depth(1 << 20));
    let mut out = Vec::new();
    let record = parser.parse(record.as_bytes()).next().unwrap().unwrap();
    let error = filter.runner().run(&record, &mut out).err().map(|error| error.to_string());
    String::from_utf8(out).unwrap().lines().map(String::from).chain(error).collect()
}
