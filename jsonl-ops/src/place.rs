//! Where a record was, in a form that can be spilled, and warnings about all records of a kind.

use crate::Job;
use jsonl_pipeline::job::{FileNumber, FinishedChunk, Line};
use jsonl_pipeline::{Diagnostic, ErrorKind, Result};

/// Places are ordered as their records were read, and so are their bytes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    /// The number that [`FileNames`] has given the file.
    file: u32,
    line: u64,
    offset: u64,
}

impl Place {
    const LEN: usize = 20;

    /// A worker does not know the file's number; see [`Place::in_file`].
    pub fn of(line: Line<'_>) -> Place {
        Place { file: 0, line: line.number(), offset: line.offset() }
    }

    pub fn in_file(self, file: u32) -> Place {
        Place { file, ..self }
    }

    pub fn to_bytes(self) -> [u8; Place::LEN] {
        let mut bytes = [0; Place::LEN];
        bytes[..4].copy_from_slice(&self.file.to_be_bytes());
        bytes[4..12].copy_from_slice(&self.line.to_be_bytes());
        bytes[12..].copy_from_slice(&self.offset.to_be_bytes());
        bytes
    }

    /// The place that `bytes` start with, and the rest of them.
    pub fn split_off(mut bytes: &[u8]) -> (Place, &[u8]) {
        let file = u32::from_be_bytes(take(&mut bytes));
        let line = u64::from_be_bytes(take(&mut bytes));
        let offset = u64::from_be_bytes(take(&mut bytes));
        (Place { file, line, offset }, bytes)
    }
}

/// Takes the first bytes of something that the job itself has written.
pub(crate) fn take<const N: usize>(bytes: &mut &[u8]) -> [u8; N] {
    let (first, rest) = bytes.split_first_chunk().expect("the bytes are as they were written");
    *bytes = rest;
    *first
}

/// Numbers the files as their chunks are merged.
#[derive(Default)]
pub(crate) struct FileNames {
    names: Vec<String>,
    last: Option<FileNumber>,
}

impl FileNames {
    pub fn number(&mut self, chunk: &FinishedChunk<'_, '_>) -> u32 {
        if self.last.replace(chunk.file()) != Some(chunk.file()) {
            self.names.push(chunk.file_name().into());
        }
        self.names.len() as u32 - 1
    }

    /// Warns once about all these records, if there are any. `describe` gets their number, as in "3 records".
    pub fn warn(
        &self,
        job: &mut Job<'_>,
        kind: ErrorKind,
        records: Occurrences,
        describe: impl FnOnce(&str) -> String,
    ) -> Result<()> {
        let Some(first) = records.first else { return Ok(()) };
        let message = match records.count {
            1 => describe("1 record"),
            count => describe(&format!("{count} records")) + "; this is the first",
        };
        let mut warning = Diagnostic::new(kind, message);
        warning.file = self.names[first.file as usize].as_str().into();
        warning.line = first.line;
        warning.offset = first.offset;
        warning.line_offset = first.offset;
        job.warn(warning)
    }
}

/// How many records of some kind there were, and the first.
#[derive(Clone, Copy, Default)]
pub(crate) struct Occurrences {
    pub count: u64,
    first: Option<Place>,
}

impl Occurrences {
    pub fn note(&mut self, place: Place) {
        self.count += 1;
        self.first = Some(self.first.map_or(place, |first| first.min(place)));
    }

    /// Moves here those that a worker has found in a chunk of `file`.
    pub fn append(&mut self, other: &mut Occurrences, file: u32) {
        let Occurrences { count, first } = std::mem::take(other);
        self.count += count;
        self.first = self.first.into_iter().chain(first.map(|first| first.in_file(file))).min();
    }
}
