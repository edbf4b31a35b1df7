//! Lines of plain text, each of which becomes a string.

use super::{Frame, Framing, Located, NO_RECORD, line_ranges};
use crate::{ErrorKind, Style};
use jsonl_core::BOM;
use memchr::memchr;
use std::ops::Range;

const NOT_UTF8: &str = "these bytes are not valid UTF-8, or not valid in the encoding read; name the input's with the option `encoding`";
const TOO_LONG: &str =
    "as a JSON string, the line is longer than the limit; the option `max_record_size` raises it";

pub(super) fn fill(frame: &mut Frame, bytes: &[u8]) {
    for (index, Range { start, end }) in line_ranges(bytes).enumerate() {
        frame.begin_unit(start, index as u64);
        let mut line = &bytes[start..bytes.len().min(end + 1)];
        if frame.offset == 0 && start == 0 {
            line = line.strip_prefix(BOM).unwrap_or(line);
        }
        if frame.framing == Framing::Text {
            line = line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(line);
        }
        let out = &mut frame.text;
        let record = out.len();
        if let Ok(line) = str::from_utf8(line) {
            Style::new().write_str(line, out);
        }
        if !(1..=frame.max_unit_len).contains(&(out.len() - record)) {
            out.truncate(record);
            out.extend_from_slice(NO_RECORD);
        }
        out.push(b'\n');
    }
    frame.lines = frame.units.len() as u64;
}

/// `rest` starts with the line, whose record became `text_len` bytes.
pub(super) fn locate(rest: &[u8], text_len: usize) -> Located {
    let line = &rest[..memchr(b'\n', rest).unwrap_or(rest.len())];
    let (at, fault) = match str::from_utf8(line) {
        Err(error) => (error.valid_up_to(), Some((ErrorKind::InvalidUtf8, NOT_UTF8))),
        Ok(_) => (0, (text_len == NO_RECORD.len()).then_some((ErrorKind::RecordSize, TOO_LONG))),
    };
    Located { len: line.len(), at, lines_before: 0, line_start: 0, fault }
}
