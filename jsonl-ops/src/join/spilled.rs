//! The sort-merge join, for another input that does not fit in memory.

use super::index::Index;
use super::joiner::{Joiner, Matches, Remarks};
use crate::Job;
use crate::keys::Digest;
use crate::place::Place;
use jsonl_pipeline::job::{EntryLog, Sorter};
use jsonl_pipeline::{Options, Result};

/// Both inputs, the matches of one key and the results each get this share of the memory.
const SHARES: usize = 4;

pub(super) struct Spilled {
    others: Sorter,
    /// Each record with its place. A null key is empty.
    own: Sorter,
}

impl Spilled {
    pub fn new(index: &Index, options: &Options) -> Result<Self> {
        let sorter = || Sorter::new(options.get_memory() / SHARES, options);
        let mut spilled = Spilled { others: sorter(), own: sorter() };
        index.for_each(|digest, record| spilled.add_other(digest, record)).map(|()| spilled)
    }

    pub fn add_other(&mut self, digest: Digest, record: &[u8]) -> Result<()> {
        self.others.push(&[&digest.to_be_bytes()], &[record])
    }

    pub fn add_own(&mut self, digest: Option<Digest>, place: Place, record: &[u8]) -> Result<()> {
        let key = digest.map(Digest::to_be_bytes);
        self.own.push(&[key.as_ref().map_or(&[], |key| key)], &[&place.to_bytes(), record])
    }

    /// Writes the results.
    pub fn finish(self, job: &mut Job<'_>, joiner: &mut Joiner, remarks: &mut Remarks) -> Result<()> {
        let budget = job.options().get_memory() / SHARES;
        let mut results = Sorter::new(budget, job.options());
        let mut matches = EntryLog::new(budget, job.options());
        let mut others = self.others.finish()?;
        let mut key = Vec::new();
        job.for_each_sorted(self.own.finish()?, |own, _| {
            if own.key != key {
                own.key.clone_into(&mut key);
                matches.clear();
                while let Some(other) = others.current().filter(|other| other.key <= own.key) {
                    if other.key == own.key {
                        matches.push(&[], &[other.value])?;
                    }
                    others.advance()?;
                }
            }
            let (place, record) = Place::split_off(own.value);
            let matches = Some(&matches).filter(|_| !key.is_empty());
            joiner.join(record, place, matches, remarks, &mut |result| {
                results.push(&[&place.to_bytes()], &[result])
            })
        })?;
        drop((others, matches));
        job.write_sorted(results)
    }
}

impl Matches for EntryLog {
    fn is_empty(&self) -> bool {
        self.size() == 0
    }

    fn for_each_match(&self, visit: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.for_each(|entry| visit(entry.value))
    }
}
