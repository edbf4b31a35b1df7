//! Each kind of bad line gets its name, its position and a remedy.

use jsonl_core::{ErrorKind::*, *};

#[test]
fn causes_are_named() {
    let cases: &[(&[u8], ErrorKind, u64, &str)] = &[
        (b"{\"a\":NaN}", NonFinite, 6, "NaN"),
        (b"[-Infinity]", NonFinite, 2, "repair"),
        (b"[nan]", NonFinite, 2, "repair"),
        (b"[1] // c", Comment, 5, "repair"),
        (b"```jsonl", Comment, 1, "Markdown"),
        (b"# c", Comment, 1, "repair"),
        (b"[1, ]", TrailingComma, 3, "repair"),
        (b"{\"a\":1,}", TrailingComma, 7, "repair"),
        (b"{},\r", TrailingComma, 3, "from-json"),
        (b"{'a':1}", Quotes, 2, "single"),
        ("{“a”:1}".as_bytes(), Quotes, 2, "smart"),
        (b"{a:1}", Quotes, 2, "repair"),
        (b"[None]", Literal, 2, "Python"),
        (b"[trux]", Literal, 2, "word"),
        (b"\x1b[32m{}", Syntax, 1, "colour"),
        (br#""a\x22""#, Escape, 3, "repair"),
        (b"\0\0{}", Nul, 1, "NUL"),
        (b"{}{}", MultipleValues, 3, "repair"),
        (b"{}\r{}", MultipleValues, 4, "CR"),
        (b"{", Truncated, 2, "from-json"),
        (b"{\"a\":\"b\r", Truncated, 8, "string"),
        (b"  \"a\": 1,", MultiLine, 6, "from-json"),
        (b"}", MultiLine, 1, "from-json"),
        (b"\"caf\xe9\"", InvalidUtf8, 5, "`encoding`"),
        (b"\"a\tb\"", ControlCharacter, 3, "repair"),
        (b"\"C:\\dir\"", Escape, 4, "backslash"),
        (b"[012]", Number, 2, "zero"),
        (b"[1.]", Number, 4, "number"),
        ("\u{feff}{\"é\":}".as_bytes(), Syntax, 6, "value"),
    ];
    for &(line, kind, column, word) in cases {
        let bad = check_line(line, &ParseOptions::new()).unwrap_err();
        assert_eq!((bad.kind(), bad.column()), (kind, column), "{}", line.escape_ascii());
        assert!(bad.message().contains(word), "{bad}");
    }
}

#[test]
fn blank_lines_and_byte_order_marks_warn_unless_strict() {
    let input = b"1\n \r\n\xef\xbb\xbf2\n";
    let findings = |strict| -> Vec<_> {
        let describe = |finding| match finding {
            Finding::Error(bad) => ("error", bad.line(), bad.kind()),
            Finding::Warning(bad) => ("warning", bad.line(), bad.kind()),
        };
        Validator::new(input, &ParseOptions::new().strict(strict)).map(describe).collect()
    };
    assert_eq!(findings(false), [("warning", 2, BlankLine), ("warning", 3, Bom)]);
    assert_eq!(findings(true), [("error", 2, BlankLine), ("error", 3, Bom)]);
}

#[test]
fn positions_past_32_bits_are_exact() {
    let mut parser = Parser::new();
    let bad = parser.parse(b"1\n[x]").starting_at(1 << 33, 1 << 40).find_map(Result::err).unwrap();
    assert_eq!((bad.line(), bad.offset(), bad.bytes()), ((1 << 33) + 1, (1 << 40) + 3, &b"[x]"[..]));
}

/// Too slow under emulation.
#[cfg(target_arch = "x86_64")]
#[test]
fn a_buffer_larger_than_a_tape_can_address() {
    // Untouched zero pages cost no memory, and lines past the size limit are not scanned.
    let mut input = vec![0; 9 << 28];
    let starts = [1 << 30, (1 << 31) - 70_000, (1 << 31) + 5];
    for start in starts {
        input[start - 1..start + 6].copy_from_slice(b"\n[\"a\"]\n");
    }
    let mut parser = Parser::with_options(&ParseOptions::new().max_record_size(100));
    let found: Vec<_> =
        parser.parse(&input).flatten().map(|record| (record.line(), record.offset(), record.raw())).collect();
    assert_eq!(found, [0, 1, 2].map(|index| (2 * index as u64 + 2, starts[index] as u64, "[\"a\"]")));
}
