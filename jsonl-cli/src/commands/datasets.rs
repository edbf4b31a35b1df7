//! `group`, `sort`, `dedup`, `shuffle` and `join`.

use crate::arguments::{Holding, ReportForm};
use crate::exit::{Exit, Failure};
use crate::run::Run;
use jsonl::*;

/// Count the records for each key, and aggregate their values
///
/// An EXPR is a filter in jq's language. The largest group comes first.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl group --by .service app.jsonl
  jsonl group --by .http.path --where '.level == \"ERROR\"' --top 10 app.jsonl
  jsonl group --by 'hour=.ts[:13]' --of .ms --agg mean,p50,p99.9 app.jsonl")]
pub struct Group {
    /// A key; repeat it for several. Without one, all records are one group
    #[arg(long, value_name = "[NAME=]EXPR", allow_hyphen_values = true)]
    by: Vec<String>,
    /// Count only the records for which this is true
    #[arg(long = "where", value_name = "EXPR", allow_hyphen_values = true)]
    condition: Option<String>,
    /// A value to aggregate; repeat it for several. Nulls are passed over
    #[arg(long, value_name = "[NAME=]EXPR", allow_hyphen_values = true)]
    of: Vec<String>,
    /// Any of sum, min, max, mean, distinct and percentiles such as p99.9 [default: sum,min,max,mean]
    #[arg(long, value_name = "LIST")]
    agg: Vec<String>,
    /// Write only the N largest groups
    #[arg(long, value_name = "N")]
    top: Option<u64>,
    /// A table or records [default: text on a terminal, and otherwise jsonl]
    #[arg(long, value_enum, value_name = "FORM", hide_possible_values = true)]
    report: Option<ReportForm>,
    #[command(flatten)]
    holding: Holding,
}

impl Group {
    pub fn run(self) -> Exit {
        let mut run = Run::holding(&self.holding)?;
        run.options.set_texts(JSONL_OPTION_BY, &self.by)?;
        run.options.set_texts(JSONL_OPTION_WHERE, &self.condition)?;
        run.options.set_texts(JSONL_OPTION_OF, &self.of)?;
        run.options.set_texts(JSONL_OPTION_AGGREGATES, &self.agg)?;
        run.options.set_some(JSONL_OPTION_TOP, self.top)?;
        let as_table =
            self.report.map_or(self.holding.common.writes_to_terminal(), |form| form == ReportForm::Text);
        run.options.set(JSONL_OPTION_TABLE, as_table)?;
        run.job(jsonl_group)
    }
}

/// Sort the records by a key, or merge sorted inputs
///
/// An EXPR is a filter in jq's language. Records with equal keys keep their order.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl sort --by .ms --reverse app.jsonl | jsonl head
  jsonl sort --by .user_id --by .ts --memory 4G events.jsonl.zst -o sorted.jsonl.zst
  jsonl sort --merge --by .ts api.jsonl worker.jsonl")]
pub struct Sort {
    /// A key; repeat it to break ties [default: the whole record]
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    by: Vec<String>,
    /// Put the largest key first
    #[arg(short, long)]
    reverse: bool,
    /// Each input is sorted already: merge them as they are read. A record out of order is a bad line
    #[arg(short, long)]
    merge: bool,
    #[command(flatten)]
    holding: Holding,
}

impl Sort {
    pub fn run(self) -> Exit {
        let mut run = Run::holding(&self.holding)?;
        run.options.set_texts(JSONL_OPTION_BY, &self.by)?;
        run.options.set(JSONL_OPTION_REVERSE, self.reverse)?;
        run.options.set(JSONL_OPTION_MERGE, self.merge)?;
        run.job(jsonl_sort)
    }
}

/// Drop duplicate records, and keep the order of the rest
///
/// Keys are equal if they are the same JSON value, however they are spelled. Records whose key is null are all kept.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl dedup train.jsonl -o unique.jsonl
  jsonl dedup --by '.text | ascii_downcase' --duplicates dropped.jsonl train.jsonl
  jsonl dedup --by .id --keep last updates.jsonl")]
pub struct Dedup {
    /// The key, in jq's language; repeat it for several [default: the whole record]
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    by: Vec<String>,
    /// Which of the records with one key stays
    #[arg(long, value_name = "WHICH", value_parser = ["first", "last"], default_value = "first")]
    keep: String,
    /// Save the dropped records in FILE
    #[arg(long, value_name = "FILE")]
    duplicates: Option<String>,
    #[command(flatten)]
    holding: Holding,
}

impl Dedup {
    pub fn run(self) -> Exit {
        let mut run = Run::holding(&self.holding)?;
        run.options.set_texts(JSONL_OPTION_BY, &self.by)?;
        run.options.set_text(JSONL_OPTION_KEEP, &self.keep)?;
        run.options.set_texts(JSONL_OPTION_DUPLICATES, &self.duplicates)?;
        run.creates_files = self.duplicates.is_some();
        run.job(jsonl_dedup)
    }
}

/// Write all records in a random order
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl shuffle --seed 7 train.jsonl -o shuffled.jsonl")]
pub struct Shuffle {
    /// Give the same order on each run
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    holding: Holding,
}

impl Shuffle {
    pub fn run(self) -> Exit {
        let mut run = Run::holding(&self.holding)?;
        run.options.set_some(JSONL_OPTION_SEED, self.seed)?;
        run.job(jsonl_shuffle)
    }
}

/// Add the members of matching records in another file
///
/// There is one result for each match, in the input's order. Where both records have a member with different values,
/// the other's gets the suffix _2. A null key matches nothing.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl join --with users.jsonl --on .user_id --with-on .id events.jsonl
  jsonl join --with test.jsonl --on .question --keep unmatched train.jsonl")]
pub struct Join {
    /// The other records: a file, a folder or an archive
    #[arg(long, value_name = "FILE", required = true)]
    with: Vec<String>,
    /// The key, in jq's language; repeat it for several
    #[arg(long, value_name = "EXPR", required = true, allow_hyphen_values = true)]
    on: Vec<String>,
    /// The key of the other records [default: the same]
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    with_on: Vec<String>,
    /// The records to write; unmatched ones are unchanged
    #[arg(long, value_name = "WHICH", value_parser = ["matched", "all", "unmatched"], default_value = "matched")]
    keep: String,
    #[command(flatten)]
    holding: Holding,
}

impl Join {
    pub fn run(self) -> Exit {
        if self.with.iter().any(|path| path == "-") && self.holding.common.reads_stdin() {
            return Err(Failure("--with and the input cannot both be standard input".into()));
        }
        let mut run = Run::holding(&self.holding)?;
        run.options.set_texts(JSONL_OPTION_WITH, &self.with)?;
        run.options.set_texts(JSONL_OPTION_ON, &self.on)?;
        run.options.set_texts(JSONL_OPTION_WITH_ON, &self.with_on)?;
        run.options.set_text(JSONL_OPTION_KEEP, &self.keep)?;
        run.job(jsonl_join)
    }
}
