//! The jobs that reorder or combine records, within `JSONL_OPTION_MEMORY`.

use super::{Given, Output, run};
use crate::options::{Keys, OptionType};
use crate::*;
use jsonl_ops::{Operation, Shuffle};

/// List of texts: the expressions that make a record's key, in jq's language. More than one result is a bad line, and
/// none is null. For `jsonl_group`, each may start with "NAME=". Expressions need the Cargo feature `query`.
pub const JSONL_OPTION_BY: jsonl_option = 140;
/// Text: `jsonl_group` counts only the records for which this expression is true.
pub const JSONL_OPTION_WHERE: jsonl_option = 141;
/// List of texts: the expressions whose values `jsonl_group` aggregates. Each may start with "NAME=".
pub const JSONL_OPTION_OF: jsonl_option = 142;
/// List of texts: "sum", "min", "max", "mean", "distinct", and percentiles such as "p99.9"; a text may have several
/// between commas. The default is the first four.
pub const JSONL_OPTION_AGGREGATES: jsonl_option = 143;
/// Number: `jsonl_group` writes only so many of the largest groups.
pub const JSONL_OPTION_TOP: jsonl_option = 144;
/// Flag: `jsonl_group` writes a table for people, with bars.
pub const JSONL_OPTION_TABLE: jsonl_option = 145;
/// Flag: `jsonl_sort` puts the largest key first.
pub const JSONL_OPTION_REVERSE: jsonl_option = 146;
/// Flag: `jsonl_sort` merges sorted inputs as it reads them. A record out of order is a bad line of kind "order".
pub const JSONL_OPTION_MERGE: jsonl_option = 147;
/// Text: for `jsonl_dedup`, "first", the default, or "last". For `jsonl_join`, "matched", the default, "all" or
/// "unmatched".
pub const JSONL_OPTION_KEEP: jsonl_option = 148;
/// Text: the path of a file that gets the records that `jsonl_dedup` drops.
pub const JSONL_OPTION_DUPLICATES: jsonl_option = 149;
/// List of texts: the paths of the other records of `jsonl_join`. "-" is standard input.
pub const JSONL_OPTION_WITH: jsonl_option = 150;
/// List of texts: the expressions that make the key of `jsonl_join`.
pub const JSONL_OPTION_ON: jsonl_option = 151;
/// List of texts: those for the other records, if they differ.
pub const JSONL_OPTION_WITH_ON: jsonl_option = 152;

pub(super) const KEYS: Keys = &[
    (JSONL_OPTION_BY, OptionType::Texts),
    (JSONL_OPTION_WHERE, OptionType::Text),
    (JSONL_OPTION_OF, OptionType::Texts),
    (JSONL_OPTION_AGGREGATES, OptionType::Texts),
    (JSONL_OPTION_TOP, OptionType::Number),
    (JSONL_OPTION_TABLE, OptionType::Flag),
    (JSONL_OPTION_REVERSE, OptionType::Flag),
    (JSONL_OPTION_MERGE, OptionType::Flag),
    (JSONL_OPTION_KEEP, OptionType::Text),
    (JSONL_OPTION_DUPLICATES, OptionType::Text),
    (JSONL_OPTION_WITH, OptionType::Texts),
    (JSONL_OPTION_ON, OptionType::Texts),
    (JSONL_OPTION_WITH_ON, OptionType::Texts),
];

/// Writes a record for each distinct key of `JSONL_OPTION_BY`: the key, "count", and the aggregates of
/// `JSONL_OPTION_OF`. The order is by count, falling, and then by key.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_group(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, keyed::group)
}

/// Writes the records in the order of `JSONL_OPTION_BY`, by default the whole record. Equal keys keep their order.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_sort(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, keyed::sort)
}

/// Writes one record for each key of `JSONL_OPTION_BY`, by default the whole record, in input order. Records whose key
/// is null are all kept. A warning and `JSONL_COUNT_DROPPED` say how many were dropped.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_dedup(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, |job, options| {
        keyed::dedup(job, options, diagnostics)
    })
}

/// Writes the records in a random order. See `JSONL_OPTION_SEED`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_shuffle(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, |job, options| {
        Shuffle::new().given(options.number(JSONL_OPTION_SEED), Shuffle::seed).apply(job)
    })
}

/// Writes each record once for each match in `JSONL_OPTION_WITH`, with that record's members added, in input order.
/// See `JSONL_OPTION_ON` and `JSONL_OPTION_KEEP`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_join(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, keyed::join)
}

#[cfg(feature = "query")]
mod keyed {
    use super::Given;
    use crate::*;
    use jsonl_ops::{Dedup, Group, Job, Join, Operation, Outcome, Sort};
    use jsonl_pipeline::{Error, Result, Source};

    pub fn group(job: &mut Job<'static>, options: &jsonl_options) -> Result<Outcome> {
        Group::new()
            .by(options.texts(JSONL_OPTION_BY))
            .given(options.text(JSONL_OPTION_WHERE), Group::condition)
            .of(options.texts(JSONL_OPTION_OF))
            .aggregates(options.texts(JSONL_OPTION_AGGREGATES))
            .given(options.number(JSONL_OPTION_TOP), Group::top)
            .table(options.flag(JSONL_OPTION_TABLE))
            .apply(job)
    }

    pub fn sort(job: &mut Job<'static>, options: &jsonl_options) -> Result<Outcome> {
        Sort::new()
            .by(options.texts(JSONL_OPTION_BY))
            .reverse(options.flag(JSONL_OPTION_REVERSE))
            .merge(options.flag(JSONL_OPTION_MERGE))
            .apply(job)
    }

    pub fn dedup(
        job: &mut Job<'static>,
        options: &jsonl_options,
        diagnostics: Option<&jsonl_diagnostics>,
    ) -> Result<Outcome> {
        let create = |path| diagnostics.map(jsonl_diagnostics::sink_options).unwrap_or_default().create(path);
        Dedup::new()
            .by(options.texts(JSONL_OPTION_BY))
            .given(keep(options)?, Dedup::keep)
            .given(options.text(JSONL_OPTION_DUPLICATES).map(create).transpose()?, Dedup::duplicates)
            .apply(job)
    }

    pub fn join(job: &mut Job<'static>, options: &jsonl_options) -> Result<Outcome> {
        let source = |path: &String| if path == "-" { Source::stdin() } else { Ok(Source::path(path)) };
        Join::new()
            .with(options.texts(JSONL_OPTION_WITH).iter().map(source).collect::<Result<_>>()?)
            .on(options.texts(JSONL_OPTION_ON))
            .with_on(options.texts(JSONL_OPTION_WITH_ON))
            .given(keep(options)?, Join::keep)
            .apply(job)
    }

    fn keep<K: std::str::FromStr<Err = Error>>(options: &jsonl_options) -> Result<Option<K>> {
        options.text(JSONL_OPTION_KEEP).map(str::parse).transpose()
    }
}

#[cfg(not(feature = "query"))]
mod keyed {
    use crate::*;
    use jsonl_ops::{Job, Outcome};
    use jsonl_pipeline::Result;
    pub use {group as join, group as sort};

    pub fn group(_: &mut Job<'_>, _: &jsonl_options) -> Result<Outcome> {
        Err(jsonl_ops::without_feature("query"))
    }

    pub fn dedup(
        job: &mut Job<'_>,
        options: &jsonl_options,
        _: Option<&jsonl_diagnostics>,
    ) -> Result<Outcome> {
        group(job, options)
    }
}
