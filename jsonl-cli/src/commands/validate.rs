//! `validate` and `count`.

use crate::arguments::{Common, ReportForm};
use crate::exit::Exit;
use crate::run::{BadLines, Run};
use jsonl::*;

const SHOWN_WARNINGS: u64 = 1000;

/// Check every line, and report each bad one
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl validate events.jsonl.gz
  jsonl validate --strict --objects train.jsonl
  jsonl validate --report jsonl events.jsonl > problems.jsonl")]
pub struct Validate {
    /// Require every record to be an object
    #[arg(long)]
    objects: bool,
    /// How to print the findings
    #[arg(long, value_enum, value_name = "FORM", default_value_t = ReportForm::Text)]
    report: ReportForm,
    /// Show this many warnings, and count the rest [default: 1000; all with --report jsonl]
    #[arg(long, value_name = "N")]
    max_warnings: Option<u64>,
    #[command(flatten)]
    common: Common,
}

impl Validate {
    pub fn run(self) -> Exit {
        let mut run = Run::new(&self.common)?;
        let is_text = self.report == ReportForm::Text;
        run.options.set(JSONL_OPTION_OBJECTS_ONLY, self.objects)?;
        run.options.set(JSONL_OPTION_REPORT, !is_text)?;
        run.options
            .set_some(JSONL_OPTION_MAX_WARNINGS, self.max_warnings.or(is_text.then_some(SHOWN_WARNINGS)))?;
        run.bad_lines = if is_text { BadLines::Listed } else { BadLines::InOutput };
        run.writes_last = is_text;
        run.job(jsonl_validate)
    }
}

/// Count the lines that are not blank, without parsing them
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl count events.jsonl
  jsonl count logs/*.jsonl.zst")]
pub struct Count {
    #[command(flatten)]
    common: Common,
}

impl Count {
    pub fn run(self) -> Exit {
        let mut run = Run::new(&self.common)?;
        run.writes_last = true;
        run.job(jsonl_count)
    }
}
