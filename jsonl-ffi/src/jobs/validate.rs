//! The jobs that only look: validate and count.

use super::{Output, run};
use crate::options::{Keys, OptionType};
use crate::{jsonl_diagnostics, jsonl_option, jsonl_options, jsonl_sink, jsonl_source, jsonl_status};
use jsonl_ops::{count, validate};

/// Flag: write the findings as JSON Lines, instead of text for people.
pub const JSONL_OPTION_REPORT: jsonl_option = 20;
/// Number: the warnings that `jsonl_validate` reports; later ones are only counted. By default, all.
pub const JSONL_OPTION_MAX_WARNINGS: jsonl_option = 21;

pub(super) const KEYS: Keys =
    &[(JSONL_OPTION_REPORT, OptionType::Flag), (JSONL_OPTION_MAX_WARNINGS, OptionType::Number)];

/// Checks every line, and gives `JSONL_ERROR_BAD_LINES` if any is bad. `sink` may be NULL; it gets the line
/// "N records, M invalid", or with `JSONL_OPTION_REPORT` a record for each error and warning.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_validate(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Optional, |job, options| {
        let max_warnings = options.number(JSONL_OPTION_MAX_WARNINGS).unwrap_or(u64::MAX);
        validate::run(job, &validate::Settings { report: options.flag(JSONL_OPTION_REPORT), max_warnings })
    })
}

/// Counts the lines that are not blank, without parsing them, as `JSONL_COUNT_RECORDS`. `sink` may be NULL;
/// it gets the number as a line.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_count(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Optional, |job, _| count::run(job))
}
