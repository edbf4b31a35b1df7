//! The job that runs a filter in jq's language.

use super::{Output, run};
use crate::messages::Messages;
use crate::options::{Keys, OptionType};
use crate::*;
use jsonl_ops::{Job, Outcome};
use jsonl_pipeline::{Error, Result};

/// Text: the filter of `jsonl_query`, in jq's language. The default is ".".
pub const JSONL_OPTION_FILTER: jsonl_option = 60;
/// List of texts: "NAME=TEXT" gives the filter `$NAME` as a string.
pub const JSONL_OPTION_ARG: jsonl_option = 61;
/// List of texts: "NAME=JSON" gives the filter `$NAME` as any value.
pub const JSONL_OPTION_ARG_JSON: jsonl_option = 62;
/// Flag: write a result that is a string as its text. The output is then not JSON Lines.
pub const JSONL_OPTION_RAW_OUTPUT: jsonl_option = 63;
/// Flag: as `JSONL_OPTION_RAW_OUTPUT`, and with no LF after a result.
pub const JSONL_OPTION_JOIN_OUTPUT: jsonl_option = 64;
/// Flag: run the filter once, on null. It reads the records with `input` and `inputs`.
pub const JSONL_OPTION_NULL_INPUT: jsonl_option = 65;
/// Flag: run the filter once, on an array of all records.
pub const JSONL_OPTION_SLURP: jsonl_option = 66;
/// Flag: give the filter each line as a string, without its LF or CRLF. With `JSONL_OPTION_SLURP`, all text is one
/// string. A line that is not UTF-8 is a bad line.
pub const JSONL_OPTION_RAW_INPUT: jsonl_option = 67;
/// List of texts: "NAME=PATH" gives the filter `$NAME` as an array of the JSON values in that file.
pub const JSONL_OPTION_SLURP_FILE: jsonl_option = 68;
/// List of texts: "NAME=PATH" gives the filter `$NAME` as the text of that file.
pub const JSONL_OPTION_RAW_FILE: jsonl_option = 69;
/// List of texts: "text=TEXT" adds a string to `$ARGS.positional`, and "json=JSON" any value.
pub const JSONL_OPTION_POSITIONAL: jsonl_option = 70;
/// Number: `jsonl_query` indents by 0 to 7 spaces, as `JSONL_OPTION_PRETTY` does by two.
pub const JSONL_OPTION_INDENT: jsonl_option = 71;
/// Flag: `jsonl_query` indents by tabs. It overrides `JSONL_OPTION_INDENT`.
pub const JSONL_OPTION_TAB: jsonl_option = 72;
/// Flag: as `JSONL_OPTION_RAW_OUTPUT`, with a NUL after each result. The filter fails on a string that has one.
pub const JSONL_OPTION_RAW_OUTPUT0: jsonl_option = 73;
/// Flag: `jsonl_query` runs on one thread, and flushes its output after each result.
pub const JSONL_OPTION_UNBUFFERED: jsonl_option = 74;
/// List of texts: the folders in which modules are looked for, after the current one. Without any, a filter can
/// import nothing. With one, it can read any .jq or .json file, since an import may name a folder of its own.
pub const JSONL_OPTION_LIBRARY_PATH: jsonl_option = 75;
/// Text: the file that the caller has read the filter from. A `search` in the filter's own imports is relative to its
/// folder, and the rejects may not replace it.
pub const JSONL_OPTION_FILTER_FILE: jsonl_option = 76;
/// Number: keep up to this many bytes from the end of what `debug`, `stderr` and `halt_error` say, for
/// `jsonl_diagnostics_messages`, and write nothing to standard error.
pub const JSONL_OPTION_KEEP_MESSAGES: jsonl_option = 132;

/// The results that `jsonl_query` wrote, if it succeeded.
pub const JSONL_COUNT_RESULTS: jsonl_counter = 10;
/// 1 if the last of those results is neither false nor null, and otherwise 0.
pub const JSONL_COUNT_LAST_RESULT_TRUE: jsonl_counter = 11;
/// The exit code behind `JSONL_ERROR_HALTED`.
pub const JSONL_COUNT_HALT_CODE: jsonl_counter = 12;

pub(super) const KEYS: Keys = &[
    (JSONL_OPTION_FILTER, OptionType::Text),
    (JSONL_OPTION_ARG, OptionType::Texts),
    (JSONL_OPTION_ARG_JSON, OptionType::Texts),
    (JSONL_OPTION_RAW_OUTPUT, OptionType::Flag),
    (JSONL_OPTION_JOIN_OUTPUT, OptionType::Flag),
    (JSONL_OPTION_NULL_INPUT, OptionType::Flag),
    (JSONL_OPTION_SLURP, OptionType::Flag),
    (JSONL_OPTION_RAW_INPUT, OptionType::Flag),
    (JSONL_OPTION_SLURP_FILE, OptionType::Texts),
    (JSONL_OPTION_RAW_FILE, OptionType::Texts),
    (JSONL_OPTION_POSITIONAL, OptionType::Texts),
    (JSONL_OPTION_INDENT, OptionType::Number),
    (JSONL_OPTION_TAB, OptionType::Flag),
    (JSONL_OPTION_RAW_OUTPUT0, OptionType::Flag),
    (JSONL_OPTION_UNBUFFERED, OptionType::Flag),
    (JSONL_OPTION_LIBRARY_PATH, OptionType::Texts),
    (JSONL_OPTION_FILTER_FILE, OptionType::Text),
    (JSONL_OPTION_KEEP_MESSAGES, OptionType::Number),
];

