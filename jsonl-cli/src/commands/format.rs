//! `normalize`, `fmt` and `to-json`.

use crate::arguments::Common;
use crate::exit::Exit;
use crate::run::Run;
use jsonl::*;

/// Write each record as it is, in UTF-8 with LF: no byte order mark, CR or blank line
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl normalize powershell.jsonl -o clean.jsonl
  jsonl normalize --encoding windows-1252 old.jsonl
  jsonl normalize --rejects bad.txt part-*.jsonl -o all.jsonl.zst")]
pub struct Normalize {
    #[command(flatten)]
    common: Common,
}

impl Normalize {
    pub fn run(self) -> Exit {
        Run::new(&self.common)?.job(jsonl_normalize)
    }
}

/// Minify or pretty-print records; numbers and escapes keep their text
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl fmt events.jsonl -o events.jsonl
  jsonl fmt --pretty --sort-keys events.jsonl")]
pub struct Fmt {
    /// Indent by two spaces; the output is then not JSON Lines
    #[arg(long)]
    pretty: bool,
    /// Escape every character past ASCII
    #[arg(long)]
    ascii: bool,
    /// Order members by their keys
    #[arg(short = 'S', long)]
    sort_keys: bool,
    #[command(flatten)]
    common: Common,
}

impl Fmt {
    pub fn run(self) -> Exit {
        let mut run = Run::new(&self.common)?;
        run.options.set(JSONL_OPTION_PRETTY, self.pretty)?;
        run.options.set(JSONL_OPTION_ASCII, self.ascii)?;
        run.options.set(JSONL_OPTION_SORT_KEYS, self.sort_keys)?;
        run.job(jsonl_fmt)
    }
}

/// Write the records as one JSON array
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonl to-json events.jsonl -o events.json
  jsonl to-json --seq events.jsonl")]
pub struct ToJson {
    /// Write an RFC 7464 sequence, instead of an array
    #[arg(long)]
    seq: bool,
    #[command(flatten)]
    common: Common,
}

impl ToJson {
    pub fn run(self) -> Exit {
        let mut run = Run::new(&self.common)?;
        run.options.set(JSONL_OPTION_SEQUENCE, self.seq)?;
        run.job(jsonl_to_json)
    }
}
