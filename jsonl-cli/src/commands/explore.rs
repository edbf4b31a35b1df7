//! `sample`, `stats` and `schema`.

use crate::arguments::{Common, ReportForm};
use crate::exit::Exit;
use crate::run::Run;
use jsonl::*;

/// Write records picked at random, in their order
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl sample -n 1000 --seed 7 train.jsonl -o small.jsonl
  jsonl sample --fraction 0.01 events.jsonl.gz")]
pub struct Sample {
    /// The number of records [default: 10]
    #[arg(short = 'n', long, value_name = "N")]
    records: Option<u64>,
    /// Keep each record with this probability, such as 0.05, instead of a fixed number
    #[arg(long, value_name = "F", conflicts_with = "records")]
    fraction: Option<String>,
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
        run.options.set_texts(JSONL_OPTION_FRACTION, &self.fraction)?;
        run.options.set_some(JSONL_OPTION_SEED, self.seed)?;
        run.writes_last = true;
        run.job(jsonl_sample)
    }
}

/// Show each path's presence, types, ranges and few values, so that odd records stand out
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

/// Infer a JSON Schema that every record fits
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl schema --enums train.jsonl -o schema.json
  jsonl validate --schema schema.json new.jsonl")]
pub struct Schema {
    /// List the values of each string that has few
    #[arg(long)]
    enums: bool,
    #[command(flatten)]
    common: Common,
}

impl Schema {
    pub fn run(self) -> Exit {
        let mut run = Run::new(&self.common)?;
        run.options.set(JSONL_OPTION_ENUMS, self.enums)?;
        run.writes_last = true;
        run.job(jsonl_infer_schema)
    }
}
