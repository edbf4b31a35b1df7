//! The arguments that all commands share.

use crate::abi::{Options, Source};
use crate::colour::Colour;
use crate::exit::Failure;
use clap::{Args, ValueEnum};
use jsonl::*;
use std::io::IsTerminal;
use std::path::PathBuf;

#[derive(Args, Clone)]
pub struct Common {
    /// Files, folders or tar archives to read; none, or -, is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Write to FILE, replacing it only on success; .gz, .bz2, .zst and .xz compress
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// Add to the end of the output file, instead of replacing it
    #[arg(long, requires = "output", help_heading = "Output")]
    pub append: bool,
    #[command(flatten)]
    pub colour: Colour,

    /// What to do at a bad line
    #[arg(long, value_enum, value_name = "ACTION", default_value_t = OnError::Stop, help_heading = "Bad lines")]
    pub on_error: OnError,
    /// Keep bad lines in FILE, byte for byte; implies --on-error skip
    #[arg(long, value_name = "FILE", help_heading = "Bad lines")]
    pub rejects: Option<PathBuf>,
    /// Print only the total of skipped lines: not each of them, and no warnings
    #[arg(short, long, help_heading = "Bad lines")]
    pub quiet: bool,

    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args, Clone, Default)]
pub struct Reading {
    /// Refuse blank lines, byte order marks, UTF-16 and UTF-32
    #[arg(long, help_heading = "Input")]
    pub strict: bool,
    /// Make each record that does not fit the JSON Schema in FILE a bad line
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    pub schema: Option<String>,
    /// With --schema, check `format` too, such as date-time or email
    #[arg(long, requires = "schema", help_heading = "Input")]
    pub check_formats: bool,
    /// The input's encoding, such as windows-1252 or shift_jis
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub encoding: Option<String>,
    /// How records are found [default: lines]
    #[arg(long, value_enum, value_name = "FORM", help_heading = "Input")]
    pub framing: Option<Framing>,
    /// With --framing prefixed, keep each line's prefix as its record's first member
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub prefix_key: Option<String>,
    /// Read only the records whose first byte lies in this half-open byte range of a plain file
    #[arg(long, value_name = "START:END", value_parser = byte_range, help_heading = "Input")]
    pub range: Option<(u64, u64)>,
    /// The deepest nesting allowed [default: 1024]
    #[arg(long, value_name = "N", help_heading = "Input")]
    pub max_depth: Option<u64>,
    /// The longest line allowed; K, M and G mean KiB, MiB and GiB [default: 256M]
    #[arg(long, value_name = "BYTES", value_parser = byte_size, help_heading = "Input")]
    pub max_record_size: Option<u64>,
    /// The threads to work on [default: all cores]
    #[arg(long, value_name = "N", help_heading = "Input")]
    pub threads: Option<u64>,
}

/// For the commands that hold records.
#[derive(Args)]
pub struct Holding {
    /// Hold at most this much in memory, and the rest in unnamed files in TMPDIR [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = byte_size)]
    pub memory: Option<u64>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum OnError {
    /// Write the records before it, report it, and exit with 1
    Stop,
    /// Go on, and say at the end how many were skipped
    Skip,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Framing {
    /// Each line is a record
    Lines,
    /// Text stands before each line's object, as in kubectl and docker compose logs
    Prefixed,
    /// The data of each server-sent event is a record
    Sse,
}

/// The forms of `--report`.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ReportForm {
    /// For people
    Text,
    /// One record for each finding, on standard output
    Jsonl,
}

/// A number of bytes, with an optional binary suffix such as `K`, `MB` or `GiB`.
pub fn byte_size(text: &str) -> Result<u64, String> {
    let (digits, suffix) =
        text.split_at(text.find(|character: char| !character.is_ascii_digit()).unwrap_or(text.len()));
    let suffix = suffix.to_ascii_lowercase();
    let letter = suffix
        .strip_suffix("ib")
        .filter(|letter| !letter.is_empty())
        .or(suffix.strip_suffix('b'))
        .unwrap_or(&suffix);
    let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == letter);
    let size = || digits.parse::<u64>().ok()?.checked_mul(1 << (10 * power?));
    size().ok_or_else(|| "expected a number of bytes, such as 5000 or 64M".into())
}

fn byte_range(text: &str) -> Result<(u64, u64), String> {
    let (start, end) =
        text.split_once(':').ok_or("expected START:END, such as 0:64M; either may be left out")?;
    let bound = |text: &str, open: u64| if text.is_empty() { Ok(open) } else { byte_size(text) };
    Ok((bound(start, 0)?, bound(end, u64::MAX)?))
}

impl Common {
    pub fn skips(&self) -> bool {
        self.on_error == OnError::Skip || self.rejects.is_some()
    }

    /// The output file; `-o -` is standard output.
    pub fn output_file(&self) -> Option<&PathBuf> {
        self.output.as_ref().filter(|path| path.as_os_str() != "-")
    }

    pub fn writes_to_terminal(&self) -> bool {
        self.output_file().is_none() && std::io::stdout().is_terminal()
    }

    pub fn reads_stdin(&self) -> bool {
        self.files.is_empty() || self.files.iter().any(|file| file.as_os_str() == "-")
    }

    pub fn options(&self) -> Result<Options, Failure> {
        let mut options = self.reading.options()?;
        options.set(JSONL_OPTION_SKIP_BAD_LINES, self.skips())?;
        Ok(options)
    }

    pub fn source(&self) -> Result<Source<'static>, Failure> {
        source_of(&self.files)
    }
}

impl Reading {
    pub fn options(&self) -> Result<Options, Failure> {
        let mut options = Options::new();
        options.set(JSONL_OPTION_STRICT, self.strict)?;
        options.set(JSONL_OPTION_CHECK_FORMATS, self.check_formats)?;
        options.set_some(JSONL_OPTION_THREADS, self.threads)?;
        options.set_some(JSONL_OPTION_MAX_DEPTH, self.max_depth)?;
        options.set_some(JSONL_OPTION_MAX_RECORD_SIZE, self.max_record_size)?;
        options.set_some(JSONL_OPTION_RANGE_START, self.range.map(|range| range.0))?;
        options.set_some(JSONL_OPTION_RANGE_END, self.range.map(|range| range.1))?;
        let framing = self.framing.and_then(|framing| framing.to_possible_value());
        for (key, text) in [
            (JSONL_OPTION_SCHEMA_FILE, self.schema.as_deref()),
            (JSONL_OPTION_ENCODING, self.encoding.as_deref()),
            (JSONL_OPTION_FRAMING, framing.as_ref().map(|framing| framing.get_name())),
            (JSONL_OPTION_PREFIX_KEY, self.prefix_key.as_deref()),
        ] {
            text.map_or(Ok(()), |text| options.set_text(key, text))?;
        }
        Ok(options)
    }
}

pub fn source_of(files: &[PathBuf]) -> Result<Source<'static>, Failure> {
    let mut source = Source::new();
    if files.is_empty() {
        source.add_stdin()?;
    }
    for file in files {
        if file.as_os_str() == "-" { source.add_stdin()? } else { source.add_path(file)? }
    }
    Ok(source)
}
