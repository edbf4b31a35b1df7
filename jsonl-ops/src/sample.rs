//! Picks records at random in one pass, and writes them in input order.
//!
//! This is bottom-k sampling: each record gets a random key, and those with the smallest keys are kept.

use crate::{Job, Outcome, random};
use jsonl_pipeline::job::FileNumber;
use jsonl_pipeline::{Error, Format, Result};
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicU64, Ordering};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    key: u64,
    /// The file, and the line.
    place: (FileNumber, u64),
    json: Box<[u8]>,
}

pub fn run(job: &mut Job<'_>, wanted: u64, seed: u64) -> Result<Outcome> {
    job.writes(Format::Records)?;
    let mut kept = BinaryHeap::<Candidate>::new();
    let threshold = AtomicU64::new(u64::MAX);
    job.fold_chunks(
        || (),
        |(), chunk, candidates: &mut Vec<Candidate>| {
            let file = chunk.file();
            let key_of = random::for_lines(seed, file);
            let threshold = threshold.load(Ordering::Relaxed);
            let result = chunk.for_each_line(|line| {
                let key = key_of(line.number());
                if key <= threshold {
                    candidates.push(Candidate {
                        key,
                        place: (file, line.number()),
                        json: line.record().into(),
                    });
                }
                Ok(())
            });
            chunk.set_result_size(candidates.iter().map(|one| size_of::<Candidate>() + one.json.len()).sum());
            result
        },
        |candidates, _, _| {
            for candidate in candidates.drain(..) {
                kept.push(candidate);
                if kept.len() as u64 > wanted {
                    kept.pop();
                    threshold.store(kept.peek().map_or(0, |largest| largest.key), Ordering::Relaxed);
                }
            }
            Ok(())
        },
    )?;
    let mut kept = kept.into_vec();
    kept.sort_unstable_by_key(|record| record.place);
    kept.iter().try_for_each(|record| job.output().write_line(&record.json))?;
    Ok(Outcome::Done)
}

/// Keeps each record with the probability `fraction`. It holds nothing, so it streams.
pub fn fraction(job: &mut Job<'_>, fraction: f64, seed: u64) -> Result<Outcome> {
    if !(0.0..=1.0).contains(&fraction) {
        return Err(Error::Usage(format!(
            "the option `fraction` takes 0 to 1, such as 0.05, and not {fraction}"
        )));
    }
    job.writes(Format::Records)?;
    let threshold = (fraction * (1_u128 << 64) as f64) as u128;
    job.map_chunks(
        || (),
        |(), chunk, out| {
            let key_of = random::for_lines(seed, chunk.file());
            chunk.for_each_line(|line| {
                if u128::from(key_of(line.number())) < threshold {
                    out.extend_from_slice(line.record());
                    out.push(b'\n');
                }
                Ok(())
            })
        },
    )?;
    Ok(Outcome::Done)
}
