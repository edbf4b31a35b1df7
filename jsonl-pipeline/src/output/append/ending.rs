//! Finds out how a file ends, so that what is added to it can be read.

use crate::input::{ByteStream, Decompressor, ReadStatus, Store, check_appendable};
use crate::output::options::WaitHook;
use crate::{Compression, Error};
use std::fs::File;
use std::io;
use std::ops::Range;
use std::sync::Arc;

/// The text from which a file's format is detected.
pub(super) const START_LEN: usize = 16 << 10;
const CHECKED_AT_ONCE: usize = 256 << 10;

/// What is known of the first `len` bytes of a file.
#[derive(Default)]
pub(super) struct Ending {
    pub len: u64,
    /// None for an empty file.
    pub compression: Option<Compression>,
    /// Whether the text ends without an LF.
    pub is_torn: bool,
    /// Whether a torn text ends with a CR.
    pub ends_with_cr: bool,
}

impl Ending {
    /// Starts again with a file of `len` bytes: detects its compression, and returns the start of its text.
    pub fn read_start(&mut self, file: &Arc<File>, name: &str, len: u64) -> io::Result<Vec<u8>> {
        *self = Ending::default();
        if len == 0 {
            return Ok(Vec::new());
        }
        let (start, compression) = text_start(file, len, START_LEN)?;
        check_appendable(&start).map_err(|error| refusal(name, error))?;
        self.compression = Some(compression);
        Ok(start)
    }

    /// Takes in the bytes up to `len`. Compressed ones are read through: their last byte is not known otherwise,
    /// and nothing that follows a damaged member could be read again.
    pub fn advance(&mut self, file: &Arc<File>, name: &str, len: u64, wait: &WaitHook) -> io::Result<()> {
        let Some(compression) = self.compression.filter(|_| len > self.len) else { return Ok(()) };
        if compression == Compression::None {
            self.note_end(&stored_start(file, len - 1..len, 1)?);
        } else {
            let mut members = Decompressor::of_store(Store::of_range(file, self.len..len), compression)?;
            let mut text = vec![0; CHECKED_AT_ONCE];
            while let ReadStatus::Bytes(len) =
                members.read(&mut text, true).map_err(|error| refusal(name, error))?
            {
                self.note_end(&text[..len]);
                wait.call()?;
            }
        }
        self.len = len;
        Ok(())
    }

    fn note_end(&mut self, text: &[u8]) {
        self.is_torn = !text.ends_with(b"\n");
        self.ends_with_cr = text.ends_with(b"\r");
    }

    /// What it takes to end the last line, in a file whose lines end with `line_end`.
    pub fn missing(&self, line_end: &'static [u8]) -> &'static [u8] {
        match line_end {
            _ if !self.is_torn => b"",
            [b'\r', rest @ ..] if self.ends_with_cr => rest,
            _ => line_end,
        }
    }
}

/// Up to `most` bytes of the text of a file of `len` bytes, and its compression.
pub(super) fn text_start(file: &Arc<File>, len: u64, most: usize) -> io::Result<(Vec<u8>, Compression)> {
    let mut start = stored_start(file, 0..len, most)?;
    let compression = Compression::of_bytes(&start);
    if compression != Compression::None {
        let mut members = Decompressor::of_store(Store::of_range(file, 0..len), compression)?;
        let mut filled = 0;
        start.resize(most, 0);
        // `advance` reports any damage.
        while filled < most
            && let Ok(ReadStatus::Bytes(more)) = members.read(&mut start[filled..], true)
        {
            filled += more;
        }
        start.truncate(filled);
    }
    Ok((start, compression))
}

/// Whether `range` holds the beginning of one member, and nothing else.
pub(super) fn is_partial_member(file: &Arc<File>, range: Range<u64>) -> bool {
    // The member's own signature may be incomplete, and that of the first is not.
    let Ok(start) = stored_start(file, 0..range.end, START_LEN) else { return false };
    Decompressor::of_store(Store::of_range(file, range), Compression::of_bytes(&start)).is_ok_and(
        |mut members| {
            let mut text = vec![0; CHECKED_AT_ONCE];
            while members.whole_members() == 0
                && matches!(members.read(&mut text, true), Ok(ReadStatus::Bytes(_)))
            {}
            members.whole_members() == 0 && members.is_truncated()
        },
    )
}

fn stored_start(file: &Arc<File>, range: Range<u64>, most: usize) -> io::Result<Vec<u8>> {
    let mut start = vec![0; (range.end - range.start).min(most as u64) as usize];
    let len = Store::of_range(file, range).read_at(&mut start, 0)?;
    start.truncate(len);
    Ok(start)
}

fn refusal(name: &str, error: Error) -> io::Error {
    match error {
        Error::Data(damage) => {
            Error::data(damage.kind, format!("cannot append to {name}: {}", damage.message)).into()
        }
        Error::Usage(reason) => Error::Usage(format!("cannot append to {name}: {reason}")).into(),
        Error::Io { source, .. } => source,
        other => other.into(),
    }
}
