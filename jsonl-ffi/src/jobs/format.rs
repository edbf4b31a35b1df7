//! The jobs that write the same records in another layout.

use super::{Output, run};
use crate::options::{Keys, OptionType};
use crate::{jsonl_diagnostics, jsonl_option, jsonl_options, jsonl_sink, jsonl_source, jsonl_status};
use jsonl_ops::{fmt, normalize, to_json};
use jsonl_pipeline::Style;

/// Flag: put each member and element on a line of its own. The output is then not JSON Lines.
pub const JSONL_OPTION_PRETTY: jsonl_option = 30;
/// Flag: escape every character past ASCII.
pub const JSONL_OPTION_ASCII: jsonl_option = 31;
/// Flag: order members by their keys.
pub const JSONL_OPTION_SORT_KEYS: jsonl_option = 32;
/// Flag: `jsonl_to_json` writes an RFC 7464 sequence, instead of an array.
pub const JSONL_OPTION_SEQUENCE: jsonl_option = 33;

pub(super) const KEYS: Keys = &[
    (JSONL_OPTION_PRETTY, OptionType::Flag),
    (JSONL_OPTION_ASCII, OptionType::Flag),
    (JSONL_OPTION_SORT_KEYS, OptionType::Flag),
    (JSONL_OPTION_SEQUENCE, OptionType::Flag),
];

pub(crate) fn style(options: &jsonl_options) -> Style {
    let style =
        Style::new().pretty(options.flag(JSONL_OPTION_PRETTY)).ascii(options.flag(JSONL_OPTION_ASCII));
    style.sort_keys(options.flag(JSONL_OPTION_SORT_KEYS))
}

/// Writes each record's own bytes, trimmed, with LF: no byte order mark, CR or blank line.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_normalize(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, |job, _| normalize::run(job))
}

/// Writes each record minified, or as `JSONL_OPTION_PRETTY`, `_ASCII` and `_SORT_KEYS` say.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_fmt(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, |job, options| fmt::run(job, style(options)))
}

/// Writes the records as one JSON array, or as `JSONL_OPTION_SEQUENCE` says, in the layout of `jsonl_fmt`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_to_json(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, |job, options| {
        let write = if options.flag(JSONL_OPTION_SEQUENCE) { to_json::sequence } else { to_json::array };
        write(job, style(options))
    })
}
