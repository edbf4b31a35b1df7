//! Adds to each record the members of those in another input that have its key.
//!
//! If the other input fits in memory, this is a hash join that streams. Otherwise it is a sort-merge join, whose results
//! are sorted back into the input's order.

mod index;
mod joiner;
mod members;
mod spilled;

use crate::keys::{self, Batch, Digest, Digester, KeyReader};
use crate::place::{FileNames, Occurrences, Place};
use crate::{Job, Outcome};
use index::Index;
use joiner::{Joiner, Remarks};
use jsonl_pipeline::job::{Chunk, Line};
use jsonl_pipeline::{Error, ErrorKind, Format, Result, Source};
use jsonl_query::Projection;
use spilled::Spilled;

/// The output that a worker may hold: this much, and so many times its chunk.
const OUTPUT_ALLOWANCE: (usize, usize) = (1 << 20, 4);

/// The records that are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Keep {
    /// An inner join.
    #[default]
    Matched,
    /// A left join.
    All,
    /// An anti-join.
    Unmatched,
}

impl std::str::FromStr for Keep {
    type Err = Error;

    fn from_str(name: &str) -> Result<Keep> {
        match name {
            "matched" => Ok(Keep::Matched),
            "all" => Ok(Keep::All),
            "unmatched" => Ok(Keep::Unmatched),
            _ => Err(Error::Usage(format!(
                "the option `keep` cannot be {name:?}; give matched, all or unmatched"
            ))),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Settings<'a> {
    /// The expressions that make the key of the job's records.
    pub on: &'a [String],
    /// Those for the other records, unless they are the same.
    pub with_on: &'a [String],
    pub keep: Keep,
}

pub fn run<'a>(job: &mut Job<'a>, with: Vec<Source<'a>>, settings: &Settings<'_>) -> Result<Outcome> {
    if with.is_empty() || settings.on.is_empty() {
        return Err(Error::Usage("a join needs the option `with` and the option `on`".into()));
    }
    if ![0, settings.on.len()].contains(&settings.with_on.len()) {
        return Err(Error::Usage("the option `with_on` must be given as often as the option `on`".into()));
    }
    let own_key = keys::compile(settings.on, "on")?;
    let other_key = match settings.with_on {
        [] => keys::compile(settings.on, "on"),
        with_on => keys::compile(with_on, "with_on"),
    }?;
    job.writes(Format::Records)?;
    let join = Join { digester: Digester::secret(), keep: settings.keep };
    let others = job.with_inputs(with, |job| join.load(job, &other_key))?;
    join.write(job, &own_key, others).map(|()| Outcome::Done)
}

struct Join {
    digester: Digester,
    keep: Keep,
}

/// The other input's records. Once they are spilled, the index is empty.
struct Others {
    index: Index,
    spilled: Option<Spilled>,
}

#[derive(Default)]
struct Joined {
    out: Vec<u8>,
    remarks: Remarks,
    /// The records at the end of the chunk that are still to be joined.
    deferred: Batch<Option<Digest>>,
}

impl Join {
    /// Visits each record with its key, unless a part of that is null.
    fn for_each(
        &self,
        reader: &mut KeyReader<'_>,
        chunk: &mut Chunk<'_>,
        mut visit: impl FnMut(Line<'_>, Option<Digest>) -> Result<()>,
    ) -> Result<()> {
        reader.for_each(chunk, |line, values, digest| {
            if self.keep != Keep::Unmatched && !line.record().starts_with(b"{") {
                return Err(Error::data(
                    ErrorKind::NotObject,
                    "the record is not an object, so it cannot be joined",
                ));
            }
            visit(line, values.iter().all(Option::is_some).then_some(digest))
        })
    }

    fn load(&self, job: &mut Job<'_>, key: &Projection) -> Result<Others> {
        let options = job.options().clone();
        let mut others = Others { index: Index::default(), spilled: None };
        let mut names = FileNames::default();
        let mut null_keys = Occurrences::default();
        job.fold_chunks(
            || self.digester.worker(key, options.get_cancel()),
            |reader, chunk, batch: &mut Batch<Option<Digest>>| {
                self.for_each(reader, chunk, |line, digest| {
                    batch.push(digest, line);
                    Ok(())
                })
            },
            |batch, chunk, _| {
                batch.drain(names.number(chunk), |digest, place, record| {
                    let record = if self.keep == Keep::Unmatched { &[] } else { record };
                    match (digest, &mut others.spilled) {
                        (None, _) => null_keys.note(place),
                        (Some(digest), Some(spilled)) => spilled.add_other(digest, record)?,
                        (Some(digest), None) => others.index.add(digest, record),
                    }
                    if others.index.memory() > options.get_memory() / 2 {
                        others.spilled = Some(Spilled::new(&std::mem::take(&mut others.index), &options)?);
                    }
                    Ok(())
                })
            },
        )?;
        warn_of_null_keys(job, &names, null_keys).map(|()| others)
    }

    fn write(
        &self,
        job: &mut Job<'_>,
        key: &Projection,
        Others { index, mut spilled }: Others,
    ) -> Result<()> {
        let options = job.options().clone();
        let parse_options = options.parse_options()?;
        let new_joiner = || Joiner::new(self.keep, &parse_options);
        let is_spilled = spilled.is_some();
        let mut names = FileNames::default();
        let mut remarks = Remarks::default();
        let mut joiner = new_joiner();
        let result = job.fold_chunks(
            || (self.digester.worker(key, options.get_cancel()), new_joiner()),
            |(reader, joiner), chunk, Joined { out, remarks, deferred }| {
                let limit = OUTPUT_ALLOWANCE.0 + OUTPUT_ALLOWANCE.1 * chunk.bytes().len();
                let size = chunk.bytes().len();
                let result = self.for_each(reader, chunk, |line, digest| {
                    let record = line.record();
                    let matches = digest.map(|digest| index.find(digest));
                    let most = matches.map_or(0, |matches| matches.size_with(record));
                    if is_spilled || !deferred.is_empty() || most > limit.saturating_sub(out.len()) {
                        deferred.push(digest, line);
                        return Ok(());
                    }
                    joiner.join(record, Place::of(line), matches.as_ref(), remarks, &mut |result| {
                        out.extend_from_slice(result);
                        out.push(b'\n');
                        Ok(())
                    })
                });
                chunk.set_result_size(size + out.len());
                result
            },
            |joined, chunk, output| {
                let file = names.number(chunk);
                remarks.append(&mut joined.remarks, file);
                output.write_all(&joined.out)?;
                joined.out.clear();
                joined.deferred.drain(file, |digest, place, record| match &mut spilled {
                    Some(spilled) => spilled.add_own(digest, place, record),
                    None => {
                        let matches = digest.map(|digest| index.find(digest));
                        joiner.join(record, place, matches.as_ref(), &mut remarks, &mut |result| {
                            options.get_cancel().check().and_then(|()| output.write_line(result))
                        })
                    }
                })
            },
        );
        // As in memory, the results before a bad line are written.
        if matches!(result, Ok(()) | Err(Error::Data(_))) {
            spilled.map_or(Ok(()), |spilled| spilled.finish(job, &mut joiner, &mut remarks))?;
            self.warn(job, &names, &remarks)?;
        }
        result
    }

    fn warn(&self, job: &mut Job<'_>, names: &FileNames, remarks: &Remarks) -> Result<()> {
        warn_of_null_keys(job, names, remarks.null_keys)?;
        names.warn(job, ErrorKind::Renamed, remarks.renamed, |records| {
            format!(
                "{records} met another value under the same name, which was added with a suffix such as _2"
            )
        })?;
        job.pipeline().count_dropped(remarks.dropped.count);
        names.warn(job, ErrorKind::Dropped, remarks.dropped, |records| match self.keep {
            Keep::Unmatched => format!("dropped {records} with a match"),
            _ => format!("dropped {records} with no match, which the option `keep=all` would keep"),
        })
    }
}

fn warn_of_null_keys(job: &mut Job<'_>, names: &FileNames, null_keys: Occurrences) -> Result<()> {
    names.warn(job, ErrorKind::NullKey, null_keys, |records| {
        format!("the key is null, and matches nothing, in {records}")
    })
}
