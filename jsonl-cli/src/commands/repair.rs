//! `repair` and `from-json`.

use crate::arguments::Common;
use crate::exit::Exit;
use crate::run::{BadLines, Run};
use jsonl::*;

/// Repair damaged input, and report each change; valid lines stay as they are
///
/// It goes past what it cannot repair, and then exits with 1. In that case -o replaces a file that exists only
/// with --rejects or --on-error skip.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl repair broken.jsonl -o repaired.jsonl
  jsonl repair app.log -o app.log --rejects lost.txt
  jsonl repair --close-truncated --max-warnings 0 answers.jsonl")]
pub struct Repair {
    /// Close the strings and brackets of a truncated record, instead of refusing it
    #[arg(long)]
    close_truncated: bool,
    /// Show this many changes, and count the rest [default: all]
    #[arg(long, value_name = "N")]
    max_warnings: Option<u64>,
    #[command(flatten)]
    common: Common,
}

impl Repair {
    pub fn run(self) -> Exit {
        let mut run = Run::new(&self.common)?;
        run.options.set(JSONL_OPTION_CLOSE_TRUNCATED, self.close_truncated)?;
        run.options.set_some(JSONL_OPTION_MAX_WARNINGS, self.max_warnings)?;
        run.bad_lines = BadLines::Listed;
        run.job(jsonl_repair)
    }
}

/// Make records of a JSON array, of concatenated or pretty-printed values, or of an RFC 7464 sequence
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl from-json export.json.gz -o export.jsonl
  jsonl from-json --at /features places.geojson
  jsonl fmt --pretty rows.jsonl | jsonl from-json --keep-arrays")]
pub struct FromJson {
    /// Write a top-level array as one record, instead of one for each element
    #[arg(long)]
    keep_arrays: bool,
    /// Convert the value at this JSON Pointer, such as /data/items, instead of the whole document
    #[arg(long, value_name = "POINTER")]
    at: Option<String>,
    #[command(flatten)]
    common: Common,
}

impl FromJson {
    pub fn run(self) -> Exit {
        let mut run = Run::new(&self.common)?;
        run.options.set(JSONL_OPTION_KEEP_ARRAYS, self.keep_arrays)?;
        run.options.set_texts(JSONL_OPTION_AT, &self.at)?;
        run.job(jsonl_from_json)
    }
}
