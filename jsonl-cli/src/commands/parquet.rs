//! `to-parquet` and `from-parquet`.

use crate::allocator;
use crate::arguments::Common;
use crate::exit::{Exit, Failure};
use crate::run::Run;
use jsonl::*;

/// Write the records as a Parquet file, with types that hold every record
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl to-parquet events.jsonl.gz -o events.parquet
  jsonl to-parquet --columns ts,user.id --compression snappy logs/ -o users.parquet")]
pub struct ToParquet {
    /// Write only these columns, each a key, a dotted path or a JSON Pointer
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    columns: Vec<String>,
    /// zstd, snappy, gzip, lz4, brotli or none; a level may follow, as in zstd:9 [default: zstd]
    #[arg(long, value_name = "CODEC")]
    compression: Option<String>,
    /// The rows of a row group, which is held in memory [default: 131072, or 32 MiB]
    #[arg(long, value_name = "N")]
    row_group_size: Option<u64>,
    #[command(flatten)]
    common: Common,
}

impl ToParquet {
    pub fn run(self) -> Exit {
        // Otherwise the error would be that the file is no text.
        if self.common.append {
            return Err(Failure("Parquet cannot be appended; write a further file beside it".into()));
        }
        let mut run = Run::new(&self.common)?;
        run.options.set_texts(JSONL_OPTION_COLUMNS, &self.columns)?;
        run.options.set_texts(JSONL_OPTION_PARQUET_COMPRESSION, &self.compression)?;
        run.options.set_some(JSONL_OPTION_ROW_GROUP_SIZE, self.row_group_size)?;
        allocator::keep_freed_memory();
        run.job(jsonl_to_parquet)
    }
}

/// Make a record of each row of Parquet files
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl from-parquet train.parquet -o train.jsonl
  jsonl from-parquet --drop-nulls spark-output/ -o events.jsonl.zst")]
pub struct FromParquet {
    /// Leave out the members that are null
    #[arg(long)]
    drop_nulls: bool,
    #[command(flatten)]
    common: Common,
}

impl FromParquet {
    pub fn run(self) -> Exit {
        let mut run = Run::new(&self.common)?;
        run.options.set(JSONL_OPTION_DROP_NULLS, self.drop_nulls)?;
        run.job(jsonl_from_parquet)
    }
}
