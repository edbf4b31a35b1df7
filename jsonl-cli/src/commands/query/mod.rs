//! `query`.

mod positional;

use crate::arguments::Common;
use crate::exit::{self, Exit, Failure};
use crate::run::Run;
use jsonl::*;
use positional::Positional;
use std::ffi::OsString;
use std::path::Path;

/// jq's exit codes under `--exit-status`.
const LAST_RESULT_FALSE: u8 = 1;
const NO_RESULT: u8 = 4;

/// The last of these flags counts.
const LAYOUTS: [&str; 4] = ["compact_output", "pretty", "indent", "tab"];

/// Run a filter in jq's language on each record, and write one result a line
#[derive(clap::Args)]
#[command(mut_arg("files", positional::allow_values))]
#[command(after_help = r#"Examples:
  jsonl query 'select(.level == "ERROR") | {ts, user}' events.jsonl
  jsonl query -r '[.ts, .user.name] | @csv' events.jsonl
  jsonl query --arg who Kai 'select(.user.name == $who)' events.jsonl
  jsonl query -n 'reduce inputs as $event ({}; .[$event.level] += 1)' events.jsonl
  jsonl query -R 'fromjson? // {text: .}' events.jsonl
  jsonl query 'del(.user.name)' events.jsonl -o events.jsonl"#)]
pub struct Query {
    /// The filter, or with -f the file that holds it
    #[arg(allow_hyphen_values = true)]
    filter: OsString,
    /// Read the filter from the file FILTER
    #[arg(short, long)]
    from_file: bool,
    /// Give the filter $NAME as a string
    #[arg(long, num_args = 2, value_names = ["NAME", "TEXT"], allow_hyphen_values = true)]
    arg: Vec<String>,
    /// Give the filter $NAME as any JSON value
    #[arg(long, num_args = 2, value_names = ["NAME", "JSON"], allow_hyphen_values = true)]
    argjson: Vec<String>,
    /// Give the filter $NAME as an array of the JSON values in FILE
    #[arg(long, num_args = 2, value_names = ["NAME", "FILE"])]
    slurpfile: Vec<String>,
    /// Give the filter $NAME as the text of FILE
    #[arg(long, num_args = 2, value_names = ["NAME", "FILE"])]
    rawfile: Vec<String>,
    // It looks at the files, so it must come before `common` takes them.
    #[command(flatten)]
    positional: Positional,
    /// Look for modules in FOLDER, after the current one; may be repeated
    #[arg(short = 'L', long, value_name = "FOLDER", default_value = "~/.jq")]
    library_path: Vec<String>,
    /// Give the filter each line as a string; with -s, all text as one
    #[arg(short = 'R', long)]
    raw_input: bool,
    /// Run the filter once, on null; it reads records with `input` and `inputs`
    #[arg(short, long)]
    null_input: bool,
    /// Run the filter once, on an array of all records
    #[arg(short, long)]
    slurp: bool,
    /// Exit with 1 if the last result is false or null, and with 4 if there is none
    #[arg(short, long)]
    exit_status: bool,

    /// Write strings as their text, without quotes
    #[arg(short, long, help_heading = "Output")]
    raw_output: bool,
    /// As -r, with no line end after each result
    #[arg(short, long, help_heading = "Output")]
    join_output: bool,
    /// As -r, with a NUL after each result; a string that has one is an error
    #[arg(long, help_heading = "Output")]
    raw_output0: bool,
    /// Write each result on one line; this is the default
    #[arg(short, long, overrides_with_all = LAYOUTS, help_heading = "Output")]
    compact_output: bool,
    /// Indent by two spaces; the output is then not JSON Lines
    #[arg(long, overrides_with_all = LAYOUTS, help_heading = "Output")]
    pretty: bool,
    /// As --pretty, by 0 to 7 spaces
    #[arg(long, value_name = "N", overrides_with_all = LAYOUTS, help_heading = "Output")]
    indent: Option<u64>,
    /// As --pretty, by tabs
    #[arg(long, overrides_with_all = LAYOUTS, help_heading = "Output")]
    tab: bool,
    /// Flush after each result, and not only when the input pauses; uses one thread
    #[arg(long, help_heading = "Output")]
    unbuffered: bool,
    /// Order members by their keys
    #[arg(short = 'S', long, help_heading = "Output")]
    sort_keys: bool,
    /// Escape every character past ASCII
    #[arg(short, long, alias = "ascii-output", help_heading = "Output")]
    ascii: bool,
    #[command(flatten)]
    common: Common,
}

