//! The jobs that convert to and from Parquet.

use super::{Output, run};
use crate::options::{Keys, OptionType};
use crate::{jsonl_diagnostics, jsonl_option, jsonl_options, jsonl_sink, jsonl_source, jsonl_status};
use jsonl_ops::{Job, Outcome};
use jsonl_pipeline::Result;

/// Text: the compression of `jsonl_to_parquet`: "zstd", the default; "snappy", "gzip", "lz4", "brotli" or "none".
/// A level may follow a colon, as in "zstd:9".
pub const JSONL_OPTION_PARQUET_COMPRESSION: jsonl_option = 170;
/// Number: the rows of each row group of `jsonl_to_parquet`. By default, one has 131,072 or ends at 32 MiB.
pub const JSONL_OPTION_ROW_GROUP_SIZE: jsonl_option = 171;
/// Flag: `jsonl_from_parquet` leaves out the members of records and structs that are null.
pub const JSONL_OPTION_DROP_NULLS: jsonl_option = 172;

pub(super) const KEYS: Keys = &[
    (JSONL_OPTION_PARQUET_COMPRESSION, OptionType::Text),
    (JSONL_OPTION_ROW_GROUP_SIZE, OptionType::Number),
    (JSONL_OPTION_DROP_NULLS, OptionType::Flag),
];

/// Writes the records as one Parquet file, with all their members or the `JSONL_OPTION_COLUMNS`. To find the types
/// it reads a file twice, and anything else through a temporary file. In a build without the feature `parquet` it
/// gives `JSONL_ERROR_USAGE`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_to_parquet(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, export)
}

/// Writes a record for each row of Parquet files. A pipe goes through a temporary file. The line of a diagnostic is
/// the number of a row. In a build without the feature `parquet` it gives `JSONL_ERROR_USAGE`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_from_parquet(
    source: Option<&jsonl_source>,
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    run((source, sink, options, diagnostics), Output::Required, import)
}

#[cfg(feature = "parquet")]
fn export(job: &mut Job<'static>, options: &jsonl_options) -> Result<Outcome> {
    use super::Given;
    use jsonl_ops::{Operation, ToParquet};
    let codec = options.text(JSONL_OPTION_PARQUET_COMPRESSION).map(str::parse).transpose()?;
    ToParquet::new()
        .columns(options.texts(crate::JSONL_OPTION_COLUMNS))
        .given(codec, ToParquet::compression)
        .given(options.size(JSONL_OPTION_ROW_GROUP_SIZE), ToParquet::row_group_size)
        .apply(job)
}

#[cfg(feature = "parquet")]
fn import(job: &mut Job<'static>, options: &jsonl_options) -> Result<Outcome> {
    use jsonl_ops::{FromParquet, Operation};
    FromParquet::new().drop_nulls(options.flag(JSONL_OPTION_DROP_NULLS)).apply(job)
}

#[cfg(not(feature = "parquet"))]
use {absent as export, absent as import};

#[cfg(not(feature = "parquet"))]
fn absent(_: &mut Job<'_>, _: &jsonl_options) -> Result<Outcome> {
    Err(jsonl_ops::without_feature("parquet"))
}
