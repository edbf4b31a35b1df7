//! The jobs that make JSON Lines of something else: repair and from-json.

use super::{JSONL_OPTION_MAX_WARNINGS, Output, run};
use crate::options::{Keys, OptionType};
use crate::{jsonl_diagnostics, jsonl_option, jsonl_options, jsonl_sink, jsonl_source, jsonl_status};
use jsonl_ops::{from_json, repair};

/// Flag: `jsonl_repair` closes the strings and brackets of a truncated record, instead of refusing it.
pub const JSONL_OPTION_CLOSE_TRUNCATED: jsonl_option = 40;
/// Flag: `jsonl_from_json` writes a top-level array as one record, instead of one for each element.
pub const JSONL_OPTION_KEEP_ARRAYS: jsonl_option = 41;
/// Text: a JSON Pointer, such as "/data/items". `jsonl_from_json` converts the value there in each document, and
/// only validates the rest. A document without that value is a bad line.
pub const JSONL_OPTION_AT: jsonl_option = 42;

pub(super) const KEYS: Keys = &[
    (JSONL_OPTION_CLOSE_TRUNCATED, OptionType::Flag),
    (JSONL_OPTION_KEEP_ARRAYS, OptionType::Flag),
    (JSONL_OPTION_AT, OptionType::Text),
];

/// Writes valid JSON Lines from damaged input. Each change is a warning, up to `JSONL_OPTION_MAX_WARNINGS`.
/// What cannot be repaired is reported, goes to the rejects, and gives `JSONL_ERROR_BAD_LINES`. If there are no
/// rejects and `JSONL_OPTION_SKIP_BAD_LINES` is not set, a file that exists is then not replaced, and the
/// status is `JSONL_ERROR_DATA`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_repair(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, |job, options| {
        let close_truncated = options.flag(JSONL_OPTION_CLOSE_TRUNCATED);
        let max_warnings = options.number(JSONL_OPTION_MAX_WARNINGS).unwrap_or(u64::MAX);
        repair::run(job, &repair::Settings { close_truncated, max_warnings, may_replace_other_files: false })
    })
}

/// Writes a minified record for each element of a top-level array, each of several concatenated values, or
/// each item of an RFC 7464 sequence. A bad value is a bad line. It takes no byte range.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_from_json(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, |job, options| {
        let keep_arrays = options.flag(JSONL_OPTION_KEEP_ARRAYS);
        from_json::run(job, &from_json::Settings { keep_arrays, at: options.text(JSONL_OPTION_AT) })
    })
}
