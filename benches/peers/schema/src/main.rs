//! `schema-peer SCHEMA FILE` checks each line against the schema, and prints the totals as `jsonl validate` does.

use serde_json::Value;
use std::error::Error;
use std::fs::File;
use std::io::{BufRead, BufReader};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, schema, file] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: SCHEMA FILE".into());
    };
    let validator = jsonschema::validator_for(&serde_json::from_slice(&std::fs::read(schema)?)?)?;
    let mut reader = BufReader::with_capacity(256 << 10, File::open(file)?);
    let mut line = String::new();
    let (mut records, mut invalid) = (0, 0);
    while reader.read_line(&mut line)? > 0 {
        records += 1;
        invalid +=
            u64::from(!serde_json::from_str(&line).is_ok_and(|record: Value| validator.is_valid(&record)));
        line.clear();
    }
    println!("{records} records, {invalid} invalid");
    Ok(())
}
