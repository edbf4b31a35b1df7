//! What a task tells JavaScript.

use jsonl_pipeline::{Diagnostic, Error, Summary};
use napi::bindgen_prelude::{Buffer, Either, Utf16String};
use napi_derive::napi;

/// Mirrors the union `Message`, of which `type` names the case.
#[napi(object, object_from_js = false)]
#[derive(Default)]
pub struct Message {
    #[napi(js_name = "type")]
    pub kind: &'static str,
    pub index: Option<u32>,
    pub numbers: Option<Vec<f64>>,
    pub text: Option<Either<String, Utf16String>>,
    pub bytes: Option<Buffer>,
    pub diagnostic: Option<Found>,
}

#[napi(object, object_from_js = false)]
pub struct Found {
    pub file: String,
    pub line: f64,
    pub column: f64,
    pub offset: f64,
    pub severity: &'static str,
    pub kind: &'static str,
    pub message: String,
    pub text: Buffer,
}

impl Message {
    pub fn new(kind: &'static str) -> Self {
        Message { kind, ..Message::default() }
    }

    fn with_text(kind: &'static str, text: String) -> Self {
        Message { text: Some(Either::A(text)), ..Message::new(kind) }
    }

    /// A warning, or a line that has been skipped.
    pub fn diagnostic(found: &Diagnostic<'_>) -> Self {
        let found = Found {
            file: found.file.to_string(),
            line: found.line as f64,
            column: found.column as f64,
            offset: found.offset as f64,
            severity: found.severity.name(),
            kind: found.kind.name(),
            message: found.message.to_string(),
            text: found.bytes.to_vec().into(),
        };
        Message { diagnostic: Some(found), ..Message::new("diagnostic") }
    }

    pub fn done(summary: Summary) -> Self {
        let Summary { lines, records, invalid, warnings, dropped, .. } = summary;
        let numbers = [lines, records, invalid, warnings, dropped].map(|count| count as f64);
        Message { numbers: Some(numbers.into()), ..Message::new("done") }
    }

    pub fn failure(error: &Error) -> Self {
        match error {
            Error::Data(found) => Message { kind: "data-error", ..Message::diagnostic(found) },
            Error::Io { name, source, .. } => Message {
                index: source.raw_os_error().filter(|_| cfg!(unix)).map(i32::unsigned_abs),
                bytes: Some(name.as_bytes().to_vec().into()),
                ..Message::with_text("io-error", error.to_string())
            },
            Error::Usage(message) => Message::with_text("usage-error", message.clone()),
            other => Message::with_text("other-error", other.to_string()),
        }
    }
}
