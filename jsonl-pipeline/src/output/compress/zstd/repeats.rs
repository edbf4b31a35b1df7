//! Finds out whether blocks use the three repeated offsets that the decoder has before them.
//!
//! It reads their sequences (RFC 8878, 3.1.1.3.2) until new offsets have displaced all three, which is almost
//! always within the first few.

use crate::container::zstd::{BlockHeader, BlockKind};

const REPEATED_OFFSETS: usize = 3;

/// The predefined distributions of literal length, offset and match length codes, after their accuracy.
const PREDEFINED: [(usize, &[i16]); 3] = [
    (
        6,
        &[
            4, 3, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 2, 1, 1, 1, 1, 1,
            -1, -1, -1, -1,
        ],
    ),
    (5, &[1, 1, 1, 1, 1, 1, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, -1, -1, -1, -1, -1]),
    (
        6,
        &[
            1, 4, 3, 2, 2, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
            1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, -1, -1, -1, -1, -1, -1, -1,
        ],
    ),
];
/// The extra bits of the literal length codes from 16 on, and of the match length codes from 32 on.
const LITERAL_LENGTH_BITS: [usize; 20] = [1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
const MATCH_LENGTH_BITS: [usize; 21] = [1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];

/// Whether `blocks` decode alike after any others. What cannot be read counts as dependent.
pub(super) fn are_independent(blocks: &[(BlockHeader, &[u8])]) -> bool {
    let mut decoder = SequenceDecoder::default();
    let mut compressed = blocks.iter().filter(|(header, _)| header.kind == BlockKind::Compressed);
    compressed.all(|(_, block)| decoder.own_offsets >= REPEATED_OFFSETS || decoder.read(block).is_some())
}

#[derive(Default)]
struct SequenceDecoder {
    /// For literal lengths, offsets and match lengths. A block may use those of the one before.
    tables: [Vec<FseState>; 3],
    /// How many of the latest repeated offsets these blocks have set themselves.
    own_offsets: usize,
}

impl SequenceDecoder {
    /// None if a sequence repeats an offset from before the blocks.
    fn read(&mut self, block: &[u8]) -> Option<()> {
        let (count, rest) = match *block.get(literals_len(block)..)? {
            [0, ..] => return Some(()),
            [count @ ..128, ref rest @ ..] => (usize::from(count), rest),
            [255, low, high, ref rest @ ..] => (usize::from(u16::from_le_bytes([low, high])) + 0x7f00, rest),
            [high @ 128..=254, low, ref rest @ ..] => {
                (usize::from(u16::from_le_bytes([low, high - 128])), rest)
            }
            _ => return None,
        };
        let mut bits = BackwardBits::new(self.read_tables(rest)?)?;
        let [literal_table, offset_table, match_table] = &self.tables;
        let mut literals = FseState::first(literal_table, &mut bits)?;
        let mut offset = FseState::first(offset_table, &mut bits)?;
        let mut length = FseState::first(match_table, &mut bits)?;
        for left in (0..count).rev() {
            let value = (1 << offset.code) + bits.take(offset.code)?;
            // The values 1 to 3 repeat an offset; after no literals, the next one, or the latest less one.
            let repeated = value - usize::from(literals.code != 0);
            let is_new = value > REPEATED_OFFSETS || (repeated == REPEATED_OFFSETS && self.own_offsets > 0);
            if is_new {
                self.own_offsets += 1;
            } else if repeated >= self.own_offsets {
                return None;
            }
            if self.own_offsets == REPEATED_OFFSETS {
                return Some(());
            }
            bits.take(
                length.code.checked_sub(32).map_or(Some(&0), |at| MATCH_LENGTH_BITS.get(at)).copied()?,
            )?;
            bits.take(
                literals.code.checked_sub(16).map_or(Some(&0), |at| LITERAL_LENGTH_BITS.get(at)).copied()?,
            )?;
            if left > 0 {
                literals = literals.next(literal_table, &mut bits)?;
                length = length.next(match_table, &mut bits)?;
                offset = offset.next(offset_table, &mut bits)?;
            }
        }
        (bits.left == 0).then_some(())
    }

    /// Returns what follows the tables.
    fn read_tables<'b>(&mut self, bytes: &'b [u8]) -> Option<&'b [u8]> {
        let (modes, mut rest) = bytes.split_first()?;
        for ((table, (accuracy, predefined)), shift) in self.tables.iter_mut().zip(PREDEFINED).zip([6, 4, 2])
        {
            match modes >> shift & 3 {
                0 => *table = fse_table(accuracy, predefined),
                1 => {
                    *table = vec![FseState { code: usize::from(*rest.split_off_first()?), bits: 0, base: 0 }]
                }
                2 => *table = read_fse_table(&mut rest)?,
                _ => {}
            }
        }
        Some(rest)
    }
}

