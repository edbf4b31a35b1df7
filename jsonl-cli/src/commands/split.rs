//! `split`.

use crate::arguments::{Holding, byte_size};
use crate::exit::Exit;
use crate::run::Run;
use jsonl::*;

/// Split the records into files, and print the files' names
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("way").required(true).multiple(true))]
#[command(mut_arg("output", |output| output.help("Write the files' names to FILE; --prefix names the files")))]
#[command(after_help = "Examples:
  jsonl split --records 50000 --bytes 100M --prefix upload/batch- events.jsonl
  jsonl split --parts 8 --suffix .jsonl.gz train.jsonl
  jsonl split --ratio 90,10 --seed 1 --by .user_id chats.jsonl
  jsonl split --by .service --prefix by-service/ app.jsonl
  jsonl split --bytes 10M --unit 2 bulk.jsonl")]
pub struct Split {
    /// Put at most N records in each file
    #[arg(short = 'n', long, value_name = "N", group = "way")]
    records: Option<u64>,
    /// Put at most BYTES in each file, before compression, but at least one record
    #[arg(long, value_name = "BYTES", value_parser = byte_size, group = "way")]
    bytes: Option<u64>,
    /// Make N files, with equal shares of the records
    #[arg(long, value_name = "N", group = "way")]
    parts: Option<u64>,
    /// Make a file for each share, as in 90,10, and deal the records out at random
    #[arg(long, value_name = "SHARES", group = "way")]
    ratio: Option<String>,
    /// Make a file for each value of this expression; with --ratio, keep equal values in one file
    #[arg(long, value_name = "EXPR", group = "way", allow_hyphen_values = true)]
    by: Vec<String>,
    /// Deal the records out the same way on each run
    #[arg(long, value_name = "N", requires = "ratio")]
    seed: Option<u64>,
    /// Keep each N consecutive records together, as the pairs of Elasticsearch's bulk format
    #[arg(long, value_name = "N")]
    unit: Option<u64>,
    /// The most files that --by may make [default: 10000]
    #[arg(long, value_name = "N", requires = "by")]
    max_files: Option<u64>,
    /// The files' path, up to their number or value
    #[arg(long, value_name = "PATH", default_value = "part-")]
    prefix: String,
    /// What follows that; .gz, .bz2, .zst and .xz compress
    #[arg(long, value_name = "TEXT", default_value = ".jsonl")]
    suffix: String,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    holding: Holding,
}

impl Split {
    pub fn run(self) -> Exit {
        let mut run = Run::holding(&self.holding)?;
        for (key, number) in [
            (JSONL_OPTION_SPLIT_RECORDS, self.records),
            (JSONL_OPTION_SPLIT_BYTES, self.bytes),
            (JSONL_OPTION_SPLIT_PARTS, self.parts),
            (JSONL_OPTION_SEED, self.seed),
            (JSONL_OPTION_SPLIT_UNIT, self.unit),
            (JSONL_OPTION_SPLIT_MAX_FILES, self.max_files),
        ] {
            run.options.set_some(key, number)?;
        }
        run.options.set_texts(JSONL_OPTION_SPLIT_RATIO, &self.ratio)?;
        run.options.set_texts(JSONL_OPTION_BY, &self.by)?;
        run.options.set_text(JSONL_OPTION_SPLIT_PREFIX, &self.prefix)?;
        run.options.set_text(JSONL_OPTION_SPLIT_SUFFIX, &self.suffix)?;
        run.options.set(JSONL_OPTION_OVERWRITE, self.force)?;
        run.creates_files = true;
        run.job(jsonl_split)
    }
}