/// What the counters of a query read.
#[derive(Clone, Copy, Default)]
pub(crate) struct QueryCounts {
    pub results: u64,
    pub last_is_true: bool,
    pub halt_code: u8,
}

/// Writes the results of `JSONL_OPTION_FILTER` on each record, in order and in the layout of `jsonl_fmt`.
///
/// A filter that does not compile is a `JSONL_ERROR_USAGE`, and so is this call in a library built without
/// the feature `query`. A record on which the filter fails is a bad line of kind "filter". `halt` ends the
/// job with `JSONL_OK`, and `halt_error` with `JSONL_ERROR_HALTED`. That, `debug` and `stderr` write to the
/// standard error of the process, unless `JSONL_OPTION_KEEP_MESSAGES` is set, and `env`
/// reads its environment.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_query(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    let mut counts = QueryCounts::default();
    let messages = Messages::default();
    let status = run((source, sink, options, diagnostics), Output::Required, |job, options| {
        counts = query(job, options, &messages)?;
        // As after any failure, an output file stays as it was.
        if counts.halt_code == 0 { Ok(Outcome::Done) } else { Err(Error::Cancelled) }
    });
    let status = if counts.halt_code == 0 { status } else { JSONL_ERROR_HALTED };
    if let Some(mut state) = diagnostics.map(jsonl_diagnostics::state) {
        state.query = counts;
        state.messages = messages.take();
        if status == JSONL_ERROR_HALTED {
            state.error.set_status(status);
        }
    }
    status
}

#[cfg(feature = "query")]
fn query(job: &mut Job<'_>, options: &jsonl_options, messages: &Messages) -> Result<QueryCounts> {
    use jsonl_ops::query::{self, Files, Settings};

    let settings = Settings {
        layout: layout(options)?,
        null_input: options.flag(JSONL_OPTION_NULL_INPUT),
        slurp: options.flag(JSONL_OPTION_SLURP),
        raw_input: options.flag(JSONL_OPTION_RAW_INPUT),
        unbuffered: options.flag(JSONL_OPTION_UNBUFFERED),
    };
    let files = Files::new(job.options().get_cancel());
    let files = options.text(JSONL_OPTION_FILTER_FILE).into_iter().fold(files, Files::filter_file);
    let variables = variables(options, &files)?;
    let text = options.text(JSONL_OPTION_FILTER).unwrap_or(".");
    let filter = files.compile(text, &variables, options.texts(JSONL_OPTION_LIBRARY_PATH))?;
    files.protect(job)?;
    let query::Ending { tally, halt } = match options.number(JSONL_OPTION_KEEP_MESSAGES) {
        Some(limit) => query::run_with_messages(job, &filter, settings, messages.hook(limit)),
        None => query::run(job, &filter, settings),
    }?;
    Ok(QueryCounts { results: tally.results, last_is_true: tally.last_is_true, halt_code: halt.unwrap_or(0) })
}

#[cfg(feature = "query")]
fn variables(
    options: &jsonl_options,
    files: &jsonl_ops::query::Files,
) -> Result<jsonl_ops::query::Variables> {
    use jsonl_ops::query::{Loader, Variables};

    let mut variables = Variables::new();
    for key in [JSONL_OPTION_ARG, JSONL_OPTION_ARG_JSON, JSONL_OPTION_SLURP_FILE, JSONL_OPTION_RAW_FILE] {
        for text in options.texts(key) {
            let unnamed = || Error::Usage(format!("{text:?} does not have the form NAME=VALUE"));
            let (name, value) = text.split_once('=').ok_or_else(unnamed)?;
            match key {
                JSONL_OPTION_ARG => variables.set_text(name, value),
                JSONL_OPTION_ARG_JSON => variables.set_json(name, value),
                JSONL_OPTION_SLURP_FILE => variables.set_json(name, &files.read_values(value.as_ref())?),
                _ => variables.set_text(name, &files.read_text(value.as_ref())?),
            }?;
        }
    }
    for text in options.texts(JSONL_OPTION_POSITIONAL) {
        match text.split_once('=') {
            Some(("text", value)) => variables.push_text(value),
            Some(("json", value)) => variables.push_json(value),
            _ => Err(Error::Usage(format!("{text:?} does not have the form text=TEXT or json=JSON"))),
        }?;
    }
    Ok(variables)
}

#[cfg(feature = "query")]
fn layout(options: &jsonl_options) -> Result<jsonl_ops::query::Layout> {
    let style = super::format::style(options);
    let style = match options.number(JSONL_OPTION_INDENT) {
        Some(8..) => return Err(Error::Usage("the option `indent` takes 0 to 7 spaces".into())),
        _ if options.flag(JSONL_OPTION_TAB) => style.indent_with_tabs(),
        Some(spaces) => style.indent(spaces as u8),
        None => style,
    };
    let is_joined = options.flag(JSONL_OPTION_JOIN_OUTPUT);
    let ends_with_nul = options.flag(JSONL_OPTION_RAW_OUTPUT0);
    // As in jq, a string that has to be escaped keeps its quotes.
    let is_raw = (is_joined || ends_with_nul || options.flag(JSONL_OPTION_RAW_OUTPUT))
        && !options.flag(JSONL_OPTION_ASCII);
    Ok(jsonl_ops::query::Layout::new()
        .style(style)
        .raw(is_raw)
        .joined(is_joined)
        .nul_terminated(ends_with_nul))
}

#[cfg(not(feature = "query"))]
fn query(_: &mut Job<'_>, _: &jsonl_options, _: &Messages) -> Result<QueryCounts> {
    Err(jsonl_ops::without_feature("query"))
}
