//! Server-sent events, by the rules of the WHATWG HTML Standard: a line ends with LF, CR or both, a blank line ends an
//! event, and the values of its `data` fields are joined.

use super::{Frame, Located, NO_RECORD, Unit};
use crate::ErrorKind;
use jsonl_core::BOM;
use memchr::{memchr2, memchr2_iter};
use std::ops::Range;

/// How the streams of language models end.
const DONE: &[u8] = b"[DONE]";
/// Stands for the LF between two values. Like that, it is white space between tokens, and not allowed in a string.
const JOINER: u8 = b'\t';
const UNFINISHED: &str =
    "the stream ends within an event: no blank line follows its data, which may be incomplete";

struct Line<'a> {
    text: &'a [u8],
    /// With its line end.
    range: Range<usize>,
}

/// The lines of `bytes`. Only the last can lack a line end.
#[inline(always)]
fn lines(bytes: &[u8]) -> impl Iterator<Item = Line<'_>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = bytes.get(start..).filter(|rest| !rest.is_empty())?;
        let text = first_line_of(rest);
        let ending = if rest[text.len()..].starts_with(b"\r\n") { 2 } else { 1 };
        let range = start..bytes.len().min(start + text.len() + ending);
        start = range.end;
        Some(Line { text, range })
    })
}

#[inline(always)]
pub(super) fn first_line_of(bytes: &[u8]) -> &[u8] {
    let len = if let [b'\n' | b'\r', ..] = bytes { Some(0) } else { memchr2(b'\n', b'\r', bytes) };
    &bytes[..len.unwrap_or(bytes.len())]
}

/// The value of a `data` field. A byte order mark is allowed before any line, since streams get concatenated.
#[inline(always)]
fn data_of(line: &[u8]) -> Option<&[u8]> {
    match line.strip_prefix(BOM).unwrap_or(line).strip_prefix(b"data")? {
        [b':', b' ', value @ ..] | [b':', value @ ..] | value @ [] => Some(value),
        _ => None,
    }
}

/// Whether a line is a comment, or one of the standard's fields.
pub(crate) fn is_field(line: &[u8]) -> bool {
    let line = line.strip_prefix(BOM).unwrap_or(line);
    let name = line.split(|&byte| byte == b':').next().unwrap_or_default();
    matches!(name, b"" | b"data" | b"event" | b"id" | b"retry")
}

/// A line past the limit is refused with its event, whatever it holds.
#[inline(always)]
fn starts_unit(line: &[u8], max_len: usize) -> bool {
    data_of(line).is_some() || line.len() > max_len
}

/// The end, without a last LF, of the unit that ends at `end` of `bytes`. The rejects add that again.
fn unit_len(bytes: &[u8], end: usize) -> usize {
    end - usize::from(bytes[..end].ends_with(b"\n"))
}

pub(super) fn fill(frame: &mut Frame, bytes: &[u8]) {
    // The unit that is open, and whether it has data yet.
    let mut open: Option<(Unit, bool)> = None;
    frame.lines = 0;
    for Line { text, range } in lines(bytes) {
        let here = Unit {
            start: range.start as u32,
            start_in_text: frame.text.len() as u32,
            line: frame.lines as u32,
        };
        frame.lines += 1;
        if text.is_empty() {
            if let Some((unit, _)) = open.take() {
                end_unit(frame, unit, unit_len(bytes, range.end), true);
            }
        } else if starts_unit(text, frame.max_unit_len) {
            let (_, has_data) = open.get_or_insert((here, false));
            if std::mem::replace(has_data, true) {
                frame.text.push(JOINER);
            }
            frame.text.extend_from_slice(data_of(text).unwrap_or_default());
        } else if !is_field(text) {
            frame.ignored.get_or_insert((0, here)).0 += 1;
        }
    }
    if let Some((unit, _)) = open {
        end_unit(frame, unit, unit_len(bytes, bytes.len()), false);
    }
}

#[inline(always)]
fn end_unit(frame: &mut Frame, unit: Unit, end: usize, is_finished: bool) {
    let start = unit.start_in_text as usize;
    let is_long = end - unit.start as usize > frame.max_unit_len;
    let data = frame.text[start..].trim_ascii();
    if !is_long && (data.is_empty() || data == DONE) {
        return frame.text.truncate(start);
    }
    if is_long || !is_finished {
        frame.text.truncate(start);
        frame.text.extend_from_slice(NO_RECORD);
    }
    frame.text.push(b'\n');
    frame.units.push(unit);
}

/// `rest` starts with the unit, and `at` is a place in its joined data.
pub(super) fn locate(rest: &[u8], mut at: usize) -> Located {
    let mut found = None;
    let mut last = (0, 0, 0);
    for (index, Line { text, range }) in (0..).zip(lines(rest)) {
        if text.is_empty() {
            let (at, lines_before, line_start) = found.unwrap_or(last);
            return Located { len: unit_len(rest, range.end), at, lines_before, line_start, fault: None };
        }
        if let Some(value) = data_of(text) {
            last = (range.start + text.len(), index, range.start);
            if found.is_none() && at <= value.len() {
                found = Some((last.0 - value.len() + at, index, range.start));
            }
            at = at.saturating_sub(value.len() + 1);
        }
    }
    let (at, lines_before, line_start) = last;
    Located {
        len: unit_len(rest, rest.len()),
        at,
        lines_before,
        line_start,
        fault: Some((ErrorKind::Truncated, UNFINISHED)),
    }
}

/// The end of the blank line whose line end starts at `at`, if there is one.
#[inline]
fn blank_line_end(bytes: &[u8], at: usize) -> Option<usize> {
    match (at.checked_sub(1).map(|before| bytes[before])?, &bytes[at..]) {
        (b'\r', [b'\n', ..]) => None,
        (b'\n' | b'\r', rest) => Some(at + if rest.starts_with(b"\r\n") { 2 } else { 1 }),
        _ => None,
    }
}

/// The end of the first event in `bytes`, which start within a line or with its line end.
pub(crate) fn first_end(bytes: &[u8]) -> Option<usize> {
    memchr2_iter(b'\n', b'\r', bytes).find_map(|at| blank_line_end(bytes, at))
}

/// How much of `bytes` has no unfinished event. That was `whole` when there were only `searched` bytes.
pub(crate) fn whole_len(bytes: &[u8], mut whole: usize, searched: usize, max_len: usize) -> usize {
    let new_ends = || memchr2_iter(b'\n', b'\r', &bytes[searched..]).map(|at| searched + at);
    if new_ends().next().is_none() {
        return whole;
    }
    whole = new_ends().rev().find_map(|at| blank_line_end(bytes, at)).unwrap_or(0).max(whole);
    // Comments that keep a connection alive need not be followed by a blank line.
    let is_passed = |line: &Line<'_>| line.text.len() < line.range.len() && !starts_unit(line.text, max_len);
    whole + lines(&bytes[whole..]).take_while(is_passed).last().map_or(0, |line| line.range.end)
}

/// The line ends in `bytes`.
pub(crate) fn count_line_ends(bytes: &[u8]) -> u64 {
    lines(bytes).filter(|line| line.text.len() < line.range.len()).count() as u64
}
