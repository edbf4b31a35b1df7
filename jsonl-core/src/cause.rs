//! The causes of bad lines, and the words for them.

use crate::ErrorKind;

/// A cause, and its byte offset in the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub cause: Cause,
    pub at: usize,
}

macro_rules! causes {
    ($($cause:ident: $kind:ident, $message:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Cause {
            $($cause,)*
        }

        impl Cause {
            pub fn describe(self) -> (ErrorKind, &'static str) {
                match self {
                    $(Cause::$cause => (ErrorKind::$kind, $message),)*
                }
            }
        }
    };
}

causes! {
    ExpectedValue: Syntax, "expected a value";
    ExpectedKey: Syntax, "expected a key in double quotes";
    ExpectedColon: Syntax, "expected ':' after the key";
    ExpectedArrayComma: Syntax, "expected ',' or ']'";
    ExpectedObjectComma: Syntax, "expected ',' or '}'";
    TextAfterRecord: Syntax, "unexpected text after the record";
    RecordSeparator: Syntax, "a record separator (0x1E), as in an RFC 7464 sequence; `jsonl from-json` converts it";
    ColourCode: Syntax, "a terminal's colour code; `jsonl repair` removes it";
    TruncatedString: Truncated, "the line ends inside a string: the record was truncated, or the string has a raw line break; \
        `jsonl repair` recovers what it can";
    TruncatedValue: Truncated, "the line ends inside a value: the record was truncated (see `jsonl repair`), or the value is \
        spread over several lines (`jsonl from-json` converts those)";
    Fragment: MultiLine, "this looks like part of a value spread over several lines; `jsonl from-json` or \
        `jsonl repair` puts each value on one line";
    SecondValue: MultipleValues, "two values on one line; `jsonl repair` or `jsonl from-json` splits them";
    LoneCr: MultipleValues, "two values on one line, as a lone CR does not end a line; `jsonl repair` splits them";
    CommaBeforeCloser: TrailingComma, "trailing comma; `jsonl repair` removes it";
    CommaAfterRecord: TrailingComma, "trailing comma after the record, as in a JSON array; `jsonl repair` removes \
        it, and `jsonl from-json` converts an array";
    SingleQuotes: Quotes, "single quotes, where JSON needs double quotes; `jsonl repair` replaces them";
    SmartQuotes: Quotes, "typographic (smart) quotes, where JSON needs plain double quotes; `jsonl repair` replaces them";
    UnquotedKey: Quotes, "a key without quotes; `jsonl repair` adds them";
    Comment: Comment, "JSON has no comments; `jsonl repair` removes them";
    Fence: Comment, "a Markdown code fence, as in pasted text; `jsonl repair` removes it";
    NotANumber: NonFinite, "NaN is not a JSON number; `jsonl repair` turns it into null";
    Infinity: NonFinite, "Infinity is not a JSON number; `jsonl repair` turns it into null";
    LeadingZero: Number, "a number cannot have a leading zero";
    MalformedNumber: Number, "malformed number";
    PythonLiteral: Literal, "Python's True, False and None are not JSON; `jsonl repair` converts them";
    UnknownWord: Literal, "a bare word: expected true, false, null or a string in double quotes";
    UnknownEscape: Escape, "unknown escape in a string; a backslash itself is written as two";
    HexEscape: Escape, "an unknown escape: JSON has no \\x, which nginx writes; `jsonl repair` converts it";
    UnicodeEscape: Escape, "a \\u escape needs four hexadecimal digits";
    ControlCharacter: ControlCharacter, "a raw control character in a string; `jsonl repair` escapes it";
    Nul: Nul, "NUL bytes, as a crash leaves in a log; `jsonl repair` removes them";
    InvalidUtf8: InvalidUtf8, "these bytes are not valid UTF-8, or not valid in the encoding read; name the input's \
        encoding, such as windows-1252, with the option `encoding`";
    Bom: Bom, "a byte order mark; `jsonl normalize` removes it";
    BlankLine: BlankLine, "a blank line; `jsonl normalize` removes it";
    TooDeep: Depth, "nested deeper than the limit; the option `max_depth` raises it";
    TooLong: RecordSize, "the line is longer than the limit; the option `max_record_size` raises it, and `jsonl from-json` \
        splits one large array into records";
    NotObject: NotObject, "the record is not an object";
}

/// What the grammar allows at some place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Expected {
    Value,
    Key,
    Colon,
    ArrayComma,
    ObjectComma,
    End,
}

