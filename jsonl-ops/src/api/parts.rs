//! The jobs that take parts of the records, or deal them out.

use crate::split::By;
use crate::{fresh_seed, head, sample, shuffle, slice, split, tail};
use jsonl_pipeline::Error;

const USUAL_RECORDS: u64 = 10;

builder! {
    /// Writes the first records, and reads no further.
    Head {
        /// How many; 10 by default.
        records: value(u64),
        /// Writes all but this many at the end instead.
        all_but_last: value(u64),
    }
}

operation!(Head, |it, job| match it.all_but_last {
    Some(unwanted) => head::all_but_last(job, unwanted),
    None => head::run(job, it.records.unwrap_or(USUAL_RECORDS)),
});

builder! {
    /// Writes the last records, and checks only those.
    Tail {
        /// How many; 10 by default.
        records: value(u64),
        /// Starts at this record instead, counted from 1.
        first: value(u64),
        /// Goes on with what is added to the files, until the job is cancelled.
        follow: flag,
        /// While following, waits for a file that cannot be opened.
        retry: flag,
    }
}

operation!(Tail, |it, job| {
    let last = tail::Start::Last(it.records.unwrap_or(USUAL_RECORDS));
    let start = it.first.map_or(last, |first| tail::Start::After(first.saturating_sub(1)));
    if it.follow { tail::follow(job, start, it.retry) } else { tail::run(job, start) }
});

builder! {
    /// Writes the records from one number to another, counted from 1 and both included.
    Slice {
        /// By default, 1.
        first: value(u64),
        /// By default, the input's last.
        last: value(u64),
    }
}

operation!(Slice, |it, job| slice::run(job, it.first.unwrap_or(1), it.last.unwrap_or(u64::MAX)));

builder! {
    /// Writes records that are picked at random, in their order.
    Sample {
        /// How many; 10 by default.
        records: value(u64),
        /// Keeps each record with this probability instead.
        fraction: value(f64),
        /// Picks the same records on each run, and in every release.
        seed: value(u64),
    }
}

operation!(Sample, |it, job| {
    let seed = it.seed.unwrap_or_else(fresh_seed);
    match (it.fraction, it.records) {
        (None, records) => sample::run(job, records.unwrap_or(USUAL_RECORDS), seed),
        (Some(fraction), None) => sample::fraction(job, fraction, seed),
        _ => Err(Error::Usage("the option `fraction` does not go with the option `records`".into())),
    }
});

builder! {
    /// Writes the records in a random order, within [`Options::memory`](jsonl_pipeline::Options::memory).
    Shuffle {
        /// Gives the same order on each run, and in every release.
        seed: value(u64),
    }
}

operation!(Shuffle, |it, job| shuffle::run(job, it.seed.unwrap_or_else(fresh_seed)));

builder! {
    /// Writes the records to several files, and each file's name as a line to the output.
    Split {
        /// At most this many records in each file.
        records: value(u64),
        /// At most this many bytes in each file, but at least one record.
        bytes: value(u64),
        /// This many files, with equal shares of the records.
        parts: value(u64),
        /// A file for each of these shares, with records that are picked at random.
        ratio: value(Vec<f64>),
        /// A file for each value of these expressions. With `ratio`, equal values share a file.
        by: texts,
        /// Makes `ratio` repeatable.
        seed: value(u64),
        /// Keeps each so many consecutive records together; 1 by default.
        unit: value(u64),
        /// The most files that `by` makes; 10,000 by default.
        max_files: value(u64),
        /// The path of the files up to their number or value; `part-` by default.
        prefix: text,
        /// What follows that, which also chooses the compression; `.jsonl` by default.
        suffix: text,
        /// Allows replacing files.
        overwrite: flag,
    }
}

operation!(Split, |it, job| {
    let Split { records, bytes, .. } = it;
    let by = match (records.or(bytes), it.parts, it.ratio.as_deref().unwrap_or_default(), &it.by[..]) {
        (Some(_), None, [], []) => By::Size { records, bytes },
        (None, Some(parts), [], []) => By::Parts(parts),
        (None, None, shares @ [_, ..], key) => {
            By::Ratio { shares, seed: it.seed.unwrap_or_else(fresh_seed), key }
        }
        (None, None, [], key @ [_, ..]) => By::Value { key, max_files: it.max_files.unwrap_or(10_000) },
        _ => {
            return Err(Error::Usage(
                "split needs one way to divide: the option `records`, the option `bytes` or both; the option `parts`; or \
                 the option `ratio`, the option `by` or both"
                    .into(),
            ));
        }
    };
    let (prefix, suffix) =
        (it.prefix.as_deref().unwrap_or("part-"), it.suffix.as_deref().unwrap_or(".jsonl"));
    split::run(
        job,
        &split::Settings { by, unit: it.unit.unwrap_or(1), prefix, suffix, overwrite: it.overwrite },
    )
});
