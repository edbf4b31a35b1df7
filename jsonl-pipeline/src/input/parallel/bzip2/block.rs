//! Decodes one intact bzip2 block. Anything doubtful is a failure, and is left to the `bzip2` crate.
//!
//! That crate was passed over here because it inverts the Burrows-Wheeler transform as one chain of loads, each of
//! which misses the cache. Following many chains at once overlaps the misses.

use super::symbols::{Bits, Column, read_column};
use crate::container::bzip2::{CRC_BITS, HEADER_BITS, SIGNATURE_BITS, blocks_of};

/// The chains that are followed at once.
const LANES: usize = 16;
/// A chain starts at one row in this many, and ends where the next starts.
const ROWS_PER_CHAIN: usize = 1 << 10;

/// Replaces `text` with that of `stream`, which has one block.
pub fn decode(stream: &[u8], most_text: usize, text: &mut Vec<u8>) -> Option<()> {
    let capacity = 100_000 * usize::from(stream[3] - b'0');
    let mut bits = Bits::new(stream, HEADER_BITS + SIGNATURE_BITS);
    let crc = bits.take(CRC_BITS) as u32;
    let is_randomised = bits.take(1) == 1;
    let origin = bits.take(24);
    let column = read_column(&mut bits, capacity)?;
    if is_randomised || origin >= column.bytes.len() || bits.position != blocks_of(stream).ok()?.end {
        return None;
    }
    expand_runs(&invert_transform(column, origin), most_text, text)?;
    (crc_of(text) == crc).then_some(())
}

/// Where a chain's bytes are, and which chain follows.
#[derive(Clone, Copy, Default)]
struct Chain {
    lane: usize,
    first_step: usize,
    end_step: usize,
    next: usize,
}

fn invert_transform(column: Column, origin: usize) -> Vec<u8> {
    let links = links_of(&column);
    let first_row = origin % ROWS_PER_CHAIN;
    let mut chains = vec![Chain::default(); (links.len() - first_row).div_ceil(ROWS_PER_CHAIN)];
    let mut unstarted = 0..chains.len();
    let mut unfinished = chains.len();
    // A lane without a chain keeps moving, which is cheaper than a test at each step.
    let mut followed: [Option<usize>; LANES] = std::array::from_fn(|_| unstarted.next());
    let mut rows = followed.map(|chain| first_row + chain.unwrap_or(0) * ROWS_PER_CHAIN);
    let mut first_steps = [0; LANES];
    let mut steps: Vec<[u8; LANES]> = Vec::with_capacity(links.len() / LANES + 8 * ROWS_PER_CHAIN);
    while unfinished > 0 {
        let mut bytes = [0; LANES];
        for lane in 0..LANES {
            let link = links[rows[lane]] as usize;
            bytes[lane] = link as u8;
            rows[lane] = link >> 8;
            if rows[lane] % ROWS_PER_CHAIN == first_row
                && let Some(chain) = followed[lane]
            {
                let end_step = steps.len() + 1;
                let first_step = std::mem::replace(&mut first_steps[lane], end_step);
                chains[chain] = Chain { lane, first_step, end_step, next: rows[lane] / ROWS_PER_CHAIN };
                unfinished -= 1;
                followed[lane] = unstarted.next();
                rows[lane] = first_row + followed[lane].unwrap_or(0) * ROWS_PER_CHAIN;
            }
        }
        steps.push(bytes);
    }

    // The chains of a periodic text form a shorter cycle, which is then followed several times.
    let mut text = column.bytes;
    text.clear();
    let mut chain = chains[origin / ROWS_PER_CHAIN];
    while text.len() < links.len() {
        let steps = steps[chain.first_step..chain.end_step].iter().take(links.len() - text.len());
        text.extend(steps.map(|bytes| bytes[chain.lane % LANES]));
        chain = chains[chain.next];
    }
    text
}

/// For each row, the next row shifted by 8, and the byte between them.
fn links_of(column: &Column) -> Vec<u32> {
    let mut total = 0;
    let mut next_rows = column.counts.map(|count| {
        total += count;
        total - count
    });
    let mut links = vec![0; column.bytes.len()];
    for (row, &byte) in column.bytes.iter().enumerate() {
        let next_row = &mut next_rows[usize::from(byte)];
        links[*next_row as usize] = (row as u32) << 8 | u32::from(byte);
        *next_row += 1;
    }
    links
}

/// Four equal bytes are followed by the number of further ones.
fn expand_runs(mut bytes: &[u8], most_text: usize, text: &mut Vec<u8>) -> Option<()> {
    text.clear();
    while let Some(start) = find_run(bytes) {
        text.extend_from_slice(&bytes[..start + 4]);
        text.resize(text.len() + usize::from(*bytes.get(start + 4)?), bytes[start]);
        bytes = &bytes[start + 5..];
        if text.len() > most_text {
            return None;
        }
    }
    text.extend_from_slice(bytes);
    Some(())
}

fn find_run(bytes: &[u8]) -> Option<usize> {
    let is_run = |four: &[u8]| (four[0] == four[1]) & (four[0] == four[2]) & (four[0] == four[3]);
    // A test of 32 places with no branch is vectorised.
    let has_run = |group: &[u8; 35]| (0..32).fold(false, |found, at| found | is_run(&group[at..at + 4]));
    let mut start = 0;
    while bytes[start..].first_chunk().is_some_and(|group| !has_run(group)) {
        start += 32;
    }
    bytes[start..].windows(4).position(is_run).map(|at| start + at)
}

/// bzip2's CRC is gzip's with the order of the bits reversed.
fn crc_of(text: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    let mut reversed = [0; 4096];
    for part in text.chunks(reversed.len()) {
        reversed.iter_mut().zip(part).for_each(|(reversed, byte)| *reversed = byte.reverse_bits());
        hasher.update(&reversed[..part.len()]);
    }
    hasher.finalize().reverse_bits()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    fn text() -> impl Strategy<Value = Vec<u8>> {
        let skewed = (any::<u8>(), 0..8).prop_map(|(byte, shift)| byte >> shift);
        let part = prop_oneof![
            prop::collection::vec(skewed, 1..9000),
            (prop::collection::vec(any::<u8>(), 1..4), 1..3000usize)
                .prop_map(|(unit, count)| unit.repeat(count)),
            (any::<u8>(), 1..7usize).prop_map(|(byte, count)| vec![byte; count]),
        ];
        prop::collection::vec(part, 1..6).prop_map(|parts| parts.concat())
    }

    proptest! {
        #![proptest_config(Config { cases: 100, rng_seed: RngSeed::Fixed(314), failure_persistence: None, ..Config::default() })]

        /// A failure would be hidden from any other test, since the serial decoder takes over.
        #[test]
        fn every_intact_block_is_decoded(text in text()) {
            let mut stream = Vec::new();
            crate::container::bzip2::compress(&text, 1, &mut stream).unwrap();
            let mut decoded = vec![1, 2, 3];
            prop_assert_eq!(decode(&stream, text.len(), &mut decoded), Some(()));
            prop_assert!(decoded == text);
        }
    }
}
