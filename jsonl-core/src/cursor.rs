//! Goes through an input line by line, leaving the runs of clean lines to the scanner.

use crate::ParseOptions;
use crate::scan::{Rules, Scan, TokenSink, Window};
use core::ops::Range;

#[derive(Default)]
pub(crate) struct LineCursor {
    /// The start of the next line.
    position: usize,
    /// No line between `position` and this one's start is too long.
    within_limit_end: usize,
    pub lines: u64,
    pub blank_lines: u64,
}

impl LineCursor {
    /// Scans up to the next suspect line, steps over it, and returns it without its LF.
    #[inline]
    pub fn next_suspect<T: TokenSink>(
        &mut self,
        input: &[u8],
        options: &ParseOptions,
        stop_at_blank: bool,
        window: &mut Window,
        tokens: &mut T,
    ) -> Option<Range<usize>> {
        if self.within_limit_end < self.position || self.position == 0 {
            self.within_limit_end = first_too_long(input, self.position, options.max_record_size);
        }
        if self.position < self.within_limit_end {
            let rules =
                Rules { max_depth: options.max_depth, stop_at_blank, objects_only: options.objects_only };
            let input = &input[..self.within_limit_end];
            let clean = options.kernel.run(Scan { input, start: self.position, rules, window, tokens });
            self.position = clean.end;
            self.lines += clean.lines;
            self.blank_lines += clean.blank_lines;
        }
        let start = self.position;
        if start == input.len() {
            return None;
        }
        let end = memchr::memchr(b'\n', &input[start..]).map_or(input.len(), |at| start + at);
        self.position = input.len().min(end + 1);
        self.lines += 1;
        Some(start..end)
    }

    /// Goes back into the suspect line just returned, to scan it again from `position`.
    #[cfg(feature = "alloc")]
    pub fn rescan_from(&mut self, position: usize) {
        self.position = position;
        self.lines -= 1;
    }
}

/// The start of the first line from `start` on that is longer than `limit`, or the input's end.
#[inline]
fn first_too_long(input: &[u8], mut start: usize, limit: usize) -> usize {
    while input.len() - start > limit {
        match memchr::memrchr(b'\n', &input[start..=start + limit]) {
            Some(last) => start += last + 1,
            None => return start,
        }
    }
    input.len()
}
