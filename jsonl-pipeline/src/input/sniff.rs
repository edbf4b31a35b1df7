//! Detects an input's format and encoding from its first bytes.

use super::transcode::{Encoding, Units};
use crate::Compression;

/// The most that is looked at.
pub(super) const SAMPLE: usize = 256;

const FOREIGN: [(&[u8], &str); 4] = [
    (b"PK\x03\x04", "a zip archive (or an .xlsx workbook); unpack or export it first"),
    (b"\x04\x22\x4d\x18", "LZ4-compressed; pipe it through `lz4 -dc`"),
    (b"7z\xbc\xaf\x27\x1c", "a 7z archive; unpack it first"),
    (b"PAR1\x15", "a Parquet file, not text"),
];

/// Whether more bytes could change the verdict. A live stream must not wait once it has sent a line.
pub(super) fn needs_more(start: &[u8]) -> bool {
    let may_have_line = match start {
        [0, 0, ..] | [_, 0, 0, 0, ..] => start.len() >= 8 && unmarked_encoding(start).is_some(),
        [0, ..] | [_, 0, ..] => start.len() >= 4 && unmarked_encoding(start).is_some(),
        _ => start.len() >= 2,
    };
    let is_compressed = Compression::of_bytes(start) != Compression::None;
    let has_line = may_have_line && start.contains(&b'\n');
    !(start.len() >= SAMPLE || has_line || (is_compressed && start.len() >= 10))
}

/// What the input is, if it is a well-known thing that cannot be read.
pub(super) fn foreign_format(start: &[u8]) -> Option<&'static str> {
    FOREIGN.iter().find(|(mark, _)| start.starts_with(mark)).map(|(_, what)| *what)
}

/// The encoding that a byte order mark names.
pub(super) fn marked_encoding(start: &[u8]) -> Option<Encoding> {
    match start {
        [0xef, 0xbb, 0xbf, ..] => Some(Encoding::UTF_8),
        [0xff, 0xfe, 0, 0, ..] => Some(Units::UTF_32LE.into()),
        [0, 0, 0xfe, 0xff, ..] => Some(Units::UTF_32BE.into()),
        [0xff, 0xfe, ..] => Some(Units::UTF_16LE.into()),
        [0xfe, 0xff, ..] => Some(Units::UTF_16BE.into()),
        _ => None,
    }
}

/// UTF-16 or UTF-32 without a mark. One NUL by itself is damage to UTF-8, so two ASCII units are needed.
pub(super) fn unmarked_encoding(start: &[u8]) -> Option<Encoding> {
    let start = &start[..start.len().min(SAMPLE)];
    let is_ascii = |unit: u32| matches!(unit, 0x09 | 0x0a | 0x0d | 0x20..0x7f);
    let fits = |form: &Units| {
        let units = || start.chunks_exact(form.width).map(|unit| form.value(unit));
        let first_line = || units().take_while(|&unit| unit != 0x0a);
        let enough = if start.len() == form.width { 1 } else { 2 };
        units().next().is_some_and(is_ascii)
            && first_line().all(|unit| (1..0x11_0000).contains(&unit))
            && units().filter(|&unit| is_ascii(unit)).count() >= enough
    };
    [Units::UTF_32LE, Units::UTF_32BE, Units::UTF_16LE, Units::UTF_16BE]
        .into_iter()
        .find(fits)
        .map(Encoding::from)
}
