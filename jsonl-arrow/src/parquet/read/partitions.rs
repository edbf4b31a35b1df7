//! The members that Spark and Hive keep in the names of folders, as in `year=2024/part-0.parquet`, and not in the files.

use jsonl_pipeline::Style;
use jsonl_pipeline::job::BinaryInput;
use percent_encoding::percent_decode_str;
use std::collections::BTreeSet;

const NULL: &str = "__HIVE_DEFAULT_PARTITION__";

pub(super) struct Partitions {
    /// The keys that have a value which is no integer. All their values are strings.
    with_text: BTreeSet<String>,
}

fn pairs_of(input: &BinaryInput) -> impl Iterator<Item = (String, String)> {
    let decoded = |text| percent_decode_str(text).decode_utf8().map_or_else(|_| text.into(), String::from);
    let pairs =
        input.folders().iter().filter_map(|name| name.split_once('=').filter(|(key, _)| !key.is_empty()));
    pairs.map(move |(key, value)| (decoded(key), decoded(value)))
}

impl Partitions {
    pub fn of(inputs: &[BinaryInput]) -> Partitions {
        let is_text = |value: &str| {
            value != NULL && !value.parse().is_ok_and(|number: i64| number.to_string() == value)
        };
        let with_text = inputs.iter().flat_map(pairs_of).filter(|(_, value)| is_text(value));
        Partitions { with_text: with_text.map(|(key, _)| key).collect() }
    }

    /// The key and the JSON text of each member of the input's records.
    pub fn members_of(&self, input: &BinaryInput) -> impl Iterator<Item = (String, Vec<u8>)> {
        pairs_of(input).map(|(key, value)| {
            let mut json = Vec::new();
            match value.as_str() {
                NULL => json.extend_from_slice(b"null"),
                text if self.with_text.contains(&key) => Style::new().write_str(text, &mut json),
                number => json.extend_from_slice(number.as_bytes()),
            }
            (key, json)
        })
    }
}
