//! Writes records to a sink.

use crate::{Error, Format, RecordBuilder, Result, Sink, Value, WriteError};
use std::path::Path;

/// Writes records that are always valid. A record that fails leaves no trace, and writing can go on.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("out.jsonl.gz");
/// let mut writer = jsonl_pipeline::Writer::create(&path)?;
/// writer.write(&("any", "Serialize", 1))?;
/// writer.build(|record| record.begin_object()?.key("id")?.u64(7)?.end())?;
/// writer.finish()?;
/// # assert_eq!(jsonl_pipeline::for_each(&path, |_| Ok(()))?.records, 2);
/// # Ok::<(), jsonl_pipeline::Error>(())
/// ```
#[must_use = "call `finish`, or a created file is discarded"]
pub struct Writer<'a> {
    builder: RecordBuilder,
    sink: Sink<'a>,
    flush_every: u64,
    unflushed: u64,
}

impl<'a> Writer<'a> {
    /// Writes to any sink. If that adds to a file of another format, the first write fails.
    pub fn new(mut sink: Sink<'a>) -> Self {
        if let Err(refusal) = sink.declare(Format::Records) {
            sink.fail_next(refusal);
        }
        Writer { builder: RecordBuilder::new(), sink, flush_every: 0, unflushed: 0 }
    }

    /// As [`Writer::new`], but it fails at once.
    pub fn try_new(mut sink: Sink<'a>) -> Result<Self> {
        sink.declare(Format::Records).map(|_| Self::new(sink))
    }

    /// Replaces `path` at [`Writer::finish`]. See [`Sink::create`].
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        Sink::create(path).map(Self::new)
    }

    /// Adds to `path`. See [`Sink::append`].
    pub fn append(path: impl AsRef<Path>) -> Result<Self> {
        Sink::append(path).and_then(Self::try_new)
    }

    /// Escapes every character past ASCII.
    pub fn ascii(self, ascii: bool) -> Self {
        Self { builder: self.builder.ascii(ascii), ..self }
    }

    /// Flushes after each `records` records; 0, the default, flushes when the buffer is full.
    pub fn flush_every(self, records: u64) -> Self {
        Self { flush_every: records, ..self }
    }

    /// Writes one record from any `Serialize` value.
    #[cfg(feature = "serde")]
    #[inline]
    pub fn write<T: serde::Serialize + ?Sized>(&mut self, record: &T) -> Result<()> {
        self.build(|builder| builder.serialize(record))
    }

    /// Writes a parsed value as one record, compactly.
    pub fn write_value(&mut self, record: Value<'_>) -> Result<()> {
        self.build(|builder| builder.value(record))
    }

    /// Checks that `json` is one value on one line, and writes it.
    pub fn write_raw(&mut self, json: &[u8]) -> Result<()> {
        self.build(|builder| builder.raw(json))
    }

    /// Writes the record that `build` makes, piece by piece.
    #[inline]
    pub fn build(
        &mut self,
        build: impl FnOnce(&mut RecordBuilder) -> Result<&mut RecordBuilder, WriteError>,
    ) -> Result<()> {
        let result = build(&mut self.builder).map(|_| ());
        let is_unfinished = self.builder.is_in_record();
        if is_unfinished {
            self.builder.abandon_record();
        }
        self.send()?;
        result?;
        if is_unfinished {
            Err(Error::Usage("the record was left with an open object or array".into()))
        } else {
            Ok(())
        }
    }

    /// The builder, for callers that make a record over several calls. Call [`Writer::send`] after each.
    pub fn builder(&mut self) -> &mut RecordBuilder {
        &mut self.builder
    }

    /// Passes the record that the builder has completed, if any, to the sink.
    #[inline]
    pub fn send(&mut self) -> Result<()> {
        if self.builder.as_bytes().is_empty() {
            return Ok(());
        }
        let result = self.sink.write_all(self.builder.as_bytes());
        self.builder.clear();
        self.unflushed += 1;
        if result.is_ok() && self.unflushed == self.flush_every { self.flush() } else { result }
    }

    /// Hands the records so far to the system. See [`Sink::flush`].
    pub fn flush(&mut self) -> Result<()> {
        self.unflushed = 0;
        self.sink.flush()
    }

    /// Completes the output. See [`Sink::finish`].
    pub fn finish(self) -> Result<()> {
        self.sink.finish()
    }
}
