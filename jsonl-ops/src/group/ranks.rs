//! The aggregates that need a group's values in order.

use super::aggregate::Aggregate;
use jsonl_pipeline::Result;
use jsonl_pipeline::job::Sorted;

#[derive(Default)]
pub(super) struct Ranks {
    pub distinct: u64,
    /// The text of the value at each rank that a percentile wants.
    texts: Vec<(u64, Vec<u8>)>,
}

impl Ranks {
    pub fn text_at(&self, rank: Option<u64>) -> &[u8] {
        self.texts.iter().find(|found| Some(found.0) == rank).map_or(b"null", |found| &found.1)
    }
}

/// Reads the next `count` values, which are those of one expression in one group.
pub(super) fn read(values: &mut Sorted, count: u64, aggregates: &[Aggregate]) -> Result<Ranks> {
    let mut ranks = Ranks::default();
    if count == 0 {
        return Ok(ranks);
    }
    let wanted: Vec<u64> = aggregates.iter().filter_map(|aggregate| aggregate.rank(count)).collect();
    let mut previous = Vec::new();
    for rank in 1..=count {
        let Some(value) = values.current() else { break };
        if value.key != previous {
            ranks.distinct += 1;
            value.key.clone_into(&mut previous);
        }
        if wanted.contains(&rank) {
            ranks.texts.push((rank, value.value.into()));
        }
        values.advance()?;
    }
    Ok(ranks)
}
