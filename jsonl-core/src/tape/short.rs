//! Builds the tape of one short record in a single pass.
//!
//! On one word of input, the scanner's passes wait for each other. Here SIMD only lists the bytes that can
//! end a string, and a scalar loop checks the grammar. The loop takes the usual records, and leaves all
//! else to the scanner: errors, byte order marks, tabs, and deep nesting.

use super::{ESCAPED, LINK, Tape, rarely};
use crate::ParseOptions;
use crate::kernel::{Task, Word};
use crate::scan::Window;

/// Beyond this length, the scanner is faster.
const LONGEST: usize = 511;
/// A power of two, with room for a token at each byte, and for an LF.
const TOKENS: usize = LONGEST + 1;
/// The containers that are open take one bit each, below a marker.
const DEEPEST: usize = 63;

/// Room to list each byte of a record, and for the surplus that `Word::positions` writes.
type Stops = [u32; TOKENS + 64];

impl Tape {
    /// Makes this the tape of `input`, if that is one short, usual, valid record. Otherwise it is empty.
    #[inline]
    pub fn parse_short(&mut self, input: &[u8], options: &ParseOptions, window: &mut Window) -> bool {
        self.input = input;
        self.len = 0;
        let line = without_last(input, b'\n');
        if line.len() > LONGEST.min(options.max_record_size)
            || (options.objects_only && !line.starts_with(b"{"))
        {
            return false;
        }
        if self.starts.len().min(self.ends.len()) < TOKENS {
            self.starts.resize(TOKENS, 0);
            self.ends.resize(TOKENS, 0);
        }
        let (Some(starts), Some(ends)) = (self.starts.first_chunk_mut(), self.ends.first_chunk_mut()) else {
            unreachable!("the lists were grown")
        };
        let stops = window.offsets.first_chunk_mut().expect("a window is longer than a short record");
        let text = without_last(line, b'\r');
        options.kernel.run(ListStops { text, stops });
        let mut pass = Pass { text, at: 0, stops, next_stop: 0, starts, ends, len: 0, has_spaces: false };
        if pass.record(options.max_depth.min(DEEPEST)).is_none() {
            return false;
        }
        pass.push(line.len(), line.len() + 1);
        self.len = pass.len;
        self.has_spaces = pass.has_spaces;
        true
    }
}

/// Unlike `strip_suffix`, this does not make the address wait for the comparison.
#[inline(always)]
fn without_last(bytes: &[u8], last: u8) -> &[u8] {
    &bytes[..bytes.len() - usize::from(bytes.last() == Some(&last))]
}

/// Lists the quotes, backslashes, control characters and bytes past ASCII, and then the text's end.
struct ListStops<'a> {
    text: &'a [u8],
    stops: &'a mut Stops,
}

impl Task for ListStops<'_> {
    type Output = ();

    #[inline(always)]
    fn run<W: Word>(self) {
        let ListStops { text, stops } = self;
        let (blocks, tail) = text.as_chunks();
        let mut count = 0;
        for (index, block) in blocks.iter().enumerate() {
            count += list::<W>(W::string_stops(block), index * 64, &mut stops[count..]);
        }
        let found = W::string_stops_of_tail(text, tail.len()) | 1 << tail.len();
        list::<W>(found, blocks.len() * 64, &mut stops[count..]);
    }
}

#[inline(always)]
fn list<W: Word>(found: u64, start: usize, room: &mut [u32]) -> usize {
    W::positions::<8>(found, start as u32, room.first_chunk_mut().expect("the list has spare room"));
    found.count_ones() as usize
}

/// Each method returns `None` for what it does not take.
struct Pass<'a> {
    text: &'a [u8],
    at: usize,
    stops: &'a Stops,
    /// The first stop at or after `at`, as no byte that the pass takes outside strings is one.
    next_stop: usize,
    starts: &'a mut [u32; TOKENS],
    ends: &'a mut [u32; TOKENS],
    len: usize,
    has_spaces: bool,
}

