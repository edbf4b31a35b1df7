//! The jobs that take expressions in jq's language.

use crate::query::{self, Files, Layout, Variables};
use crate::{Outcome, dedup, group, join, sort};
pub use dedup::Keep as DedupKeep;
pub use join::Keep as JoinKeep;
use jsonl_pipeline::{Error, ErrorKind, Sink, Source, Style};

builder! {
    /// Writes the results of a filter on each record. A record on which it fails is a bad line, and `halt_error` is
    /// an error of kind `filter`. That, `debug` and `stderr` write to standard error.
    Query {
        /// The filter; `.` by default.
        filter: text,
        /// Gives the filter `$name` as a string.
        arg: pairs,
        /// Gives the filter `$name` as the value of a JSON text.
        arg_json: pairs,
        /// Runs the filter once, on null. It reads the records with `input` and `inputs`.
        null_input: flag,
        /// Runs the filter once, on an array of all records.
        slurp: flag,
        /// Gives the filter each line as a string.
        raw_input: flag,
        /// Writes a result that is a string as its text.
        raw_output: flag,
        /// Another layout than minified.
        style: value(Style),
        /// The folders in which modules are looked for. Without any, the filter can import nothing.
        library_path: texts,
    }
}

operation!(Query, |it, job| {
    let mut variables = Variables::new();
    it.arg.iter().try_for_each(|(name, text)| variables.set_text(name, text))?;
    it.arg_json.iter().try_for_each(|(name, json)| variables.set_json(name, json))?;
    let files = Files::new(job.options().get_cancel());
    let filter = files.compile(it.filter.as_deref().unwrap_or("."), &variables, &it.library_path)?;
    files.protect(job)?;
    let Query { null_input, slurp, raw_input, .. } = it;
    let layout = Layout::new().style(it.style.unwrap_or_default()).raw(it.raw_output);
    match query::run(
        job,
        &filter,
        query::Settings { layout, null_input, slurp, raw_input, unbuffered: false },
    )?
    .halt
    {
        None | Some(0) => Ok(Outcome::Done),
        Some(code) => {
            Err(Error::data(ErrorKind::Filter, format!("the filter has halted with the code {code}")))
        }
    }
});

builder! {
    /// Writes a record for each distinct key: the key, `count`, and the aggregates. The largest groups come first.
    Group {
        /// The keys, each `EXPRESSION` or `NAME=EXPRESSION`.
        by: texts,
        /// Counts only the records for which this expression is true.
        condition: text,
        /// The values to aggregate, in the form of the keys.
        of: texts,
        /// Of `sum`, `min`, `max`, `mean`, `distinct`, and percentiles such as `p99.9`; by default the first four.
        aggregates: texts,
        /// Writes only so many groups.
        top: value(u64),
        /// Writes a table for people instead.
        table: flag,
    }
}

operation!(Group, |it, job| {
    let Group { by, of, aggregates, .. } = &it;
    group::run(
        job,
        &group::Settings {
            by,
            condition: it.condition.as_deref(),
            of,
            aggregates,
            top: it.top,
            as_table: it.table,
        },
    )
});

builder! {
    /// Writes the records in the order of their keys. Equal keys keep their order.
    Sort {
        /// Expressions, the most significant first. With none, the key is the whole record.
        by: texts,
        /// Puts the largest key first.
        reverse: flag,
        /// Merges sorted inputs as it reads them. A record out of order is a bad line.
        merge: flag,
    }
}

operation!(Sort, |it, job| sort::run(
    job,
    &sort::Settings { by: &it.by, reverse: it.reverse, merge: it.merge }
));

builder! {
    /// Writes one record for each key, in input order. Records whose key is null are all kept.
    Dedup<'a> {
        /// The expressions that make the key. With none, it is the whole record.
        by: texts,
        /// Which record of a key is kept; the first by default.
        keep: value(DedupKeep),
        /// Gets the records that are dropped.
        duplicates: value(Sink<'a>),
    }
}

operation!(Dedup<'a>, |it, job| {
    it.duplicates.map_or(Ok(()), |sink| job.keep_dropped(sink))?;
    dedup::run(job, &dedup::Settings { by: &it.by, keep: it.keep.unwrap_or_default() })
});

builder! {
    /// Writes each record once for each match among other records, with that one's members added, in input order.
    Join<'a> {
        /// The other records.
        with: value(Vec<Source<'a>>),
        /// The expressions that make the key.
        on: texts,
        /// Those for the other records, if they differ.
        with_on: texts,
        /// Which records are written; the matched ones by default.
        keep: value(JoinKeep),
    }
}

operation!(Join<'a>, |it, job| {
    let settings = join::Settings { on: &it.on, with_on: &it.with_on, keep: it.keep.unwrap_or_default() };
    join::run(job, it.with.unwrap_or_default(), &settings)
});
