//! Other encodings give the same records, and what they do not allow is a bad line.

use crate::support::*;
use jsonl_pipeline::*;

fn encoded(text: &str) -> [Vec<u8>; 4] {
    [
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
        text.chars().flat_map(|character| u32::from(character).to_be_bytes()).collect(),
    ]
}

fn outcomes(source: Source, options: &Options) -> Vec<Result<String, ErrorKind>> {
    read(source, options, false).unwrap().0.into_iter().map(|line| line.2).collect()
}

#[test]
fn wide_encodings_are_detected_however_they_are_split() {
    for text in ["\u{feff}\"Ċ😀\"\r\n\u{feff}2", "\"東京\u{a00}\"\n[1]\n", "7", "\n1\n"] {
        let expected = parsed_whole(text.as_bytes(), &Options::new());
        for (bytes, piece) in encoded(text).iter().flat_map(|bytes| [1, 3, 999].map(|piece| (bytes, piece))) {
            assert_eq!(
                read(dribble(bytes, piece), &Options::new(), true).unwrap(),
                expected,
                "{bytes:?} by {piece}"
            );
        }
    }
}

#[test]
fn nul_bytes_in_utf8_are_not_taken_for_another_encoding() {
    for start in [&b"\0{}"[..], b"\0\0\0{\"a\":1}", b"1\0\0\0\0\0\0\0", b"[\0]"] {
        let found = outcomes(Source::vec([start, b"\n[1,2,3]\n"].concat()), &Options::new());
        assert_eq!(found, [Err(ErrorKind::Nul), Ok("[1,2,3]".into())], "{start:?}");
    }
}

#[test]
fn broken_units_spoil_only_their_line() {
    let found = outcomes(Source::slice(b"\xff\xfe\"\0\x00\xd8\"\0\n\x001\0\n\x002"), &Options::new());
    assert_eq!(found, [Err(ErrorKind::InvalidUtf8), Ok("1".into()), Err(ErrorKind::InvalidUtf8)]);
}

#[cfg(feature = "encodings")]
#[test]
fn legacy_code_pages_are_read_by_name_unless_a_mark_says_otherwise() {
    let options = Options::new().encoding("cp932".parse().unwrap());
    let found = outcomes(dribble(b"\"\x93\x8c\"\n\"\x93\"\n1", 1), &options);
    assert_eq!(found, [Ok("\"東\"".into()), Err(ErrorKind::InvalidUtf8), Ok("1".into())]);
    assert_eq!(outcomes(Source::slice("\u{feff}\"é\"".as_bytes()), &options), [Ok("\"é\"".into())]);
}
