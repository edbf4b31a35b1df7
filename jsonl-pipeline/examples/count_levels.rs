//! Counts the records of each `level`, on all cores: `cargo run -p jsonl-pipeline --example count_levels FILE`.

use jsonl_pipeline::{Error, Pipeline, Record, Result};
use std::collections::BTreeMap;

type Counts = BTreeMap<String, u64>;

fn count(counts: &mut Counts, record: Record<'_>) -> Result<()> {
    let level = record.get("level").ok_or_else(|| Error::rejected("no level"))?.as_str()?;
    match counts.get_mut(&*level) {
        Some(count) => *count += 1,
        None => drop(counts.insert(level.into_owned(), 1)),
    }
    Ok(())
}

fn merge(total: &mut Counts, part: Counts) {
    for (level, count) in part {
        *total.entry(level).or_default() += count;
    }
}

fn main() -> Result<()> {
    let path = std::env::args().nth(1).unwrap_or("samples/events.jsonl".into());
    for (level, count) in Pipeline::default().fold(path, Counts::new, count, merge)? {
        println!("{count:>8} {level}");
    }
    Ok(())
}
