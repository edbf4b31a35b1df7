//! The jobs that convert to and from tables.

#[cfg(feature = "csv")]
pub use csv::*;
#[cfg(feature = "parquet")]
pub use parquet::*;

#[cfg(feature = "csv")]
mod csv {
    pub use crate::csv::import::ColumnType;
    use crate::csv::{delimiter, export, import};

    builder! {
        /// Writes the records as a table, with a column for each key. Nested objects give dotted columns.
        ToCsv {
            /// Writes only these columns, which takes one pass instead of two.
            columns: texts,
            /// One ASCII character, or `tab`; by default a comma, or that of the table that is appended to.
            delimiter: text,
            /// Starts with a byte order mark, and ends rows with CRLF.
            excel: flag,
            /// Puts no `'` before text that a spreadsheet would take for a formula.
            no_formula_guard: flag,
            /// The most columns that may be found; 100,000 by default.
            max_columns: value(usize),
        }
    }

    operation!(ToCsv, |it, job| {
        let settings = export::Settings {
            columns: it.columns,
            delimiter: it.delimiter.as_deref().map(delimiter).transpose()?,
            excel: it.excel,
            formula_guard: !it.no_formula_guard,
            max_columns: it.max_columns.unwrap_or(export::Settings::default().max_columns),
        };
        export::run(job, &settings)
    });

    builder! {
        /// Writes a record for each row of a table. A column is numeric or boolean only if all its cells are.
        FromCsv {
            /// One ASCII character, or `tab`; by default it is detected.
            delimiter: text,
            /// The character around cells, or `none`; `"` by default.
            quote: text,
            /// The character that makes a delimiter, a quote or a line end after it text.
            escape: text,
            /// The line of the header, or 0 if there is none; by default it is detected.
            header_line: value(u64),
            /// Makes every cell that is not empty a string, which takes one pass instead of two.
            strings: flag,
            /// The columns whose type is not inferred.
            types: value(Vec<(String, ColumnType)>),
            /// Reads `1,5` as the number 1.5.
            decimal_comma: flag,
            /// Makes a record of nulls of each empty row and blank line.
            keep_empty_rows: flag,
            /// Removes the `'` that [`ToCsv`] puts before a formula.
            unguard: flag,
            /// Makes nested objects of dotted names.
            unflatten: flag,
        }
    }

    operation!(FromCsv, |it, job| {
        let usual = import::Settings::default();
        let character = |name: Option<String>, option, usual| {
            name.map_or(Ok(usual), |name| import::character(option, &name))
        };
        let settings = import::Settings {
            delimiter: it.delimiter.as_deref().map(delimiter).transpose()?,
            quote: character(it.quote, "quote", usual.quote)?,
            escape: character(it.escape, "escape", usual.escape)?,
            header_line: it.header_line,
            strings: it.strings,
            types: it.types.unwrap_or_default(),
            decimal_comma: it.decimal_comma,
            keep_empty_rows: it.keep_empty_rows,
            unguard: it.unguard,
            unflatten: it.unflatten,
        };
        import::run(job, &settings)
    });
}

#[cfg(feature = "parquet")]
mod parquet {
    use crate::Outcome;
    pub use jsonl_arrow::parquet::Codec as ParquetCodec;
    use jsonl_arrow::parquet::{ReadOptions, WriteOptions, read, write};

    builder! {
        /// Writes the records as a Parquet file, with types that hold all of them.
        ToParquet {
            /// Writes only these columns, each a key, a dotted path or a JSON Pointer.
            columns: texts,
            /// The compression of the pages; zstd by default.
            compression: value(ParquetCodec),
            /// The rows of a row group. By default, one ends at 131,072 rows or 32 MiB.
            row_group_size: value(usize),
        }
    }

    operation!(ToParquet, |it, job| {
        let options = WriteOptions::new().columns(it.columns).compression(it.compression.unwrap_or_default());
        write(job, &it.row_group_size.into_iter().fold(options, WriteOptions::row_group_size))
            .map(|()| Outcome::Done)
    });

    builder! {
        /// Writes a record for each row of Parquet files.
        FromParquet {
            /// Leaves out the members of records and structs that are null.
            drop_nulls: flag,
        }
    }

    operation!(FromParquet, |it, job| read(job, &ReadOptions::new().drop_nulls(it.drop_nulls))
        .map(|()| Outcome::Done));
}
