//! A fault in the text between the records.

use jsonl_pipeline::ErrorKind;
use std::borrow::Cow;
use std::ops::Range;

pub(super) struct Fault {
    pub kind: ErrorKind,
    pub message: Cow<'static, str>,
    /// What is left out, and so belongs in the rejects. It may be empty.
    pub text: Range<usize>,
    /// Whether it ends the job under any policy, since it is no longer known where in a document the text is.
    pub is_fatal: bool,
}

impl Fault {
    pub fn new(kind: ErrorKind, message: impl Into<Cow<'static, str>>, at: usize) -> Self {
        Fault { kind, message: message.into(), text: at..at, is_fatal: false }
    }

    pub fn fatal(self) -> Self {
        Fault { is_fatal: true, ..self }
    }
}
