//! The jobs that report on records.

use crate::{count, stats, validate};

builder! {
    /// Checks every line, never stops at a bad one, and writes `N records, M invalid`.
    Validate {
        /// Writes a record for each error and warning instead.
        report: flag,
        /// The warnings that are reported; later ones are only counted. By default, all.
        max_warnings: value(u64),
    }
}

operation!(Validate, |it, job| {
    validate::run(
        job,
        &validate::Settings { report: it.report, max_warnings: it.max_warnings.unwrap_or(u64::MAX) },
    )
});

builder! {
    /// Writes the number of lines that are not blank, without parsing them.
    Count {}
}

operation!(Count, |it, job| count::run(job));

builder! {
    /// Writes a table of each path's presence, types, ranges and few values.
    Stats {
        /// Writes a record for each path instead.
        report: flag,
        /// The paths that are kept apart; 10,000 by default.
        max_paths: value(usize),
    }
}

operation!(Stats, |it, job| stats::run(
    job,
    &stats::Settings { report: it.report, max_paths: it.max_paths.unwrap_or(10_000) }
));

#[cfg(feature = "schema")]
builder! {
    /// Writes a JSON Schema of draft 2020-12 that every record fits.
    InferSchema {
        /// Lists the values of each string that has few.
        enums: flag,
    }
}

#[cfg(feature = "schema")]
operation!(InferSchema, |it, job| crate::schema::run(job, it.enums));
