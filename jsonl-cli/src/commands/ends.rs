//! `head` and `tail`, which take their counts as those of coreutils do, and `slice`.

use crate::arguments::Common;
use crate::exit::Exit;
use crate::run::Run;
use jsonl::*;
use std::ffi::OsString;

#[derive(Clone, Copy)]
enum Count {
    Unsigned(u64),
    Plus(u64),
    Minus(u64),
}

fn count(text: &str) -> Result<Count, &'static str> {
    let (sign, digits): (fn(u64) -> Count, _) = match text.split_at_checked(1) {
        Some(("+", digits)) => (Count::Plus, digits),
        Some(("-", digits)) => (Count::Minus, digits),
        _ => (Count::Unsigned, text),
    };
    let number = digits.parse().ok().filter(|_| !digits.starts_with('+'));
    number.map(sign).ok_or("expected a number of records, such as 5, +5 or -5")
}

/// The program's arguments, with `-3` and `-3f` of `head` and `tail` as `-n 3` and `-n 3 -f`, which clap can parse.
pub fn with_short_counts(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut out = Vec::<OsString>::new();
    let mut has_options = true;
    for argument in arguments {
        has_options &= argument != "--";
        let takes_count = out.get(1).is_some_and(|command| command == "head" || command == "tail");
        let is_count_flag = |flag: &str| {
            let letters = flag.strip_prefix('-').and_then(|letters| letters.strip_suffix('n'));
            flag == "--records"
                || letters.is_some_and(|letters| letters.chars().all(|letter| "fFq".contains(letter)))
        };
        let is_value = out.last().and_then(|last| last.to_str()).is_some_and(is_count_flag);
        let text = argument.to_str().and_then(|text| text.strip_prefix('-')).unwrap_or_default();
        let (digits, letters) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        if has_options && takes_count && !is_value && !digits.is_empty() {
            out.push(format!("--records={digits}").into());
            out.extend((!letters.is_empty()).then(|| format!("-{letters}").into()));
        } else {
            out.push(argument);
        }
    }
    out
}

/// Write the first records
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl head -3 events.jsonl.zst
  jsonl head -n 1 events.jsonl | jsonl fmt --pretty
  jsonl head -n -1 torn.jsonl")]
pub struct Head {
    /// The number of records; with -N, all but the last N. -3 alone is short for -n 3 [default: 10]
    #[arg(short = 'n', long, value_name = "N", value_parser = count, allow_negative_numbers = true)]
    records: Option<Count>,
    #[command(flatten)]
    common: Common,
}

impl Head {
    pub fn run(self) -> Exit {
        let mut run = Run::new(&self.common)?;
        match self.records {
            Some(Count::Unsigned(count) | Count::Plus(count)) => {
                run.options.set(JSONL_OPTION_RECORDS, count)?
            }
            Some(Count::Minus(count)) => run.options.set(JSONL_OPTION_ALL_BUT_LAST, count)?,
            None => {}
        }
        run.job(jsonl_head)
    }
}

/// Write the last records, or follow growing files
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl tail -3 events.jsonl
  jsonl tail -n +1001 events.jsonl
  jsonl tail -F api.jsonl worker.jsonl | jsonl query 'select(.level == \"ERROR\")'")]
pub struct Tail {
    /// The number of records; with +N, all from record N on. -3 alone is short for -n 3 [default: 10]
    #[arg(short = 'n', long, value_name = "N", value_parser = count, allow_negative_numbers = true)]
    records: Option<Count>,
    /// Go on with each whole line that is added, through truncation and rotation; -n then counts in each file
    #[arg(short, long, conflicts_with_all = ["output", "rejects"])]
    follow: bool,
    /// Follow, and wait for files that do not exist or cannot be opened
    #[arg(short = 'F', long, conflicts_with_all = ["output", "rejects"])]
    retry: bool,
    #[command(flatten)]
    common: Common,
}

impl Tail {
    pub fn run(self) -> Exit {
        let mut run = Run::new(&self.common)?;
        match self.records {
            Some(Count::Unsigned(count) | Count::Minus(count)) => {
                run.options.set(JSONL_OPTION_RECORDS, count)?
            }
            Some(Count::Plus(first)) => run.options.set(JSONL_OPTION_FROM_RECORD, first)?,
            None => {}
        }
        run.is_endless = self.follow || self.retry;
        run.options.set(JSONL_OPTION_FOLLOW, run.is_endless)?;
        run.options.set(JSONL_OPTION_RETRY, self.retry)?;
        run.job(jsonl_tail)
    }
}

/// Write the records from one number to another
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl slice 48213 train.jsonl | jsonl fmt --pretty
  jsonl slice 1001:2000 train.jsonl.zst")]
pub struct Slice {
    /// N or FROM:TO, counted from 1 with both ends included; either end may be left out
    #[arg(value_name = "RECORDS", value_parser = record_range)]
    records: (u64, u64),
    #[command(flatten)]
    common: Common,
}

fn record_range(text: &str) -> Result<(u64, u64), &'static str> {
    let (first, last) = text.split_once(':').unwrap_or((text, text));
    let bound = |digits: &str, open| {
        if digits.is_empty() && !text.is_empty() { Some(open) } else { digits.parse().ok() }
    };
    bound(first, 1).zip(bound(last, u64::MAX)).ok_or("expected N or FROM:TO, such as 5, 5:8 or 5:")
}

impl Slice {
    pub fn run(self) -> Exit {
        let mut run = Run::new(&self.common)?;
        run.options.set(JSONL_OPTION_FROM_RECORD, self.records.0)?;
        run.options.set(JSONL_OPTION_TO_RECORD, self.records.1)?;
        run.job(jsonl_slice)
    }
}
