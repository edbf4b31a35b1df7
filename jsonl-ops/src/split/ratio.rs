//! Deals the records out at random, in given shares. Each file keeps the input's order.

use super::files::{Files, Part};
use super::{count_units, for_each_unit, keeps_records};
use crate::{Job, random};
use jsonl_pipeline::{Error, Result};

/// The files are all open at once.
const MOST_SHARES: usize = 100;
/// Shares count to so many parts of one, so that 0.9 and 0.1 are exactly 9 to 1.
const RESOLUTION: f64 = 1e6;
const LARGEST_SHARE: f64 = 1e11;

pub(super) fn run(
    job: &mut Job<'_>,
    files: &mut Files<'_>,
    shares: &[f64],
    seed: u64,
    key: &[String],
) -> Result<()> {
    let is_valid = |share: &f64| (1.0 / RESOLUTION..=LARGEST_SHARE).contains(share);
    if !(2..=MOST_SHARES).contains(&shares.len()) || !shares.iter().all(is_valid) {
        return Err(Error::Usage(format!(
            "the option `ratio` takes 2 to {MOST_SHARES} shares above 0, such as 90,10"
        )));
    }
    let weights: Vec<u64> = shares.iter().map(|share| (share * RESOLUTION).round() as u64).collect();
    files.check_numbered()?;
    let mut parts = weights.iter().map(|_| files.create_numbered()).collect::<Result<Vec<_>>>()?;
    let result = match key {
        [] => with_exact_counts(job, &mut parts, &weights, seed, files.settings.unit),
        _ => by_key(job, &mut parts, &weights, seed, key),
    };
    if keeps_records(&result) {
        parts.into_iter().try_for_each(|part| part.close(job.output()))?;
    }
    result
}

/// This is selection sampling: a unit goes to a part with that part's share of the room that is left.
fn with_exact_counts(
    job: &mut Job<'_>,
    parts: &mut [Part],
    weights: &[u64],
    seed: u64,
    unit: u64,
) -> Result<()> {
    let (mut left, first_pass) = count_units(job, unit)?;
    let mut room = apportion(left, weights);
    let seed = random::split_mix(seed, 0);
    for_each_unit(job, unit, |lines, _| {
        let part = pick(&room, random::below(left, random::split_mix(seed, left)));
        // A file that has changed since it was counted fails at its end.
        room[part] = room[part].saturating_sub(1);
        left = left.saturating_sub(1);
        parts[part].write_line(lines)
    })?;
    first_pass.stop.map_or(Ok(()), Err)
}

/// Divides `total` by the method of largest remainders. Of equal ones, the first wins.
fn apportion(total: u64, weights: &[u64]) -> Vec<u64> {
    let all = u128::from(weights.iter().sum::<u64>());
    let quota = |part: usize| u128::from(total) * u128::from(weights[part]);
    let mut counts: Vec<u64> = (0..weights.len()).map(|part| (quota(part) / all) as u64).collect();
    let mut by_remainder: Vec<usize> = (0..weights.len()).collect();
    by_remainder.sort_by_key(|&part| std::cmp::Reverse(quota(part) % all));
    let left_over = total - counts.iter().sum::<u64>();
    by_remainder.iter().take(left_over as usize).for_each(|&part| counts[part] += 1);
    counts
}

/// The weight that `point` lies in, when they are laid end to end.
fn pick(weights: &[u64], point: u64) -> usize {
    let mut end = 0;
    let is_reached = |weight: &u64| {
        end += weight;
        point < end
    };
    weights.iter().position(is_reached).unwrap_or(0)
}

/// A key's part depends on the seed alone, so it stays there when the data grows.
#[cfg(feature = "query")]
fn by_key(job: &mut Job<'_>, parts: &mut [Part], weights: &[u64], seed: u64, key: &[String]) -> Result<()> {
    use crate::keys::{self, Batch, Digester, hash_of};
    use crate::place::{FileNames, Occurrences};

    let projection = keys::compile(key, "by")?;
    let cancel = job.options().get_cancel().clone();
    let all = weights.iter().sum();
    let mut names = FileNames::default();
    let mut null_keys = Occurrences::default();
    job.fold_chunks(
        || Digester::seeded(seed).worker(&projection, &cancel),
        |reader, chunk, batch: &mut Batch<(usize, bool)>| {
            reader.for_each(chunk, |line, values, digest| {
                let part = pick(weights, random::below(all, hash_of(&digest)));
                batch.push((part, values.iter().all(Option::is_none)), line);
                Ok(())
            })
        },
        |batch, chunk, _| {
            batch.drain(names.number(chunk), |(part, is_null), place, record| {
                if is_null {
                    null_keys.note(place);
                }
                parts[part].write_line(record)
            })
        },
    )?;
    names.warn(job, jsonl_pipeline::ErrorKind::NullKey, null_keys, |records| {
        format!("one part got all of the {records} whose key is null")
    })
}

#[cfg(not(feature = "query"))]
fn by_key(_: &mut Job<'_>, _: &mut [Part], _: &[u64], _: u64, _: &[String]) -> Result<()> {
    Err(crate::without_feature("query"))
}
