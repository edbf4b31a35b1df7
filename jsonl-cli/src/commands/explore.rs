//! `sample`, `split` and `stats`.

use crate::arguments::{Common, ReportForm, byte_size};
use crate::exit::Exit;
use crate::run::Run;
use jsonl::*;

/// Write records picked at random, in their order
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl sample -n 1000 --seed 7 train.jsonl -o small.jsonl")]
pub struct Sample {
    /// The number of records [default: 10]
    #[arg(short = 'n', long, value_name = "N")]
    records: Option<u64>,
    /// Pick the same records on each run
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    common: Common,
}

impl Sample {
    pub fn run(self) -> Exit {
        let mut run = Run::new(&self.common)?;
        run.options.set_some(JSONL_OPTION_RECORDS, self.records)?;
        run.options.set_some(JSONL_OPTION_SEED, self.seed)?;
        run.writes_last = true;
        run.job(jsonl_sample)
    }
}

/// Split the records into numbered files, and print the files' names
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("by").required(true))]
#[command(mut_arg("output", |output| output.help("Write the files' names to FILE; --prefix names the files")))]
#[command(after_help = "Examples:
  jsonl split --records 50000 events.jsonl
  jsonl split --bytes 100M --prefix upload/batch- events.jsonl
  jsonl split --parts 8 --suffix .jsonl.gz train.jsonl")]
pub struct Split {
    /// Put N records in each file
    #[arg(short = 'n', long, value_name = "N", group = "by")]
    records: Option<u64>,
    /// Put at most BYTES in each file, before compression, but at least one record
    #[arg(long, value_name = "BYTES", value_parser = byte_size, group = "by")]
    bytes: Option<u64>,
    /// Make N files, with equal shares of the records
    #[arg(long, value_name = "N", group = "by")]
    parts: Option<u64>,
    /// The files' path, up to their number
    #[arg(long, value_name = "PATH", default_value = "part-")]
    prefix: String,
    /// What follows the number; .gz, .bz2, .zst and .xz compress
    #[arg(long, value_name = "TEXT", default_value = ".jsonl")]
    suffix: String,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    common: Common,
}

impl Split {
    pub fn run(self) -> Exit {
        let mut run = Run::new(&self.common)?;
        run.options.set_some(JSONL_OPTION_SPLIT_RECORDS, self.records)?;
        run.options.set_some(JSONL_OPTION_SPLIT_BYTES, self.bytes)?;
        run.options.set_some(JSONL_OPTION_SPLIT_PARTS, self.parts)?;
        run.options.set_text(JSONL_OPTION_SPLIT_PREFIX, &self.prefix)?;
        run.options.set_text(JSONL_OPTION_SPLIT_SUFFIX, &self.suffix)?;
        run.options.set(JSONL_OPTION_OVERWRITE, self.force)?;
        run.creates_files = true;
        run.job(jsonl_split)
    }
}

/// Show each path's presence, types and ranges, so that odd records stand out
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl stats events.jsonl
  jsonl stats --report jsonl events.jsonl | jsonl query 'select(.types | length > 1)'")]
pub struct Stats {
    /// How to print the findings
    #[arg(long, value_enum, value_name = "FORM", default_value_t = ReportForm::Text)]
    report: ReportForm,
    /// The paths to keep apart; values at later ones are only counted [default: 10000]
    #[arg(long, value_name = "N")]
    max_paths: Option<u64>,
    #[command(flatten)]
    common: Common,
}

impl Stats {
    pub fn run(self) -> Exit {
        let mut run = Run::new(&self.common)?;
        run.options.set(JSONL_OPTION_REPORT, self.report == ReportForm::Jsonl)?;
        run.options.set_some(JSONL_OPTION_MAX_PATHS, self.max_paths)?;
        run.writes_last = true;
        run.job(jsonl_stats)
    }
}
