//! The jobs that look into files and take parts of them.

use super::{Output, run};
use crate::options::{Keys, OptionType};
use crate::{
    JSONL_OPTION_REPORT, jsonl_diagnostics, jsonl_option, jsonl_options, jsonl_sink, jsonl_source,
    jsonl_status,
};
use jsonl_ops::{head, sample, split, stats, tail};
use jsonl_pipeline::Error;
use std::hash::{BuildHasher, RandomState};

/// Number: the records that `jsonl_head`, `jsonl_tail` and `jsonl_sample` write; 10 by default.
pub const JSONL_OPTION_RECORDS: jsonl_option = 100;
/// Flag: `jsonl_tail` goes on with what is added to its files, through truncation and rotation, until it is
/// cancelled or the reader of its output has gone. The records to start with are then counted in each file.
pub const JSONL_OPTION_FOLLOW: jsonl_option = 101;
/// Number: makes `jsonl_sample` repeatable. By default, each run differs.
pub const JSONL_OPTION_SEED: jsonl_option = 102;
/// Number: `jsonl_split` puts this many records in each file.
pub const JSONL_OPTION_SPLIT_RECORDS: jsonl_option = 103;
/// Number: `jsonl_split` puts at most this many bytes in each file, but at least one record.
pub const JSONL_OPTION_SPLIT_BYTES: jsonl_option = 104;
/// Number: `jsonl_split` makes this many files, with equal shares of the records.
pub const JSONL_OPTION_SPLIT_PARTS: jsonl_option = 105;
/// Text: the path of the files of `jsonl_split`, up to their number; "part-" by default.
pub const JSONL_OPTION_SPLIT_PREFIX: jsonl_option = 106;
/// Text: what follows the number, which also chooses the compression; ".jsonl" by default.
pub const JSONL_OPTION_SPLIT_SUFFIX: jsonl_option = 107;
/// Flag: `jsonl_split` may replace files.
pub const JSONL_OPTION_OVERWRITE: jsonl_option = 108;
/// Number: the paths that `jsonl_stats` keeps apart; 10,000 by default.
pub const JSONL_OPTION_MAX_PATHS: jsonl_option = 109;
/// Number: `jsonl_tail` starts at this record, counted from 1, instead of writing the last ones. 0 is the first too.
pub const JSONL_OPTION_FROM_RECORD: jsonl_option = 110;
/// Flag: with `JSONL_OPTION_FOLLOW`, a file that cannot be opened is waited for, with a warning.
pub const JSONL_OPTION_RETRY: jsonl_option = 111;
/// Number: `jsonl_head` writes all but this many lines at the end that are not blank, and does not check those.
pub const JSONL_OPTION_ALL_BUT_LAST: jsonl_option = 112;

pub(super) const KEYS: Keys = &[
    (JSONL_OPTION_RECORDS, OptionType::Number),
    (JSONL_OPTION_FOLLOW, OptionType::Flag),
    (JSONL_OPTION_SEED, OptionType::Number),
    (JSONL_OPTION_SPLIT_RECORDS, OptionType::Number),
    (JSONL_OPTION_SPLIT_BYTES, OptionType::Number),
    (JSONL_OPTION_SPLIT_PARTS, OptionType::Number),
    (JSONL_OPTION_SPLIT_PREFIX, OptionType::Text),
    (JSONL_OPTION_SPLIT_SUFFIX, OptionType::Text),
    (JSONL_OPTION_OVERWRITE, OptionType::Flag),
    (JSONL_OPTION_MAX_PATHS, OptionType::Number),
    (JSONL_OPTION_FROM_RECORD, OptionType::Number),
    (JSONL_OPTION_RETRY, OptionType::Flag),
    (JSONL_OPTION_ALL_BUT_LAST, OptionType::Number),
];

fn records(options: &jsonl_options) -> u64 {
    options.number(JSONL_OPTION_RECORDS).unwrap_or(10)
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
        match options.number(JSONL_OPTION_ALL_BUT_LAST) {
            Some(unwanted) => head::all_but_last(job, unwanted),
            None => head::run(job, records(options)),
        }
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
        let start = match options.number(JSONL_OPTION_FROM_RECORD) {
            Some(first) => tail::Start::After(first.saturating_sub(1)),
            None => tail::Start::Last(records(options)),
        };
        match options.flag(JSONL_OPTION_FOLLOW) {
            true => tail::follow(job, start, options.flag(JSONL_OPTION_RETRY)),
            false => tail::run(job, start),
        }
    })
}

/// Writes `JSONL_OPTION_RECORDS` records, picked at random in one pass, in input order.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_sample(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, |job, options| {
        let seed = options.number(JSONL_OPTION_SEED).unwrap_or_else(|| RandomState::new().hash_one(0));
        sample::run(job, records(options), seed)
    })
}

/// Writes the records to numbered files, by one of `JSONL_OPTION_SPLIT_RECORDS`, `_BYTES` and `_PARTS`.
/// `sink` may be NULL; it gets each file's name as a line, once that file is complete.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_split(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Optional, |job, options| {
        let ways = [JSONL_OPTION_SPLIT_RECORDS, JSONL_OPTION_SPLIT_BYTES, JSONL_OPTION_SPLIT_PARTS];
        let by = match ways.map(|key| options.number(key)) {
            [Some(records), None, None] => split::By::Records(records),
            [None, Some(bytes), None] => split::By::Bytes(bytes),
            [None, None, Some(parts)] => split::By::Parts(parts),
            _ => return Err(Error::Usage("split needs one of records, bytes and parts".into())),
        };
        let prefix = options.text(JSONL_OPTION_SPLIT_PREFIX).unwrap_or("part-");
        let suffix = options.text(JSONL_OPTION_SPLIT_SUFFIX).unwrap_or(".jsonl");
        split::run(
            job,
            &split::Settings { by, prefix, suffix, overwrite: options.flag(JSONL_OPTION_OVERWRITE) },
        )
    })
}

/// Writes, for each path in the records, how often it is present, its types and their ranges: as a table, or
/// with `JSONL_OPTION_REPORT` as records.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_stats(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, |job, options| {
        let max_paths = options
            .number(JSONL_OPTION_MAX_PATHS)
            .map_or(10_000, |paths| paths.try_into().unwrap_or(usize::MAX));
        stats::run(job, &stats::Settings { report: options.flag(JSONL_OPTION_REPORT), max_paths })
    })
}
