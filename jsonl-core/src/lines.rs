//! Splits and counts lines without parsing them.

use crate::Kernel;
use crate::kernel::{Task, Word};
use crate::reference::bom_len;

/// Whether a line holds nothing but byte order marks and then spaces, tabs and CRs.
/// The line ends at the first LF.
pub fn is_blank(line: &[u8]) -> bool {
    let mut visible = line[bom_len(line)..].iter().filter(|byte| !matches!(byte, b' ' | b'\t' | b'\r'));
    visible.next().is_none_or(|&byte| byte == b'\n')
}

/// The lines of an input. A last line counts even without its LF.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LineCount {
    /// All physical lines.
    pub lines: u64,
    /// Those that are not blank: the records, good or bad.
    pub non_blank: u64,
}

/// Counts lines without parsing them.
///
/// ```
/// let count = jsonl_core::count_lines(b"1\r\n \n2", jsonl_core::Kernel::best());
/// assert_eq!((count.lines, count.non_blank), (3, 2));
/// ```
pub fn count_lines(input: &[u8], kernel: Kernel) -> LineCount {
    kernel.run(Count(input))
}

/// A short last block, padded with a byte that means nothing to line splitting.
#[inline(always)]
fn padded(tail: &[u8]) -> [u8; 64] {
    let mut block = [b'x'; 64];
    block[..tail.len()].copy_from_slice(tail);
    block
}

struct Count<'a>(&'a [u8]);

#[derive(Default)]
struct Counter {
    newlines: u64,
    blank: u64,
    /// 1 if the next block starts a line.
    starts_line: u64,
}

impl Counter {
    #[inline(always)]
    fn add<W: Word>(&mut self, block: &[u8; 64], input: &[u8], offset: usize) {
        let newlines = W::newlines(block);
        self.newlines += u64::from(newlines.count_ones());
        let mut maybe_blank = (newlines << 1 | self.starts_line) & W::unprintable(block);
        self.starts_line = newlines >> 63;
        while maybe_blank != 0 {
            let line = &input[offset + maybe_blank.trailing_zeros() as usize..];
            self.blank += u64::from(line[0] == b'\n' || is_blank(line));
            maybe_blank &= maybe_blank - 1;
        }
    }
}

impl Task for Count<'_> {
    type Output = LineCount;

    #[inline(always)]
    fn run<W: Word>(self) -> LineCount {
        let input = self.0;
        let (blocks, tail) = input.as_chunks();
        let mut counter = Counter { starts_line: 1, ..Counter::default() };
        for (index, block) in blocks.iter().enumerate() {
            counter.add::<W>(block, input, index * 64);
        }
        counter.add::<W>(&padded(tail), input, input.len() - tail.len());
        let lines = counter.newlines + u64::from(input.last().is_some_and(|&byte| byte != b'\n'));
        LineCount { lines, non_blank: lines - counter.blank }
    }
}

/// The physical lines of an input, each without its LF. Blank lines and CRs are kept.
///
/// ```
/// let lines: Vec<&[u8]> = jsonl_core::Lines::new(b"1\n\n[2]").collect();
/// assert_eq!(lines, [&b"1"[..], b"", b"[2]"]);
/// ```
#[derive(Clone, Debug)]
pub struct Lines<'a> {
    input: &'a [u8],
    kernel: Kernel,
    start: usize,
    /// The end of the block that `newlines` is of.
    searched: usize,
    newlines: u64,
}

impl<'a> Lines<'a> {
    /// Splits with the fastest kernel.
    pub fn new(input: &'a [u8]) -> Self {
        Self::with_kernel(input, Kernel::best())
    }

    /// Splits with the given kernel.
    pub fn with_kernel(input: &'a [u8], kernel: Kernel) -> Self {
        Lines { input, kernel, start: 0, searched: 0, newlines: 0 }
    }
}

/// Finds the first block with an LF: the bytes up to that block's end, and its LFs.
struct FindNewlines<'a>(&'a [u8]);

impl Task for FindNewlines<'_> {
    type Output = (usize, u64);

    #[inline(always)]
    fn run<W: Word>(self) -> (usize, u64) {
        let (blocks, tail) = self.0.as_chunks();
        for (index, block) in blocks.iter().enumerate() {
            let newlines = W::newlines(block);
            if newlines != 0 {
                return (index * 64 + 64, newlines);
            }
        }
        (blocks.len() * 64 + 64, W::newlines(&padded(tail)) | 1 << tail.len())
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        if self.start >= self.input.len() {
            return None;
        }
        if self.newlines == 0 {
            let (len, newlines) = self.kernel.run(FindNewlines(&self.input[self.searched..]));
            self.searched += len;
            self.newlines = newlines;
        }
        let end = self.searched - 64 + self.newlines.trailing_zeros() as usize;
        self.newlines &= self.newlines - 1;
        Some(&self.input[core::mem::replace(&mut self.start, end + 1)..end])
    }
}
