//! Finds whole records that were appended to a torn one.

use crate::text::is_space;
use jsonl_core::{ErrorKind, ParseOptions, check_line};

/// Where the whole records at the end of `line` start. `fault` is where reading it from the left failed.
///
/// A value that could as well be nested in the torn record is not taken for a record.
pub(super) fn appended_records(line: &[u8], fault: usize, options: &ParseOptions) -> Option<usize> {
    let opener = *line.iter().find(|&&byte| byte != 0 && !is_space(byte))?;
    let visible_len = |text: &[u8]| text.iter().rposition(|&byte| !is_space(byte)).map_or(0, |last| last + 1);
    let mut end = line.iter().rposition(|&byte| !is_space(byte) && !matches!(byte, 0 | b','))? + 1;
    let mut found = None;
    while let Some(start) = opener_of_last(&line[..end]) {
        let (before, record) = line[..end].split_at(start);
        if end <= fault || record[0] != opener || check_line(record, options).is_err() {
            break;
        }
        end = visible_len(before);
        let may_be_nested = matches!(before[..end].last()?, b':' | b',' | b'[');
        if may_be_nested || !record.starts_with(b"{\"") {
            let is_truncated =
                check_line(before, options).is_err_and(|bad| bad.kind() == ErrorKind::Truncated);
            return if is_truncated { Some(start) } else { found };
        }
        found = Some(start);
    }
    found
}

/// The index of the bracket that matches the one that ends `text`.
fn opener_of_last(text: &[u8]) -> Option<usize> {
    if !matches!(text.last()?, b'}' | b']') {
        return None;
    }
    let mut depth = 0usize;
    let mut in_string = false;
    for (at, byte) in text.iter().enumerate().rev() {
        match byte {
            b'"' if !in_string => in_string = true,
            // An opening quote never follows a backslash.
            b'"' => in_string = text[..at].ends_with(b"\\"),
            b'}' | b']' if !in_string => depth += 1,
            b'{' | b'[' if !in_string && depth == 1 => return Some(at),
            b'{' | b'[' if !in_string => depth -= 1,
            _ => {}
        }
    }
    None
}
