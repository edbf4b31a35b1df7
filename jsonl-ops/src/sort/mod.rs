//! Writes the records in the order of their keys. Those with equal keys keep their order, in either direction.

mod merge;

use crate::place::{FileNames, Occurrences, Place};
use crate::{Job, Outcome, keys};
use jsonl_pipeline::job::{Chunk, Entries, Line, Sorter};
use jsonl_pipeline::{Cancel, ErrorKind, Format, Result};
use jsonl_query::{Projection, Projector};

#[derive(Clone, Copy, Default)]
pub struct Settings<'a> {
    /// Expressions, the most significant first. With none, the key is the whole record.
    pub by: &'a [String],
    pub reverse: bool,
    /// Each input is sorted already.
    pub merge: bool,
}

pub fn run(job: &mut Job<'_>, settings: &Settings<'_>) -> Result<Outcome> {
    let order = Order { projection: keys::compile(settings.by, "by")?, reverse: settings.reverse };
    job.writes(Format::Records)?;
    if settings.merge {
        return merge::run(job, &order).map(|()| Outcome::Done);
    }
    let cancel = job.options().get_cancel().clone();
    let mut sorter = Sorter::new(job.options().get_memory(), job.options());
    let mut names = FileNames::default();
    let mut null_keys = Occurrences::default();
    job.fold_chunks(
        || order.worker(&cancel),
        |worker, chunk, (entries, null_keys): &mut (Entries, Occurrences)| {
            entries.reserve_for(chunk.bytes());
            worker.for_each(chunk, |line, key, is_null| {
                entries.push(&[key], &[line.record()]);
                if is_null {
                    null_keys.note(Place::of(line));
                }
            })
        },
        |(entries, more_null_keys), chunk, _| {
            null_keys.append(more_null_keys, names.number(chunk));
            sorter.append(entries)
        },
    )?;
    job.write_sorted(sorter)?;
    // A misspelt key is null everywhere, and the output then only looks sorted.
    let summary = job.summary();
    if !settings.by.is_empty() && null_keys.count == summary.records - summary.invalid {
        names.warn(job, ErrorKind::NullKey, null_keys, |records| {
            format!("nothing was reordered, since the option `by` is null in all of the {records}")
        })?;
    }
    Ok(Outcome::Done)
}

struct Order {
    projection: Projection,
    reverse: bool,
}

impl Order {
    fn worker(&self, cancel: &Cancel) -> Worker<'_> {
        Worker { projector: self.projection.projector(cancel), reverse: self.reverse, key: Vec::new() }
    }
}

struct Worker<'o> {
    projector: Projector<'o>,
    reverse: bool,
    key: Vec<u8>,
}

impl Worker<'_> {
    /// Visits each record with bytes that ascend in the wanted order, and with whether all its values are null.
    #[inline]
    fn for_each(
        &mut self,
        chunk: &mut Chunk<'_>,
        mut visit: impl FnMut(Line<'_>, &[u8], bool),
    ) -> Result<()> {
        let Worker { projector, reverse, key } = self;
        projector.for_each(chunk, |line, values| {
            keys::encode(values, key)?;
            // No key is a prefix of another, so inverting the bytes inverts the order.
            if *reverse {
                key.iter_mut().for_each(|byte| *byte = !*byte);
            }
            visit(line, key, values.iter().all(Option::is_none));
            Ok(())
        })
    }
}
