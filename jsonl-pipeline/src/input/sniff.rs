//! Detects an input's format and encoding from its first bytes.

use super::transcode::{Encoding, Units};
use crate::Compression;

/// The most that is looked at: a tar header.
pub(super) const SAMPLE: usize = 512;

const SNAPPY: &str = "Snappy-compressed; decompress it first, as `snzip -dc` or `hadoop fs -text` does";
const PARQUET: &str = "a Parquet file, not text; `jsonl from-parquet` converts it";
const FOREIGN: [(&[u8], &str); 14] = [
    (b"PK\x03\x04", "a zip archive; unpack it first, or pipe a member through `unzip -p`"),
    (b"\x04\x22\x4d\x18", "LZ4-compressed; pipe it through `lz4 -dc`"),
    (b"7z\xbc\xaf\x27\x1c", "a 7z archive; unpack it first"),
    (b"PAR1\x15", PARQUET),
    (b"\xff\x06\x00\x00sNaPpY", SNAPPY),
    (b"\x82SNAPPY\x00", SNAPPY),
    (
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
        "an .xls workbook or another Office file; save it as CSV, for `jsonl from-csv`",
    ),
    (b"ARROW1\x00", "an Arrow or Feather file, not text; export it as JSON Lines first"),
    (b"Obj\x01", "an Avro file, not text; export it as JSON Lines first"),
    (b"SQLite format 3\x00", "an SQLite database; export a table as JSON or CSV first"),
    (b"\x1f\x9d", "compressed by `compress`; pipe it through `gzip -dc`"),
    (b"LZIP\x01", "lzip-compressed; pipe it through `lzip -dc`"),
    (b"\x89LZO\x00", "LZO-compressed; pipe it through `lzop -dc`"),
    (b"Rar!\x1a\x07", "a RAR archive; unpack it first"),
];
/// These formats have no signature, so a name is all that tells them from other binary data.
const BY_EXTENSION: [(&str, &str); 3] = [
    (".snappy", SNAPPY),
    (".br", "Brotli-compressed; pipe it through `brotli -dc`"),
    (".lzma", "LZMA-compressed; pipe it through `xz -dc`"),
];
const WORKBOOK: &str = "an .xlsx or .ods workbook; save the sheet as CSV, for `jsonl from-csv`";

/// Whether more bytes could change the verdict. A live stream must not wait once it has sent a line.
pub(super) fn needs_more(start: &[u8]) -> bool {
    let may_have_line = match start {
        [0, 0, ..] | [_, 0, 0, 0, ..] => start.len() >= 8 && unmarked_encoding(start).is_some(),
        [0, ..] | [_, 0, ..] => start.len() >= 4 && unmarked_encoding(start).is_some(),
        _ => start.len() >= 2,
    };
    let is_compressed = Compression::of_bytes(start) != Compression::None;
    let has_line = may_have_line && memchr::memchr2(b'\n', b'\r', start).is_some();
    // Only a tar header needs the whole sample, and it has NULs.
    let enough = if start.contains(&0) { SAMPLE } else { SAMPLE / 2 };
    !(start.len() >= enough || has_line || (is_compressed && start.len() >= 10))
}

/// What the input is, if it is a well-known thing that cannot be read.
pub(super) fn foreign_format(start: &[u8], name: &str) -> Option<&'static str> {
    let has = |text: &&str| memchr::memmem::find(start, text.as_bytes()).is_some();
    if start.starts_with(b"PK\x03\x04")
        && (["[Content_Types].xml", "xl/", "docProps/", "_rels/", "opendocument.spreadsheet"].iter().any(has)
            || name.ends_with(".xlsx"))
    {
        return Some(WORKBOOK);
    }
    let by_extension = || {
        let is_text =
            || matches!(start.trim_ascii_start(), [] | [b'{' | b'[', b'"' | b'{' | b'[' | b' ', ..]);
        BY_EXTENSION
            .iter()
            .find(|(extension, _)| name.ends_with(extension) && !is_text())
            .map(|(_, what)| *what)
    };
    FOREIGN.iter().find(|(mark, _)| start.starts_with(mark)).map(|(_, what)| *what).or_else(by_extension)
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
