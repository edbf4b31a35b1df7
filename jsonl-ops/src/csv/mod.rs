//! Records to a table, and a table to records.

pub mod export;
mod guard;
pub mod import;

use jsonl_pipeline::{Error, Result};
use std::collections::{HashMap, HashSet};

/// The delimiters that are detected.
const DELIMITERS: [u8; 4] = *b",;\t|";

/// The byte that a name such as `;`, `tab` or `\t` stands for.
pub fn delimiter(name: &str) -> Result<u8> {
    match name.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if !byte.is_ascii_alphanumeric() && !b"\"\r\n.+-".contains(&byte) => Ok(byte),
        _ => Err(Error::Usage(format!(
            "{name:?} cannot be the delimiter; give `tab` or one ASCII character that is no letter, digit, \
             quote, line end, point or sign"
        ))),
    }
}

/// Such as "1 row" or "2 rows".
fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Gives each repeat of a name a suffix, from `_2` on, that makes it unlike any other name.
fn make_distinct(names: &mut [String]) {
    let mut taken: HashSet<String> = names.iter().cloned().collect();
    let mut next_suffixes = HashMap::new();
    for name in names {
        let suffix = next_suffixes.entry(name.clone()).and_modify(|suffix| *suffix += 1).or_insert(1u64);
        if *suffix > 1 {
            while !taken.insert(format!("{name}_{suffix}")) {
                *suffix += 1;
            }
            *name = format!("{name}_{suffix}");
        }
    }
}