impl Cause {
    pub fn at(self, at: usize) -> Fault {
        Fault { cause: self, at }
    }
}

/// The likely reason why `line[at..]` is not what was expected.
#[cold]
pub(crate) fn diagnose(line: &[u8], at: usize, expected: Expected) -> Fault {
    let (before, rest) = line.split_at(at);
    let previous = before.trim_ascii_end();
    let Some(&first) = rest.first() else { return Cause::TruncatedValue.at(at) };
    let takes_text = matches!(expected, Expected::Value | Expected::Key);
    let cause = match rest {
        [0, ..] => Cause::Nul,
        [0x1e, ..] => Cause::RecordSeparator,
        [0x1b, b'[', ..] => Cause::ColourCode,
        [b'/', b'/' | b'*', ..] | [b'#', ..] => Cause::Comment,
        [b'`', b'`', b'`', ..] => Cause::Fence,
        [b'\'', ..] if takes_text => Cause::SingleQuotes,
        [0xe2, 0x80, 0x98 | 0x99 | 0x9c..=0x9e, ..] => Cause::SmartQuotes,
        [0x80..=0xff, ..] if starts_invalid(rest) => Cause::InvalidUtf8,
        [b']' | b'}', ..] if takes_text && previous.ends_with(b",") => {
            return Cause::CommaBeforeCloser.at(previous.len() - 1);
        }
        [b']' | b'}', ..] if previous.is_empty() => Cause::Fragment,
        _ => match expected {
            Expected::Value => instead_of_value(rest),
            Expected::Key if first.is_ascii_alphanumeric() || matches!(first, b'_' | b'$') => {
                Cause::UnquotedKey
            }
            Expected::Key => Cause::ExpectedKey,
            Expected::Colon => Cause::ExpectedColon,
            Expected::ArrayComma => Cause::ExpectedArrayComma,
            Expected::ObjectComma => Cause::ExpectedObjectComma,
            Expected::End => after_record(rest, before[previous.len()..].contains(&b'\r')),
        },
    };
    cause.at(at)
}

fn starts_invalid(rest: &[u8]) -> bool {
    rest[..rest.len().min(4)].utf8_chunks().next().is_some_and(|chunk| chunk.valid().is_empty())
}

fn instead_of_value(rest: &[u8]) -> Cause {
    let unsigned = if matches!(rest[0], b'-' | b'+') { &rest[1..] } else { rest };
    let word = &unsigned[..unsigned.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count()];
    match rest[0] {
        _ if word.eq_ignore_ascii_case(b"nan") => Cause::NotANumber,
        _ if word.eq_ignore_ascii_case(b"inf") || word.eq_ignore_ascii_case(b"infinity") => Cause::Infinity,
        b'-' | b'+' | b'.' => Cause::MalformedNumber,
        _ if matches!(word, b"True" | b"False" | b"None") => Cause::PythonLiteral,
        _ if word.is_empty() => Cause::ExpectedValue,
        _ => Cause::UnknownWord,
    }
}

fn after_record(rest: &[u8], after_cr: bool) -> Cause {
    let is_literal = [&b"true"[..], b"false", b"null"].iter().any(|literal| rest.starts_with(literal));
    match rest[0] {
        b',' if rest.trim_ascii_end().len() == 1 => Cause::CommaAfterRecord,
        b':' => Cause::Fragment,
        first if is_literal || matches!(first, b'{' | b'[' | b'"' | b'-' | b'0'..=b'9' | 0xef) => {
            if after_cr { Cause::LoneCr } else { Cause::SecondValue }
        }
        _ => Cause::TextAfterRecord,
    }
}
