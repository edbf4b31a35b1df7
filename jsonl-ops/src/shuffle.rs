//! Writes the records in a random order, by sorting them on a random key.

use crate::{Job, Outcome, random};
use jsonl_pipeline::job::{Entries, Sorter};
use jsonl_pipeline::{Format, Result};

pub fn run(job: &mut Job<'_>, seed: u64) -> Result<Outcome> {
    job.writes(Format::Records)?;
    let mut sorter = Sorter::new(job.options().get_memory(), job.options());
    job.fold_chunks(
        || (),
        |(), chunk, entries: &mut Entries| {
            let key_of = random::for_lines(seed, chunk.file());
            entries.reserve_for(chunk.bytes());
            chunk.for_each_line(|line| {
                entries.push(&[&key_of(line.number()).to_be_bytes()], &[line.record()]);
                Ok(())
            })
        },
        |entries, _, _| sorter.append(entries),
    )?;
    job.write_sorted(sorter).map(|()| Outcome::Done)
}
