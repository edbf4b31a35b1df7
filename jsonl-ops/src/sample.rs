//! Picks records at random in one pass, and writes them in input order.
//!
//! Each record draws a lot from the seed and its place alone, and the lowest lots win. So the result does
//! not depend on threads or chunks.

use crate::{Job, Outcome};
use jsonl_pipeline::Result;
use jsonl_pipeline::job::Chunk;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Drawn {
    lot: u64,
    /// The input's number, and the line.
    place: (u64, u64),
    json: Box<str>,
}

/// The SplitMix64 generator's output number `index` after `seed`. It is fixed: a seed must keep its sample.
fn lot(seed: u64, index: u64) -> u64 {
    let mut mixed = seed.wrapping_add(index.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}

pub fn run(job: &mut Job<'_>, wanted: u64, seed: u64) -> Result<Outcome> {
    let mut winners = BinaryHeap::<Drawn>::new();
    let highest_winner = AtomicU64::new(u64::MAX);
    for (input, source) in (1..).zip(std::mem::take(&mut job.sources)) {
        let input_seed = lot(seed, input);
        let draw = |(): &mut (), chunk: &mut Chunk<'_>, drawn: &mut Vec<Drawn>| {
            let limit = highest_winner.load(Ordering::Relaxed);
            chunk.for_each_record(|record| {
                let lot = lot(input_seed, record.line());
                if lot <= limit {
                    drawn.push(Drawn { lot, place: (input, record.line()), json: record.raw().into() });
                }
                Ok(())
            })
        };
        job.pipeline.run(
            source,
            || (),
            draw,
            |drawn, _| {
                for record in drawn.drain(..) {
                    winners.push(record);
                    if winners.len() as u64 > wanted {
                        winners.pop();
                        highest_winner
                            .store(winners.peek().map_or(0, |highest| highest.lot), Ordering::Relaxed);
                    }
                }
                Ok(ControlFlow::Continue(()))
            },
        )?;
    }
    let mut winners = winners.into_vec();
    winners.sort_unstable_by_key(|winner| winner.place);
    winners.iter().try_for_each(|winner| job.write_line(winner.json.as_bytes()))?;
    Ok(Outcome::Done)
}
