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
    use jsonl_ops::query::{self, Filter, Layout, Settings, Variables};

    let mut variables = Variables::new();
    for key in [JSONL_OPTION_ARG, JSONL_OPTION_ARG_JSON] {
        let set = if key == JSONL_OPTION_ARG { Variables::set_text } else { Variables::set_json };
        for text in options.texts(key) {
            let unnamed = || Error::Usage(format!("{text:?} does not have the form NAME=VALUE"));
            let (name, value) = text.split_once('=').ok_or_else(unnamed)?;
            set(&mut variables, name, value)?;
        }
    }
    let filter = Filter::compile(options.text(JSONL_OPTION_FILTER).unwrap_or("."), &variables)?;
    let is_joined = options.flag(JSONL_OPTION_JOIN_OUTPUT);
    // As in jq, a string that has to be escaped keeps its quotes.
    let is_raw = (is_joined || options.flag(JSONL_OPTION_RAW_OUTPUT)) && !options.flag(JSONL_OPTION_ASCII);
    let settings = Settings {
        layout: Layout::new().style(super::format::style(options)).raw(is_raw).joined(is_joined),
        null_input: options.flag(JSONL_OPTION_NULL_INPUT),
        slurp: options.flag(JSONL_OPTION_SLURP),
    };
    let query::Ending { tally, halt } = match options.number(JSONL_OPTION_KEEP_MESSAGES) {
        Some(limit) => query::run_with_messages(job, &filter, settings, messages.hook(limit)),
        None => query::run(job, &filter, settings),
    }?;
    Ok(QueryCounts { results: tally.results, last_is_true: tally.last_is_true, halt_code: halt.unwrap_or(0) })
}

#[cfg(not(feature = "query"))]
fn query(_: &mut Job<'_>, _: &jsonl_options, _: &Messages) -> Result<QueryCounts> {
    Err(Error::Usage("this library was built without the feature `query`".into()))
}
