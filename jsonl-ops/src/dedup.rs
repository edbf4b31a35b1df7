//! Drops the records whose key another record has, and keeps the order of the rest.
//!
//! While the keys fit in memory, the first of each is written at once. Past that, and to keep the last, the records
//! wait in a log. Sorting their keys then finds the places of the duplicates, and sorting those gives the log's order.

use crate::keys::{self, Batch, Digest, Digester, hash_of};
use crate::place::{FileNames, Occurrences, Place, take};
use crate::{Job, Outcome};
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use jsonl_pipeline::job::{EntryLog, Sorter};
use jsonl_pipeline::{Error, ErrorKind, Format, Options, Pipeline, Result, Sink};

/// Which of the records with one key stays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Keep {
    /// The first.
    #[default]
    First,
    /// The last.
    Last,
}

impl std::str::FromStr for Keep {
    type Err = Error;

    fn from_str(name: &str) -> Result<Keep> {
        match name {
            "first" => Ok(Keep::First),
            "last" => Ok(Keep::Last),
            _ => Err(Error::Usage(format!("the option `keep` cannot be {name:?}; give first or last"))),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Settings<'a> {
    /// The expressions that make the key. With none, it is the whole record.
    pub by: &'a [String],
    pub keep: Keep,
}

/// The dropped records go to [`Job::keep_dropped`].
pub fn run(job: &mut Job<'_>, settings: &Settings<'_>) -> Result<Outcome> {
    let projection = keys::compile(settings.by, "by")?;
    job.writes(Format::Records)?;
    let options = job.options().clone();
    let digester = Digester::secret();
    let mut names = FileNames::default();
    let mut null_keys = Occurrences::default();
    let mut state = State {
        seen: HashTable::new(),
        pending: (settings.keep == Keep::Last).then(|| Pending::new(&options)),
        duplicates: Occurrences::default(),
        options: &options,
    };
    let result = job.fold_chunks(
        || digester.worker(&projection, options.get_cancel()),
        |reader, chunk, batch: &mut Batch<Option<Digest>>| {
            reader.for_each(chunk, |line, values, digest| {
                let has_key = settings.by.is_empty() || values.iter().any(Option::is_some);
                batch.push(has_key.then_some(digest), line);
                Ok(())
            })
        },
        |batch, chunk, output| {
            // In a loop that does nothing else, the cache misses overlap.
            let is_seen =
                |digest: &&Digest| state.seen.find(hash_of(digest), |seen| seen == *digest).is_some();
            std::hint::black_box(batch.iter().flatten().filter(is_seen).count());
            batch.drain(names.number(chunk), |digest, place, record| {
                if digest.is_none() {
                    null_keys.note(place);
                }
                state.add(digest, place, record, chunk.pipeline(), output)
            })
        },
    );
    // As in memory, the records before a bad line are written.
    if matches!(result, Ok(()) | Err(Error::Data(_))) {
        state.finish(job, settings.keep)?;
        names.warn(job, ErrorKind::NullKey, null_keys, |records| {
            format!("kept {records} whose key is null")
        })?;
        names.warn(job, ErrorKind::Dropped, state.duplicates, |records| {
            format!("dropped {records} with a duplicate key")
        })?;
    }
    result.map(|()| Outcome::Done)
}

struct State<'o> {
    /// The keys of the records that have been written, until there are pending ones.
    seen: HashTable<Digest>,
    pending: Option<Pending>,
    duplicates: Occurrences,
    options: &'o Options,
}

struct Pending {
    /// Each record under its place.
    records: EntryLog,
    /// Each place under its key. A key whose record has been written has no place.
    places: Sorter,
}

impl Pending {
    fn new(options: &Options) -> Self {
        let budget = options.get_memory() / 3;
        Pending { records: EntryLog::new(budget, options), places: Sorter::new(budget, options) }
    }
}

impl State<'_> {
    #[inline]
    fn add(
        &mut self,
        digest: Option<Digest>,
        place: Place,
        record: &[u8],
        pipeline: &mut Pipeline<'_>,
        output: &mut Sink<'_>,
    ) -> Result<()> {
        // To grow, a table needs itself and one of twice its size.
        if self.seen.len() == self.seen.capacity()
            && self.seen.allocation_size() > self.options.get_memory() / 3
        {
            self.spill_keys()?;
        }
        if let Some(pending) = &mut self.pending {
            let place = place.to_bytes();
            digest.map_or(Ok(()), |digest| pending.places.push(&[&digest.to_be_bytes()], &[&place]))?;
            return pending.records.push(&[&place], &[record]);
        }
        if let Some(digest) = digest {
            match self.seen.entry(hash_of(&digest), |seen| *seen == digest, hash_of) {
                Entry::Vacant(vacant) => drop(vacant.insert(digest)),
                Entry::Occupied(_) => {
                    self.duplicates.note(place);
                    return pipeline.drop_record(record);
                }
            }
        }
        output.write_line(record)
    }

    #[cold]
    fn spill_keys(&mut self) -> Result<()> {
        let places = &mut self.pending.insert(Pending::new(self.options)).places;
        std::mem::take(&mut self.seen)
            .into_iter()
            .try_for_each(|digest| places.push(&[&digest.to_be_bytes()], &[]))
    }

    /// Writes or drops the pending records.
    fn finish(&mut self, job: &mut Job<'_>, keep: Keep) -> Result<()> {
        let Some(Pending { records, places }) = self.pending.take() else { return Ok(()) };
        let mut duplicates = Sorter::new(self.options.get_memory() / 3, self.options);
        let mut previous_key = None;
        let mut previous_place = Vec::new();
        job.for_each_sorted(places.finish()?, |mut entry, _| {
            let key = Digest::from_be_bytes(take(&mut entry.key));
            if previous_key.replace(key) == Some(key) {
                duplicates.push(&[if keep == Keep::First { entry.value } else { &previous_place }], &[])?;
            }
            entry.value.clone_into(&mut previous_place);
            Ok(())
        })?;
        let mut duplicates = duplicates.finish()?;
        job.for_each_logged(&records, |entry, job| {
            if duplicates.current().is_none_or(|duplicate| duplicate.key != entry.key) {
                return job.output().write_line(entry.value);
            }
            self.duplicates.note(Place::split_off(entry.key).0);
            job.pipeline().drop_record(entry.value)?;
            duplicates.advance()
        })
    }
}