/// The length of a block's literals section, its header included.
fn literals_len(block: &[u8]) -> usize {
    let kind = bits_at(block, 0, 2);
    let size_format = bits_at(block, 2, 2);
    if kind >= 2 {
        let (header_len, size_bits) = [(3, 10), (3, 10), (4, 14), (5, 18)][size_format];
        return header_len + bits_at(block, 4 + size_bits, size_bits);
    }
    let (header_len, size_bits) = [(1, 5), (2, 12), (1, 5), (3, 20)][size_format];
    header_len + if kind == 1 { 1 } else { bits_at(block, 8 * header_len - size_bits, size_bits) }
}

#[derive(Clone, Copy, Default)]
struct FseState {
    code: usize,
    /// The next state is `base` plus a number of this many bits.
    bits: usize,
    base: usize,
}

impl FseState {
    fn first(table: &[FseState], bits: &mut BackwardBits<'_>) -> Option<FseState> {
        table.get(bits.take(table.len().checked_ilog2()? as usize)?).copied()
    }

    fn next(self, table: &[FseState], bits: &mut BackwardBits<'_>) -> Option<FseState> {
        table.get(self.base + bits.take(self.bits)?).copied()
    }
}

/// Takes a distribution from the start of `bytes`.
fn read_fse_table(bytes: &mut &[u8]) -> Option<Vec<FseState>> {
    let accuracy = bits_at(bytes, 0, 4) + 5;
    let mut position = 4;
    let mut unassigned: usize = 1 << accuracy;
    let mut counts = Vec::new();
    while unassigned > 0 {
        // The value is at most `unassigned + 1`. The smallest ones take one bit less.
        let width = (unassigned + 1).ilog2() as usize + 1;
        let short_values = (1 << width) - 2 - unassigned;
        let mut value = bits_at(bytes, position, width - 1);
        position += width - 1;
        if value >= short_values {
            value += bits_at(bytes, position, 1) * ((1 << (width - 1)) - short_values);
            position += 1;
        }
        counts.push(value as i16 - 1);
        unassigned = unassigned.checked_sub(value.abs_diff(1))?;
        let mut has_more_zeros = value == 1;
        while has_more_zeros {
            let zeros = bits_at(bytes, position, 2);
            position += 2;
            counts.resize(counts.len() + zeros, 0);
            has_more_zeros = zeros == 3;
        }
    }
    *bytes = bytes.get(position.div_ceil(8)..)?;
    Some(fse_table(accuracy, &counts))
}

/// A count of -1 stands for a probability of less than one.
fn fse_table(accuracy: usize, counts: &[i16]) -> Vec<FseState> {
    let size = 1 << accuracy;
    let mut table = vec![FseState::default(); size];
    let mut rare_start = size;
    for code in (0..counts.len()).filter(|&code| counts[code] < 0) {
        rare_start -= 1;
        table[rare_start].code = code;
    }
    let step = size / 2 + size / 8 + 3;
    let places = (0..size).map(|turn| turn * step % size).filter(|&place| place < rare_start);
    let codes = counts.iter().enumerate().flat_map(|(code, &count)| (0..count).map(move |_| code));
    for (place, code) in places.zip(codes) {
        table[place].code = code;
    }
    let mut next: Vec<usize> = counts.iter().map(|count| count.unsigned_abs().into()).collect();
    for state in &mut table {
        let number = next[state.code];
        next[state.code] += 1;
        state.bits = accuracy - number.ilog2() as usize;
        state.base = (number << state.bits) - size;
    }
    table
}

