//! What an output holds, and whether its name and its earlier contents agree with that.

use crate::content::Content;
use crate::{Compression, Style};
use std::path::Path;

/// What is written to an output, before compression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// JSON Lines.
    Records,
    /// JSON that is not one value a line: an array, indented values or an RFC 7464 sequence.
    Json,
    /// A table.
    Csv,
    /// Text for people.
    Text,
    /// Text whose form the user decides, as with a filter's raw output.
    Custom,
    /// A Parquet file, which cannot be appended to anything, nor shown on a terminal.
    Parquet,
}

const RECORDS: [&str; 3] = ["jsonl", "ndjson", "ldjson"];
const TABLES: [&str; 2] = ["csv", "tsv"];
const BINARY_TABLES: [&str; 8] = ["parquet", "xlsx", "xls", "ods", "arrow", "feather", "avro", "orc"];
const OTHER_COMPRESSION: [&str; 10] = ["lz4", "br", "snappy", "sz", "lz", "lzma", "zip", "7z", "tar", "tgz"];

impl Format {
    /// That of values written in `style`, each followed by an LF.
    pub fn of_style(style: Style) -> Format {
        if style == style.pretty(false) { Format::Records } else { Format::Json }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Format::Records => "JSON Lines",
            Format::Json => "JSON",
            Format::Csv => "CSV",
            Format::Parquet => "Parquet",
            Format::Text | Format::Custom => "text",
        }
    }

    /// What is wrong with the extension of `path`, if it promises something else.
    pub(super) fn objection_to(self, path: &Path) -> Option<String> {
        let extension = extension_of(path)?;
        let is_among = |known: &[&str]| known.contains(&extension.as_str());
        let remedy = match self {
            Format::Parquet if Compression::of_path(path) != Compression::None => {
                return Some("other tools cannot read a Parquet file that is compressed as a whole; name it .parquet, \
                     and choose with the option `compression`".into());
            }
            Format::Parquet if extension == "parquet" => return None,
            Format::Parquet
                if [&RECORDS[..], &TABLES, &BINARY_TABLES, &["json"]].into_iter().any(is_among) =>
            {
                "name it .parquet"
            }
            _ if extension == "parquet" => "`jsonl to-parquet` writes Parquet",
            _ if is_among(&OTHER_COMPRESSION) => "the extensions that compress are .gz, .bz2, .zst and .xz",
            Format::Csv if is_among(&BINARY_TABLES) => "name it .csv, and convert it with another tool",
            _ if is_among(&BINARY_TABLES) => "`jsonl to-csv` writes a table that other tools convert",
            Format::Records | Format::Json | Format::Text if is_among(&TABLES) => {
                "`jsonl to-csv` writes a table"
            }
            Format::Csv if is_among(&RECORDS) || extension == "json" => "name it .csv",
            Format::Json if is_among(&RECORDS) => {
                "name it .json, or write one record a line with `jsonl fmt`"
            }
            _ => return None,
        };
        Some(format!("the name says .{extension}, but {} is written; {remedy}", self.name()))
    }

    /// What a file that starts with `start` holds, where that is beyond doubt.
    pub(super) fn detect(start: &[u8], path: &Path) -> Option<Format> {
        let is_named_as_table = || extension_of(path).is_some_and(|extension| TABLES.contains(&&*extension));
        match Content::detect(start, false) {
            Some(Content::Records) => Some(Format::Records),
            Some(Content::Document | Content::Sequence) => Some(Format::Json),
            Some(Content::Table) => Some(Format::Csv),
            _ => (start.first().is_some_and(u8::is_ascii_alphabetic) && is_named_as_table())
                .then_some(Format::Csv),
        }
    }

    /// Whether adding this to a file of the format `found` would leave one that nothing can read.
    pub(super) fn clashes_with(self, found: Format) -> bool {
        self != found && self != Format::Custom
    }
}

/// In lower case, and from before the extension of a compression that is written.
fn extension_of(path: &Path) -> Option<String> {
    let is_compressed = Compression::of_path(path) != Compression::None;
    let name = if is_compressed { Path::new(path.file_stem()?) } else { path };
    Some(name.extension()?.to_str()?.to_ascii_lowercase())
}
