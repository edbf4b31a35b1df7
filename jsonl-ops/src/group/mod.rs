//! Writes one record for each distinct key: the key, a count, and aggregates.
//!
//! Each chunk is aggregated by itself, and merged into one hash table. A table that outgrows the memory goes to a sorter,
//! which brings the parts of each group together again. For percentiles and distinct counts, every value is sorted too.

mod aggregate;
mod groups;
mod names;
mod output;
mod ranks;
mod sum;
mod totals;

use crate::{Job, Outcome, keys};
use aggregate::{Aggregate, Needs};
use groups::{Group, Groups};
use jsonl_pipeline::job::{Chunk, Entries, Sorted, Sorter};
use jsonl_pipeline::{Error, ErrorKind, Format, Options, Result, Value};
use jsonl_query::{Expression, Projection, Projector, write_json, write_key};
use names::Names;

/// The hash table, its spilled groups, the values and the results each get this share of the memory.
const SHARES: usize = 4;
const MEMORY_PER_CHUNK_BYTE: usize = 384;
const SMALLEST_CHUNK: usize = 32 << 10;

#[derive(Clone, Copy, Default)]
pub struct Settings<'a> {
    /// The keys, each `EXPRESSION` or `NAME=EXPRESSION`.
    pub by: &'a [String],
    /// Only the records for which this is true count.
    pub condition: Option<&'a str>,
    /// The values to aggregate, in the form of the keys.
    pub of: &'a [String],
    /// Lists with commas, such as `mean,p99`. With none, they are `sum,min,max,mean`.
    pub aggregates: &'a [String],
    /// Only so many groups are written.
    pub top: Option<u64>,
    /// Writes a table for people instead of records.
    pub as_table: bool,
}

pub fn run(job: &mut Job<'_>, settings: &Settings<'_>) -> Result<Outcome> {
    let plan = Plan::new(settings)?;
    job.writes_report(if settings.as_table { Format::Text } else { Format::Records })?;
    let (parts, values) = plan.read(job)?;
    let results = plan.complete(job, parts, values)?;
    output::write(job, results, &plan, settings).map(|()| Outcome::Done)
}

struct Plan {
    /// The keys, and then the values.
    projection: Projection,
    names: Names,
    aggregates: Vec<Aggregate>,
    needs: Needs,
    hasher: foldhash::quality::RandomState,
}

/// What a worker makes of a chunk.
#[derive(Default)]
struct Partial {
    groups: Groups,
    /// Each value's text, under its group's key, the number of its expression and its own key.
    values: Entries,
}

struct Worker<'p> {
    projector: Projector<'p>,
    key: Vec<u8>,
    value_key: Vec<u8>,
}

impl Plan {
    fn new(settings: &Settings<'_>) -> Result<Plan> {
        if settings.of.is_empty() && !settings.aggregates.is_empty() {
            return Err(Error::Usage(
                "the option `agg` needs the option `of`, which says what to aggregate".into(),
            ));
        }
        let aggregates = Aggregate::parse_all(settings.aggregates)?;
        let (names, expressions) = Names::new(settings, &aggregates)?;
        let condition = settings.condition.map(|text| Expression::compile(text, "where")).transpose()?;
        Ok(Plan {
            projection: Projection::new(&expressions, condition.as_ref())?,
            names,
            needs: Needs::of(&aggregates),
            aggregates,
            hasher: Default::default(),
        })
    }

    /// The parts of the groups and the values, both in the order of the keys.
    fn read(&self, job: &mut Job<'_>) -> Result<(Sorted, Sorted)> {
        let options = self.with_fitting_chunks(job.options());
        job.pipeline().set_options(options.clone());
        let budget = options.get_memory() / SHARES;
        let mut groups = Groups::default();
        let mut parts = Sorter::new(budget, &options);
        let mut values = Sorter::new(budget, &options);
        job.fold_chunks(
            || Worker {
                projector: self.projection.projector(options.get_cancel()),
                key: Vec::new(),
                value_key: Vec::new(),
            },
            |worker, chunk, partial| self.aggregate(worker, chunk, partial),
            |partial, _, _| {
                groups.append(&mut partial.groups);
                if groups.memory() > budget {
                    groups.move_to(&mut parts)?;
                }
                values.append(&mut partial.values)
            },
        )?;
        groups.move_to(&mut parts)?;
        drop(groups);
        Ok((parts.finish()?, values.finish()?))
    }

