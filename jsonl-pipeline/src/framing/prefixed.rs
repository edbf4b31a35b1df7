//! Lines whose record follows a prefix, such as a container's name or a time.

use super::{Frame, Located, NO_RECORD, line_ranges};
use crate::{ErrorKind, Style, is_blank};
use memchr::{memchr, memchr_iter};

const NO_OBJECT: &str =
    "the line has no JSON object after its prefix; the option `on_error=skip` passes over such lines";

#[inline]
pub(crate) fn record_start(line: &[u8]) -> Option<usize> {
    memchr_iter(b'{', line).find(|&at| matches!(after_spaces(&line[at + 1..]), [b'"' | b'}', ..]))
}

#[inline]
fn after_spaces(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()..]
}

pub(super) fn fill(frame: &mut Frame, bytes: &[u8], key: Option<&str>) {
    let mut opening = Vec::new();
    if let Some(key) = key {
        opening.push(b'{');
        Style::new().write_str(key, &mut opening);
        opening.push(b':');
    }
    for (index, range) in line_ranges(bytes).enumerate() {
        frame.begin_unit(range.start, index as u64);
        let line = &bytes[range];
        let out = &mut frame.text;
        match record_start(line) {
            _ if line.len() > frame.max_unit_len => out.extend_from_slice(NO_RECORD),
            Some(at) if key.is_some() => {
                out.extend_from_slice(&opening);
                write_prefix(&line[..at], out);
                let members = &line[at + 1..];
                out.push(if after_spaces(members).starts_with(b"}") { b' ' } else { b',' });
                out.extend_from_slice(members);
            }
            Some(at) => out.extend_from_slice(&line[at..]),
            None if is_blank(line) => {}
            None => out.extend_from_slice(NO_RECORD),
        }
        out.push(b'\n');
    }
    frame.lines = frame.units.len() as u64;
}

#[inline]
fn write_prefix(prefix: &[u8], out: &mut Vec<u8>) {
    match str::from_utf8(prefix) {
        Ok(prefix) => Style::new().write_str(prefix.trim_start_matches('\u{feff}').trim_ascii(), out),
        // The line is then refused, and not silently changed.
        Err(_) => out.extend_from_slice(b"\"\xff\""),
    }
}

/// `rest` starts with the line, whose record became `text_len` bytes. Both end alike, so `at` is counted from the end.
pub(super) fn locate(rest: &[u8], at: usize, text_len: usize) -> Located {
    let line = &rest[..memchr(b'\n', rest).unwrap_or(rest.len())];
    let whole = Located { len: line.len(), at: 0, lines_before: 0, line_start: 0, fault: None };
    let Some(start) = record_start(line) else {
        return Located { fault: (!is_blank(line)).then_some((ErrorKind::Syntax, NO_OBJECT)), ..whole };
    };
    let from_end = line.len().checked_sub(text_len.saturating_sub(at)).filter(|&at| at > start);
    let invalid_prefix =
        || str::from_utf8(&line[..start]).err().filter(|_| at > 0).map(|error| error.valid_up_to());
    Located { at: from_end.or_else(invalid_prefix).unwrap_or(start), ..whole }
}