/// Reads from the highest set bit of the last byte down.
struct BackwardBits<'b> {
    bytes: &'b [u8],
    left: usize,
}

impl<'b> BackwardBits<'b> {
    fn new(bytes: &'b [u8]) -> Option<Self> {
        let (last, before) = bytes.split_last()?;
        Some(BackwardBits { bytes, left: 8 * before.len() + last.checked_ilog2()? as usize })
    }

    fn take(&mut self, len: usize) -> Option<usize> {
        self.left = self.left.checked_sub(len)?;
        Some(bits_at(self.bytes, self.left, len))
    }
}

/// The little-endian number in `len` bits from bit `start` on. Bits past the end are 0.
fn bits_at(bytes: &[u8], start: usize, len: usize) -> usize {
    let bit = |at: usize| bytes.get(at / 8).map_or(0, |byte| usize::from(byte >> (at % 8) & 1));
    (0..len).map(|place| bit(start + place) << place).sum()
}

#[cfg(test)]
mod tests {
    use super::super::{blocks_of, frame_of};
    use super::*;
    use crate::container::zstd::MAGIC;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    /// Runs and short periods, whose matches have the initial offsets, among literals and other matches.
    fn text() -> impl Strategy<Value = Vec<u8>> {
        let repeats = prop_oneof![4 => 1..4usize, 4 => 1..40usize, 1 => 1..30_000usize];
        let part =
            (prop::collection::vec(any::<u8>(), 1..9), repeats).prop_map(|(unit, count)| unit.repeat(count));
        prop::collection::vec(part, 1..30).prop_map(|parts| parts.concat())
    }

    /// Whether libzstd decodes `blocks` to `text` after `history` has left other repeated offsets.
    fn decodes_after(history: &[u8], blocks: &[(BlockHeader, &[u8])], text: &[u8]) -> bool {
        let before = frame_of(&[], history).unwrap();
        let mut frame = [&MAGIC[..], &[0, 0x70]].concat();
        for (header, content) in blocks_of(&before).unwrap().iter().chain(blocks) {
            BlockHeader { is_last: false, ..*header }.write(&mut frame);
            frame.extend_from_slice(content);
        }
        BlockHeader { is_last: true, kind: BlockKind::Raw, size: 0 }.write(&mut frame);
        zstd::decode_all(&frame[..]).is_ok_and(|decoded| decoded == [history, text].concat())
    }

    fn noise(len: u64) -> Vec<u8> {
        (0..len).map(|at| xxhash_rust::xxh64::xxh64(&at.to_le_bytes(), 0) as u8).collect()
    }

    proptest! {
        #![proptest_config(Config { cases: 500, rng_seed: RngSeed::Fixed(8878), failure_persistence: None, ..Config::default() })]

        #[test]
        fn the_verdict_is_that_of_the_decoder(text in text()) {
            let noise = noise(900);
            let history = [&noise, &noise[100..150], b"a", &noise[300..350], b"b", &noise[500..550], &noise[..9]].concat();
            let frame = frame_of(&history, &text).unwrap();
            let blocks = blocks_of(&frame).unwrap();
            prop_assert_eq!(are_independent(&blocks), decodes_after(&history, &blocks, &text));
        }
    }

    /// With a single offset, every sequence of every block is read, and each block must end on its last bit.
    #[test]
    fn tables_of_every_mode_are_read() {
        for period in [300, 5000, 70_000] {
            let mut text = noise(period);
            let changes = noise(600_000);
            for (at, pair) in changes.windows(2).enumerate() {
                text.push(if pair[0] < 6 && at > 200 { pair[1] } else { text[at] });
            }
            let frame = frame_of(&[], &text).unwrap();
            let mut decoder = SequenceDecoder::default();
            let mut read = 0;
            for (header, block) in blocks_of(&frame).unwrap() {
                if header.kind == BlockKind::Compressed {
                    assert_eq!(decoder.read(block), Some(()));
                    read += 1;
                    decoder.own_offsets = decoder.own_offsets.min(2);
                }
            }
            assert!(read > 3);
        }
    }
}
