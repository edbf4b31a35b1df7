//! The text of a schema, kept so that an error can name its place.

use crate::{SchemaError, message, node};
use jsonl_core::{BOM, ErrorKind, ParseOptions, Parser, column_after};
use jsonschema::{Draft, ValidationError};
use std::io::Read;
use std::path::Path;

/// Compiling recurses through the schema.
const DEEPEST: usize = 256;
/// A data file that is given as the schema by mistake is not read whole.
const LONGEST: u64 = 64 << 20;

pub(crate) struct Document {
    name: String,
    text: Vec<u8>,
    /// The text with a tab for each LF, which is white space in the same places.
    one_line: Vec<u8>,
}

impl Document {
    pub fn new(name: String, text: Vec<u8>) -> Document {
        let one_line = text.iter().map(|&byte| if byte == b'\n' { b'\t' } else { byte }).collect();
        Document { name, text, one_line }
    }

    pub fn read(path: &Path) -> Result<Document, SchemaError> {
        let name = path.display().to_string();
        let mut text = Vec::new();
        let read = std::fs::File::open(path).and_then(|file| file.take(LONGEST + 1).read_to_end(&mut text));
        match read {
            Err(error) => Err(SchemaError::unreadable(name, error)),
            Ok(len) if len as u64 > LONGEST => {
                Err(SchemaError::new(format!("{name}: a schema has at most 64 MiB")))
            }
            Ok(_) => Ok(Document::new(name, utf16_as_utf8(&text).unwrap_or(text))),
        }
    }

    pub fn parse(&self) -> Result<serde_json::Value, SchemaError> {
        let mut parser = Parser::with_options(&ParseOptions::new().max_depth(DEEPEST));
        parser.parse_one(&self.one_line).map(node::to_serde).map_err(|bad| {
            // The remedies are for records.
            let cause = bad.message().split("; ").next().unwrap_or_default();
            let cause = match bad.kind() {
                ErrorKind::Depth => format!("it is nested deeper than {DEEPEST} levels"),
                ErrorKind::MultipleValues => "it has more than one JSON value".into(),
                ErrorKind::Truncated | ErrorKind::MultiLine => "it is not one whole JSON value".into(),
                _ => format!("it is not JSON: {cause}"),
            };
            self.error_at(Some(bad.offset() as usize), &cause)
        })
    }

    /// Checks `schema`, which is this document's, against the rules of its draft.
    pub fn check(&self, schema: &serde_json::Value, draft: Draft) -> Result<(), SchemaError> {
        let checked = match draft {
            Draft::Draft4 => jsonschema::draft4::meta::validate(schema),
            Draft::Draft6 => jsonschema::draft6::meta::validate(schema),
            Draft::Draft7 => jsonschema::draft7::meta::validate(schema),
            Draft::Draft201909 => jsonschema::draft201909::meta::validate(schema),
            Draft::Draft202012 => jsonschema::draft202012::meta::validate(schema),
            _ => Ok(()),
        };
        checked.map_err(|error| self.error_of(&error))
    }

    /// For an error whose instance is this document.
    pub fn error_of(&self, error: &ValidationError<'_>) -> SchemaError {
        let mut parser = Parser::new();
        let Ok(schema) = parser.parse_one(&self.one_line) else {
            return self.error_at(None, &error.to_string());
        };
        let violation = message::violation(error, schema, schema);
        let start = schema.raw().as_ptr().addr() - self.one_line.as_ptr().addr();
        self.error_at(Some(start + violation.offset), &violation.to_string())
    }

    /// Whether the document has `value` at `pointer`.
    pub fn has(&self, pointer: &str, value: &serde_json::Value) -> bool {
        self.parse().is_ok_and(|schema| schema.pointer(pointer) == Some(value))
    }

    /// Where the first string that has `part` starts.
    pub fn find(&self, part: &str) -> Option<usize> {
        let at = self.text.windows(part.len().max(1)).position(|window| window == part.as_bytes())?;
        self.text[..at].iter().rposition(|&byte| byte == b'"')
    }

    pub fn error_at(&self, offset: Option<usize>, cause: &str) -> SchemaError {
        let place = offset.map_or_else(String::new, |offset| {
            let lines = self.text[..offset.min(self.text.len())].split(|&byte| byte == b'\n');
            let column = lines.clone().next_back().map_or(1, column_after);
            format!(":{}:{column}", lines.count())
        });
        SchemaError::new(format!("{}{place}: the schema is wrong: {cause}", self.name))
    }
}

/// Windows PowerShell's `>` writes UTF-16 with a byte order mark.
fn utf16_as_utf8(text: &[u8]) -> Option<Vec<u8>> {
    let unit_of = match text {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return None,
    };
    let units: Vec<u16> = text[2..].as_chunks().0.iter().map(|&pair| unit_of(pair)).collect();
    Some([BOM, String::from_utf16(&units).ok()?.as_bytes()].concat())
}