    /// If each small record is a group, a chunk's result is many times its size, and each thread has several.
    fn with_fitting_chunks(&self, options: &Options) -> Options {
        let share = options.get_memory() / options.thread_count() / (1 + self.names.values.len());
        options
            .clone()
            .chunk_size((share / MEMORY_PER_CHUNK_BYTE).max(SMALLEST_CHUNK).min(options.get_chunk_size()))
    }

    fn aggregate(&self, worker: &mut Worker<'_>, chunk: &mut Chunk<'_>, partial: &mut Partial) -> Result<()> {
        let Worker { projector, key, value_key } = worker;
        let result = projector.for_each(chunk, |_, all| {
            let (key_values, values) = all.split_at(self.names.keys.len());
            // A bad line must leave no trace, so all is checked before anything is added.
            self.check(values)?;
            keys::encode(key_values, key)?;
            let hash = std::hash::BuildHasher::hash_one(&self.hasher, &key[..]);
            let totals =
                partial.groups.count(hash, key, values.len(), |text| self.write_keys(key_values, text))?;
            for (number, (value, totals)) in values.iter().zip(totals).enumerate() {
                let Some(value) = *value else { continue };
                value_key.clear();
                if self.needs.extremes || self.needs.order {
                    write_key(Some(value), value_key)?;
                }
                totals.add(value, value_key, self.needs);
                if self.needs.order {
                    let text = if self.needs.numbers { value.raw().as_bytes() } else { &[] };
                    partial.values.push(&[key, &(number as u32).to_be_bytes(), value_key], &[text]);
                }
            }
            Ok(())
        });
        chunk.set_result_size(partial.groups.memory() + partial.values.size());
        result
    }

    #[inline]
    fn check(&self, values: &[Option<Value<'_>>]) -> Result<()> {
        for (value, name) in values.iter().zip(&self.names.values).filter(|_| self.needs.numbers) {
            let Some(value) = value else { continue };
            let checked =
                if self.needs.sum { value.as_f64().map(drop) } else { value.as_number_text().map(drop) };
            checked.map_err(|error| {
                Error::data(ErrorKind::Type, format!("{name} cannot be aggregated: {error}"))
            })?;
        }
        Ok(())
    }

    /// Appends the members that hold a group's key, each with its comma.
    fn write_keys(&self, values: &[Option<Value<'_>>], out: &mut Vec<u8>) -> Result<()> {
        self.names.keys.iter().zip(values).try_for_each(|(name, &value)| {
            out.extend_from_slice(name);
            write_json(value, out).map(|()| out.push(b','))
        })
    }

    /// The record of each group, by falling count. They come by key, and the sorter keeps that order.
    fn complete(&self, job: &mut Job<'_>, parts: Sorted, mut values: Sorted) -> Result<Sorted> {
        let mut results = Sorter::new(job.options().get_memory() / SHARES, job.options());
        let mut record = Vec::new();
        let mut finish = |group: &Group| {
            self.write_record(group, &mut values, &mut record)?;
            results.push(&[&(!group.count).to_be_bytes()], &[&record])
        };
        let mut group = Group::empty(self.names.values.len());
        job.for_each_sorted(parts, |part, _| {
            if group.count > 0 && group.key != part.key {
                finish(&group)?;
                group.clear();
            }
            group.add(part);
            Ok(())
        })?;
        // Without keys there is one group, even of no records.
        if group.count > 0 || self.names.keys.is_empty() {
            finish(&group)?;
        }
        results.finish()
    }

    /// `values` stands at those of the group.
    fn write_record(&self, group: &Group, values: &mut Sorted, out: &mut Vec<u8>) -> Result<()> {
        out.clear();
        for part in [b"{", &group.text[..], b"\"count\":", itoa::Buffer::new().format(group.count).as_bytes()]
        {
            out.extend_from_slice(part);
        }
        let mut names = self.names.aggregates.iter();
        for totals in &group.totals {
            let count = if self.needs.order { totals.count } else { 0 };
            let ranks = ranks::read(values, count, &self.aggregates)?;
            for (aggregate, name) in self.aggregates.iter().zip(&mut names) {
                out.push(b',');
                out.extend_from_slice(name);
                aggregate.write(totals, &ranks, out);
            }
        }
        out.push(b'}');
        Ok(())
    }
}
