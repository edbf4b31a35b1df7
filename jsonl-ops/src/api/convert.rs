//! The jobs that change the text of JSON, and not its values.

use crate::{fmt, from_json, normalize, repair, to_json};
use jsonl_pipeline::Style;

builder! {
    /// Writes each record's own bytes, trimmed, in UTF-8 with LF.
    Normalize {}
}

operation!(Normalize, |it, job| normalize::run(job));

builder! {
    /// Writes each record minified.
    Fmt {
        /// Another layout: indented, in ASCII, or with sorted keys.
        style: value(Style),
    }
}

operation!(Fmt, |it, job| fmt::run(job, it.style.unwrap_or_default()));

builder! {
    /// Writes the records as one JSON array.
    ToJson {
        /// Writes an RFC 7464 sequence instead.
        sequence: flag,
        /// Another layout than minified.
        style: value(Style),
    }
}

operation!(ToJson, |it, job| {
    let write = if it.sequence { to_json::sequence } else { to_json::array };
    write(job, it.style.unwrap_or_default())
});

builder! {
    /// Writes a record for each element of an array, each of several values, or each item of an RFC 7464 sequence.
    FromJson {
        /// Writes a top-level array as one record.
        keep_arrays: flag,
        /// Converts only the value at this JSON Pointer in each document.
        at: text,
    }
}

operation!(FromJson, |it, job| from_json::run(
    job,
    &from_json::Settings { keep_arrays: it.keep_arrays, at: it.at.as_deref() }
));

builder! {
    /// Writes valid records of damaged lines. Each change is a warning, and what cannot be repaired is a bad line.
    /// Unless those are skipped or kept as rejects, a file that exists is then not replaced.
    Repair {
        /// Closes the strings and brackets of a truncated record, instead of refusing it.
        close_truncated: flag,
        /// The changes that are reported; later ones are only counted. By default, all.
        max_warnings: value(u64),
    }
}

operation!(Repair, |it, job| {
    let max_warnings = it.max_warnings.unwrap_or(u64::MAX);
    repair::run(
        job,
        &repair::Settings {
            close_truncated: it.close_truncated,
            max_warnings,
            may_replace_other_files: false,
        },
    )
});