impl Query {
    pub fn run(mut self) -> Exit {
        let positional = self.positional.take_from(&mut self.common.files)?;
        let mut run = Run::new(&self.common)?;
        run.options.set_text(JSONL_OPTION_FILTER, &self.filter_text()?)?;
        for (key, pairs) in [
            (JSONL_OPTION_ARG, &self.arg),
            (JSONL_OPTION_ARG_JSON, &self.argjson),
            (JSONL_OPTION_SLURP_FILE, &self.slurpfile),
            (JSONL_OPTION_RAW_FILE, &self.rawfile),
        ] {
            for pair in pairs.chunks(2) {
                if pair[0].contains('=') {
                    return Err(Failure(format!(
                        "{}: a variable's name and value are two arguments",
                        pair[0]
                    )));
                }
                run.options.set_text(key, &pair.join("="))?;
            }
        }
        run.options.set_texts(JSONL_OPTION_POSITIONAL, &positional)?;
        run.options.set_texts(JSONL_OPTION_LIBRARY_PATH, &self.library_path)?;
        run.options.set_texts(JSONL_OPTION_FILTER_FILE, self.filter.to_str().filter(|_| self.from_file))?;
        run.options.set_some(JSONL_OPTION_INDENT, self.indent)?;
        for (key, flag) in [
            (JSONL_OPTION_RAW_INPUT, self.raw_input),
            (JSONL_OPTION_RAW_OUTPUT0, self.raw_output0),
            (JSONL_OPTION_TAB, self.tab),
            (JSONL_OPTION_UNBUFFERED, self.unbuffered),
            (JSONL_OPTION_NULL_INPUT, self.null_input),
            (JSONL_OPTION_SLURP, self.slurp),
            (JSONL_OPTION_RAW_OUTPUT, self.raw_output),
            (JSONL_OPTION_JOIN_OUTPUT, self.join_output),
            (JSONL_OPTION_PRETTY, self.pretty),
            (JSONL_OPTION_SORT_KEYS, self.sort_keys),
            (JSONL_OPTION_ASCII, self.ascii),
        ] {
            run.options.set(key, flag)?;
        }
        let exit = run.job(jsonl_query).map_err(|failure| self.with_hint(failure));
        let count = |counter| run.diagnostics.count(counter);
        match run.diagnostics.error().map(|error| error.code) {
            Some(JSONL_ERROR_HALTED) => Ok(count(JSONL_COUNT_HALT_CODE) as u8),
            None if self.exit_status && exit.is_ok() => Ok(match count(JSONL_COUNT_RESULTS) {
                0 => NO_RESULT,
                _ if count(JSONL_COUNT_LAST_RESULT_TRUE) == 0 => LAST_RESULT_FALSE,
                _ => exit::DONE,
            }),
            _ => exit,
        }
    }

    /// The first argument is the filter, also where a file was meant.
    fn with_hint(&self, Failure(message): Failure) -> Failure {
        let path = Path::new(&self.filter);
        if self.from_file || !message.starts_with("the filter does not compile") || !path.exists() {
            return Failure(message);
        }
        let name = path.display();
        let kind = if path.is_dir() { "folder" } else { "file" };
        Failure(format!(
            "{message}\n{name} is a {kind}; the filter comes first, as in `jsonl query . {name}`, and -f reads one from a file"
        ))
    }

    fn filter_text(&self) -> Result<String, Failure> {
        let word = self.filter.to_string_lossy();
        // `-1` and `-.a` are filters, but `-x` and `--seq` were meant as options.
        if word
            .strip_prefix('-')
            .is_some_and(|rest| rest.starts_with(|next: char| next == '-' || next.is_alphabetic()))
        {
            return Err(Failure(format!("query has no option {word}; see `jsonl query --help`")));
        }
        if !self.from_file {
            return self
                .filter
                .to_str()
                .map(String::from)
                .ok_or_else(|| Failure("the filter is not UTF-8".into()));
        }
        let path = Path::new(&self.filter);
        let text =
            std::fs::read_to_string(path).map_err(|error| Failure(format!("{}: {error}", path.display())))?;
        Ok(text.trim_start_matches('\u{feff}').into())
    }
}
