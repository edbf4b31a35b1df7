//! The job that writes several files.

use super::explore::decimal;
use super::{Given, Output, run};
use crate::options::{Keys, OptionType};
use crate::*;
use jsonl_ops::{Operation, Split};
use jsonl_pipeline::Result;

/// Number: `jsonl_split` puts at most this many records in each file.
pub const JSONL_OPTION_SPLIT_RECORDS: jsonl_option = 103;
/// Number: `jsonl_split` puts at most this many bytes in each file, but at least one record.
pub const JSONL_OPTION_SPLIT_BYTES: jsonl_option = 104;
/// Number: `jsonl_split` makes this many files, with equal shares of the records.
pub const JSONL_OPTION_SPLIT_PARTS: jsonl_option = 105;
/// Text: the path of the files of `jsonl_split`, up to their number or value; "part-" by default.
pub const JSONL_OPTION_SPLIT_PREFIX: jsonl_option = 106;
/// Text: what follows that, which also chooses the compression; ".jsonl" by default.
pub const JSONL_OPTION_SPLIT_SUFFIX: jsonl_option = 107;
/// Flag: `jsonl_split` may replace files.
pub const JSONL_OPTION_OVERWRITE: jsonl_option = 108;
/// Text: shares, such as "90,10". `jsonl_split` makes a file for each, and deals the records out at random: in exact
/// numbers, or with `JSONL_OPTION_BY` so that equal keys share a file.
pub const JSONL_OPTION_SPLIT_RATIO: jsonl_option = 115;
/// Number: `jsonl_split` keeps each so many consecutive records together; 1 by default.
pub const JSONL_OPTION_SPLIT_UNIT: jsonl_option = 116;
/// Number: the most files that `jsonl_split` makes for the values of `JSONL_OPTION_BY`; 10,000 by default.
pub const JSONL_OPTION_SPLIT_MAX_FILES: jsonl_option = 117;

pub(super) const KEYS: Keys = &[
    (JSONL_OPTION_SPLIT_RECORDS, OptionType::Number),
    (JSONL_OPTION_SPLIT_BYTES, OptionType::Number),
    (JSONL_OPTION_SPLIT_PARTS, OptionType::Number),
    (JSONL_OPTION_SPLIT_PREFIX, OptionType::Text),
    (JSONL_OPTION_SPLIT_SUFFIX, OptionType::Text),
    (JSONL_OPTION_OVERWRITE, OptionType::Flag),
    (JSONL_OPTION_SPLIT_RATIO, OptionType::Text),
    (JSONL_OPTION_SPLIT_UNIT, OptionType::Number),
    (JSONL_OPTION_SPLIT_MAX_FILES, OptionType::Number),
];

/// Writes the records to several files: by `JSONL_OPTION_SPLIT_RECORDS` or `_BYTES` or both, by `_PARTS`, by `_RATIO`,
/// or one for each value of `JSONL_OPTION_BY`. `sink` may be NULL; it gets each file's name as a line, once that file
/// is complete.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_split(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Optional, |job, options| {
        let shares = options.text(JSONL_OPTION_SPLIT_RATIO).into_iter().flat_map(|ratio| ratio.split(','));
        Split::new()
            .ratio(shares.map(|share| decimal(share, "ratio")).collect::<Result<_>>()?)
            .by(options.texts(JSONL_OPTION_BY))
            .given(options.number(JSONL_OPTION_SPLIT_RECORDS), Split::records)
            .given(options.number(JSONL_OPTION_SPLIT_BYTES), Split::bytes)
            .given(options.number(JSONL_OPTION_SPLIT_PARTS), Split::parts)
            .given(options.number(JSONL_OPTION_SEED), Split::seed)
            .given(options.number(JSONL_OPTION_SPLIT_UNIT), Split::unit)
            .given(options.number(JSONL_OPTION_SPLIT_MAX_FILES), Split::max_files)
            .given(options.text(JSONL_OPTION_SPLIT_PREFIX), Split::prefix)
            .given(options.text(JSONL_OPTION_SPLIT_SUFFIX), Split::suffix)
            .overwrite(options.flag(JSONL_OPTION_OVERWRITE))
            .apply(job)
    })
}
