//! Which of the files in a folder or an archive are read, and in what order.

use std::cmp::Ordering;

/// Such names are those of checksums, markers and temporary files, as `.crc` and `_SUCCESS` are.
pub(super) fn is_left_out(name: &[u8]) -> bool {
    matches!(name, [b'.' | b'_', ..])
}

/// The order of the files in a folder: runs of digits are compared as numbers, so that `p-2` comes before `p-10`.
pub fn natural_order(a: &[u8], b: &[u8]) -> Ordering {
    sort_key(a).cmp(sort_key(b)).then_with(|| a.cmp(b))
}

/// For each number its length without leading zeros and its digits; for each other byte, that byte.
fn sort_key(name: &[u8]) -> impl Iterator<Item = (u8, usize, &[u8])> {
    name.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(|run| {
        if !run[0].is_ascii_digit() {
            return (run[0], 0, run);
        }
        let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
        (b'0', digits.len(), digits)
    })
}
