//! The jobs that look into files and take parts of them.

use super::{Given, Output, run};
use crate::options::{Keys, OptionType};
use crate::{
    JSONL_OPTION_REPORT, jsonl_diagnostics, jsonl_option, jsonl_options, jsonl_sink, jsonl_source,
    jsonl_status,
};
use jsonl_ops::{Head, Operation, Sample, Slice, Stats, Tail};
use jsonl_pipeline::{Error, Result};

/// Number: the records that `jsonl_head`, `jsonl_tail` and `jsonl_sample` write; 10 by default.
pub const JSONL_OPTION_RECORDS: jsonl_option = 100;
/// Flag: `jsonl_tail` goes on with what is added to its files, through truncation and rotation, until it is
/// cancelled or the reader of its output has gone. The records to start with are then counted in each file.
pub const JSONL_OPTION_FOLLOW: jsonl_option = 101;
/// Number: makes `jsonl_sample`, `jsonl_shuffle` and `jsonl_split` repeatable, in every release. By default, each run differs.
pub const JSONL_OPTION_SEED: jsonl_option = 102;
/// Number: the paths that `jsonl_stats` keeps apart; 10,000 by default.
pub const JSONL_OPTION_MAX_PATHS: jsonl_option = 109;
/// Number: `jsonl_tail` starts at this record, counted from 1, instead of writing the last ones. 0 is the first too.
/// `jsonl_slice` starts there as well; by default at 1.
pub const JSONL_OPTION_FROM_RECORD: jsonl_option = 110;
/// Flag: with `JSONL_OPTION_FOLLOW`, a file that cannot be opened is waited for, with a warning.
pub const JSONL_OPTION_RETRY: jsonl_option = 111;
/// Number: `jsonl_head` writes all but this many lines at the end that are not blank, and does not check those.
pub const JSONL_OPTION_ALL_BUT_LAST: jsonl_option = 112;
/// Number: the last record that `jsonl_slice` writes, counted from 1. By default, it goes on to the end.
pub const JSONL_OPTION_TO_RECORD: jsonl_option = 113;
/// Text: a number from 0 to 1, such as "0.05". `jsonl_sample` keeps each record with this probability.
pub const JSONL_OPTION_FRACTION: jsonl_option = 114;
/// Flag: `jsonl_infer_schema` lists the values of each string that has few.
pub const JSONL_OPTION_ENUMS: jsonl_option = 163;

pub(super) const KEYS: Keys = &[
    (JSONL_OPTION_RECORDS, OptionType::Number),
    (JSONL_OPTION_FOLLOW, OptionType::Flag),
    (JSONL_OPTION_SEED, OptionType::Number),
    (JSONL_OPTION_MAX_PATHS, OptionType::Number),
    (JSONL_OPTION_FROM_RECORD, OptionType::Number),
    (JSONL_OPTION_RETRY, OptionType::Flag),
    (JSONL_OPTION_ALL_BUT_LAST, OptionType::Number),
    (JSONL_OPTION_TO_RECORD, OptionType::Number),
    (JSONL_OPTION_FRACTION, OptionType::Text),
    (JSONL_OPTION_ENUMS, OptionType::Flag),
];

/// A number with a fraction, from the text of `option`.
pub(super) fn decimal(text: &str, option: &str) -> Result<f64> {
    text.trim()
        .parse()
        .map_err(|_| Error::Usage(format!("the option `{option}` has {text:?} where a number belongs")))
}

/// Writes the first `JSONL_OPTION_RECORDS` records of all inputs together, and reads no further.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_head(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, |job, options| {
        Head::new()
            .given(options.number(JSONL_OPTION_RECORDS), Head::records)
            .given(options.number(JSONL_OPTION_ALL_BUT_LAST), Head::all_but_last)
            .apply(job)
    })
}

/// Writes the last `JSONL_OPTION_RECORDS` lines that are not blank, and checks only those. A plain file that
/// is given by its path is read from its end.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_tail(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, |job, options| {
        Tail::new()
            .given(options.number(JSONL_OPTION_RECORDS), Tail::records)
            .given(options.number(JSONL_OPTION_FROM_RECORD), Tail::first)
            .follow(options.flag(JSONL_OPTION_FOLLOW))
            .retry(options.flag(JSONL_OPTION_RETRY))
            .apply(job)
    })
}

/// Writes `JSONL_OPTION_RECORDS` records, or `JSONL_OPTION_FRACTION` of them, picked at random in one pass, in input order.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_sample(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, |job, options| {
        let fraction =
            options.text(JSONL_OPTION_FRACTION).map(|text| decimal(text, "fraction")).transpose()?;
        Sample::new()
            .given(fraction, Sample::fraction)
            .given(options.number(JSONL_OPTION_RECORDS), Sample::records)
            .given(options.number(JSONL_OPTION_SEED), Sample::seed)
            .apply(job)
    })
}

/// Writes the records from `JSONL_OPTION_FROM_RECORD` to `JSONL_OPTION_TO_RECORD`, and reads no further. The lines
/// before them are counted, and not checked.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_slice(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, |job, options| {
        Slice::new()
            .given(options.number(JSONL_OPTION_FROM_RECORD), Slice::first)
            .given(options.number(JSONL_OPTION_TO_RECORD), Slice::last)
            .apply(job)
    })
}

/// Writes, for each path in the records, how often it is present, its types, their ranges and any few values: as a
/// table, or with `JSONL_OPTION_REPORT` as records.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_stats(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, |job, options| {
        Stats::new()
            .report(options.flag(JSONL_OPTION_REPORT))
            .given(options.size(JSONL_OPTION_MAX_PATHS), Stats::max_paths)
            .apply(job)
    })
}

/// Writes a JSON Schema of draft 2020-12 that every record fits. In a build without the feature `schema` it gives
/// `JSONL_ERROR_USAGE`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_infer_schema(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    #[cfg(feature = "schema")]
    let infer = |job: &mut _, enums| jsonl_ops::InferSchema::new().enums(enums).apply(job);
    #[cfg(not(feature = "schema"))]
    let infer = |_: &mut _, _| Err(jsonl_ops::without_feature("schema"));
    run((source, sink, options, diagnostics), Output::Required, |job, options| {
        infer(job, options.flag(JSONL_OPTION_ENUMS))
    })
}