impl Pass<'_> {
    #[inline(always)]
    fn record(&mut self, max_depth: usize) -> Option<()> {
        // One bit for each open container, set for an object. Each opener's end holds the index of the one
        // before it, until it is closed.
        let mut objects = 1u64;
        let mut opener = 0;
        loop {
            match self.peek()? {
                b'"' => self.string()?,
                b'0'..=b'9' | b'-' => self.number()?,
                first @ (b'{' | b'[') => {
                    if objects >> max_depth != 0 {
                        return None;
                    }
                    objects = objects << 1 | u64::from(first == b'{');
                    let outer = core::mem::replace(&mut opener, self.len);
                    self.push(self.at, outer);
                    self.at += 1;
                    if self.next_byte()? != first + 2 {
                        if first == b'{' {
                            self.key()?;
                        }
                        continue;
                    }
                }
                b't' => self.literal(b"true")?,
                b'f' => self.literal(b"false")?,
                b'n' => self.literal(b"null")?,
                b' ' => {
                    self.next_byte()?;
                    continue;
                }
                _ => return None,
            }
            loop {
                let next = if self.peek() == Some(b',') { Some(b',') } else { self.next_byte() };
                if objects == 1 {
                    return next.is_none().then_some(());
                }
                let in_object = objects & 1 == 1;
                if next == Some(b',') {
                    self.at += 1;
                    if in_object {
                        self.key()?;
                    }
                    break;
                }
                if next != Some(if in_object { b'}' } else { b']' }) {
                    return None;
                }
                let link = LINK | (self.len - opener) as u32;
                opener = core::mem::replace(&mut self.ends[opener % TOKENS], link) as usize;
                objects >>= 1;
                self.push(self.at, self.at + 1);
                self.at += 1;
            }
        }
    }

    #[inline(always)]
    fn push(&mut self, start: usize, end: usize) {
        self.starts[self.len % TOKENS] = start as u32;
        self.ends[self.len % TOKENS] = end as u32;
        self.len += 1;
    }

    #[inline(always)]
    fn peek(&self) -> Option<u8> {
        self.text.get(self.at).copied()
    }

    #[inline(always)]
    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    /// Skips blanks, and returns the byte after them.
    #[inline(always)]
    fn next_byte(&mut self) -> Option<u8> {
        while self.peek()? == b' ' {
            rarely();
            self.at += 1;
            self.has_spaces = true;
        }
        self.peek()
    }

    #[inline(always)]
    fn key(&mut self) -> Option<()> {
        self.expect(b'"')?;
        let stop = self.stops[(self.next_stop + 1) % TOKENS] as usize;
        if self.text.get(stop..stop + 2) == Some(b"\":") {
            self.push(self.at, stop + 1);
            self.at = stop + 2;
            self.next_stop += 2;
            return Some(());
        }
        rarely();
        self.string()?;
        self.expect(b':')?;
        self.at += 1;
        Some(())
    }

    /// Skips blanks up to `byte`.
    #[inline(always)]
    fn expect(&mut self, byte: u8) -> Option<()> {
        (self.peek()? == byte || self.next_byte()? == byte).then_some(())
    }

    #[inline(always)]
    fn string(&mut self) -> Option<()> {
        let start = self.at;
        let stop = self.stops[(self.next_stop + 1) % TOKENS] as usize;
        if *self.text.get(stop)? == b'"' {
            self.at = stop + 1;
            self.next_stop += 2;
            self.push(start, self.at);
        } else {
            let (end, next_stop, is_escaped) = unusual_string(self.text, self.stops, self.next_stop + 1)?;
            self.at = end;
            self.next_stop = next_stop;
            self.push(start | if is_escaped { ESCAPED as usize } else { 0 }, end);
        }
        Some(())
    }

    #[inline(always)]
    fn literal<const LEN: usize>(&mut self, word: &[u8; LEN]) -> Option<()> {
        if self.text[self.at..].first_chunk()? != word {
            return None;
        }
        self.push(self.at, self.at + LEN);
        self.at += LEN;
        Some(())
    }

    #[inline(always)]
    fn number(&mut self) -> Option<()> {
        let start = self.at;
        self.eat(b'-');
        let first = self.at;
        self.digits()?;
        if (self.text[first] == b'0') & (self.at > first + 1) {
            return None;
        }
        if self.peek() == Some(b'.') {
            self.at += 1;
            self.digits()?;
        }
        if matches!(self.peek(), Some(b'e' | b'E')) {
            self.at += 1;
            let _ = self.eat(b'+') || self.eat(b'-');
            self.digits()?;
        }
        self.push(start, self.at);
        Some(())
    }

    /// Skips one or more digits, eight at a time.
    #[inline(always)]
    fn digits(&mut self) -> Option<()> {
        const ONES: u64 = 0x0101_0101_0101_0101;
        let start = self.at;
        loop {
            let rest = &self.text[self.at..];
            let eight = match (rest.first_chunk(), self.text.last_chunk()) {
                (Some(&eight), _) => u64::from_le_bytes(eight),
                (None, Some(&last)) => u64::from_le_bytes(last).unbounded_shr(64 - 8 * rest.len() as u32),
                (None, None) => rest.iter().rev().fold(0, |eight, &byte| eight << 8 | u64::from(byte)),
            };
            // A carry only spoils the bytes after the first that is no digit.
            let values = eight ^ (ONES * 0x30);
            let others = (values | values.wrapping_add(ONES * (0x80 - 10))) & (ONES * 0x80);
            self.at += others.trailing_zeros() as usize / 8;
            if others != 0 {
                return (self.at > start).then_some(());
            }
        }
    }
}

/// Checks the rest of a string from stop number `next`, which is not its end. Returns its end, the number of
/// the stop after that, and whether it has an escape.
#[cold]
#[inline(never)]
fn unusual_string(text: &[u8], stops: &Stops, mut next: usize) -> Option<(usize, usize, bool)> {
    let mut is_escaped = false;
    loop {
        let at = stops[next] as usize;
        is_escaped |= text.get(at) == Some(&b'\\');
        next += match text[at..] {
            [b'"', ..] => return Some((at + 1, next + 1, is_escaped)),
            [b'\\', b'"' | b'\\', ..] => 2,
            [b'\\', b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 1,
            [b'\\', b'u', a, b, c, d, ..] if [a, b, c, d].iter().all(u8::is_ascii_hexdigit) => 1,
            // The well-formed sequences of UTF-8, each byte of which is a stop.
            [0xc2..=0xdf, 0x80..=0xbf, ..] => 2,
            [0xe0, 0x80..=0x9f, ..] | [0xed, 0xa0..=0xbf, ..] => return None,
            [0xe0..=0xef, 0x80..=0xbf, 0x80..=0xbf, ..] => 3,
            [0xf0, 0x80..=0x8f, ..] | [0xf4, 0x90..=0xbf, ..] => return None,
            [0xf0..=0xf4, 0x80..=0xbf, 0x80..=0xbf, 0x80..=0xbf, ..] => 4,
            _ => return None,
        };
    }
}
