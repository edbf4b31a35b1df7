//! Picks records at random in one pass, and writes them in input order.
//!
//! This is bottom-k sampling: each record gets a random key from the seed and its place alone, and those with the
//! smallest keys are kept. So the result does not depend on threads or chunks.

use crate::{Job, Outcome};
use jsonl_pipeline::job::FileNumber;
use jsonl_pipeline::{Format, Result};
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicU64, Ordering};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    key: u64,
    /// The file, and the line.
    place: (FileNumber, u64),
    json: Box<str>,
}

/// The SplitMix64 generator's output number `index` after `seed`. It is fixed: a seed must keep its sample.
fn split_mix(seed: u64, index: u64) -> u64 {
    let mut mixed = seed.wrapping_add(index.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}

pub fn run(job: &mut Job<'_>, wanted: u64, seed: u64) -> Result<Outcome> {
    job.writes(Format::Records)?;
    let mut kept = BinaryHeap::<Candidate>::new();
    let threshold = AtomicU64::new(u64::MAX);
    job.fold_chunks(
        || (),
        |(), chunk, candidates: &mut Vec<Candidate>| {
            let file = chunk.file();
            let file_seed =
                file.member().map(u64::from).fold(split_mix(seed, file.index() as u64 + 1), split_mix);
            let threshold = threshold.load(Ordering::Relaxed);
            let result = chunk.for_each_record(|record| {
                let key = split_mix(file_seed, record.line());
                if key <= threshold {
                    candidates.push(Candidate {
                        key,
                        place: (file, record.line()),
                        json: record.raw().into(),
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
    kept.iter().try_for_each(|record| job.output().write_line(record.json.as_bytes()))?;
    Ok(Outcome::Done)
}
