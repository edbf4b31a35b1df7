//! An input as UTF-8 text, for jobs whose units are not lines.

mod piece_reader;
mod pieces;

use super::{FileNumber, InputBuffer, Replay};
use crate::input::{Decoded, DecoderThreads, Input, ReadStatus, open_as_stream};
use crate::pipeline::InputInfo;
use crate::source::Extent;
use crate::{Diagnostic, Error, ErrorKind, Options, Pipeline, Progress, Result, Source};
use std::borrow::Cow;
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const MOST_READ_AT_ONCE: usize = 64 << 10;

/// The result of [`TextInput::read`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextStatus {
    /// There may be more text in the buffer.
    More,
    /// The input has nothing just now, and the next read waits. Output should be flushed.
    Idle,
    /// All text is in the buffer.
    End,
}

/// One input, decompressed and transcoded. The job finds the units in [`TextInput::buffer`], and says of each
/// whether it is a record or a bad one; the counting and the policy are the pipeline's.
pub struct TextInput<'p, 'a> {
    /// What has been read and not discarded.
    pub buffer: InputBuffer,
    pipeline: &'p mut Pipeline<'a>,
    /// The threads of [`TextInput::map_pieces`] share it.
    decoded: Arc<Mutex<Decoded<'a>>>,
    replay: Replay<'a>,
    is_replayed: bool,
    piece: Vec<u8>,
    /// A damaged stream's error, which is due once the text before it has been dealt with.
    damage: Option<Error>,
    /// Whether idleness has been told, so that the next read waits.
    waits: bool,
}

impl<'p, 'a> TextInput<'p, 'a> {
    /// None for an archive, whose members are put before the other `waiting` inputs.
    pub(super) fn open(
        pipeline: &'p mut Pipeline<'a>,
        source: Source<'a>,
        file: FileNumber,
        waiting: &mut VecDeque<Source<'a>>,
    ) -> Result<Option<Self>> {
        pipeline.begin_input(Arc::new(InputInfo::new(&source, file, false)));
        pipeline.options.cancel.check()?;
        let replay = Replay::of(&source);
        let options = DecoderThreads::new(&pipeline.options).options_for(0, &pipeline.options);
        let decoded = match open_as_stream(source, &options).map_err(|error| pipeline.place(error))? {
            Input::Stream(decoded) => decoded,
            Input::Archive(archive) => return pipeline.unpack(archive, waiting).map(|()| None),
            Input::Plain(..) => unreachable!("a stream was asked for"),
        };
        pipeline.remark_on_encoding(decoded.encoding_remark())?;
        Ok(Some(TextInput {
            buffer: InputBuffer::new(),
            piece: vec![0; pipeline.options.chunk_size.min(MOST_READ_AT_ONCE)],
            pipeline,
            decoded: Arc::new(Mutex::new(decoded)),
            replay,
            is_replayed: false,
            damage: None,
            waits: false,
        }))
    }

    /// The options in force.
    pub fn options(&self) -> &Options {
        self.pipeline.options()
    }

    /// Spools the input if it can be read only once, for [`TextInput::into_replay`]. Call it before reading.
    pub fn prepare_replay(&mut self) {
        self.is_replayed = true;
    }

    /// The input for a second pass.
    pub fn into_replay(self) -> Replay<'a> {
        self.replay
    }

    /// Adds to the buffer. A damaged stream's error comes one call after the last of its text.
    pub fn read(&mut self) -> Result<TextStatus> {
        if let Some(damage) = self.damage.take() {
            return Err(self.place_at_end(damage));
        }
        let filled = lock(&self.decoded).fill(&mut self.piece, self.waits);
        let status = match filled {
            Ok(ReadStatus::Bytes(len)) => {
                self.waits = false;
                self.buffer.text.extend_from_slice(&self.piece[..len]);
                if self.is_replayed {
                    self.replay.spool(&self.piece[..len])?;
                }
                TextStatus::More
            }
            Ok(ReadStatus::Idle) if self.waits => TextStatus::More,
            Ok(ReadStatus::Idle) => {
                self.waits = true;
                self.pipeline.flush_rejects()?;
                TextStatus::Idle
            }
            Ok(ReadStatus::End) => TextStatus::End,
            Err(damage @ Error::Data(_)) => {
                self.damage = Some(damage);
                TextStatus::More
            }
            Err(error) => return Err(error),
        };
        let progress = lock(&self.decoded).progress();
        self.advance(progress).map(|()| status)
    }

    fn advance(&mut self, progress: Progress) -> Result<()> {
        self.pipeline.input.info.consume(progress.bytes);
        self.pipeline.progress(progress)
    }

    /// Places a damaged stream's error after the last of its text.
    fn place_at_end(&mut self, error: Error) -> Error {
        let Error::Data(damage) = error else { return error };
        let end = self.buffer.text.len();
        self.fatal_error(damage.kind, damage.message, end, end..end)
    }

    /// Whether the next read will fail.
    pub fn is_damaged(&self) -> bool {
        self.damage.is_some()
    }

    /// Counts the lines, once all units have been dealt with.
    pub fn finish(&mut self) {
        self.pipeline.count(self.buffer.count_lines(), 0);
    }

    /// Counts units that have become records.
    pub fn accept(&mut self, records: u64) {
        self.replay.accept(Extent { records, last_line: 0 });
        self.pipeline.count(0, records);
    }

    /// Makes the `unit` a bad line, whose fault is at index `at`.
    pub fn refuse(
        &mut self,
        kind: ErrorKind,
        message: impl Into<Cow<'static, str>>,
        at: usize,
        unit: Range<usize>,
    ) -> Result<()> {
        self.pipeline.count(0, 1);
        self.pipeline.report(self.buffer.error(kind, message.into(), at, unit))
    }

    /// Makes a `unit` that was accepted a bad line after all. A second pass reports this too, since only the
    /// record that it makes shows the fault.
    pub fn refuse_accepted(&mut self, kind: ErrorKind, message: &str, unit: Range<usize>) -> Result<()> {
        self.pipeline.input.reports_again = true;
        let result = self.pipeline.report(self.buffer.error(kind, message.to_owned(), unit.start, unit));
        self.pipeline.input.reports_again = false;
        result
    }

    /// As [`TextInput::refuse`], for a unit that is too long to hold, of which the error quotes the `start`.
    /// Give all of it to [`TextInput::reject_piece`].
    pub fn refuse_long(&mut self, message: &'static str, start: Range<usize>) -> Result<()> {
        self.pipeline.count(0, 1);
        self.pipeline.announce(self.buffer.error(ErrorKind::RecordSize, message, start.start, start))
    }

    /// Keeps a piece of a unit that is too long in the rejects.
    pub fn reject_piece(&mut self, piece: Range<usize>, is_last: bool) -> Result<()> {
        self.pipeline.write_rejected(&self.buffer.text[piece], is_last)
    }

    /// Reports a fault of the text between the units, which is a bad line if `text` has data worth keeping.
    pub fn refuse_between(
        &mut self,
        kind: ErrorKind,
        message: impl Into<Cow<'static, str>>,
        text: Range<usize>,
        has_data: bool,
    ) -> Result<()> {
        let error = self.buffer.error(kind, message.into(), text.start, text);
        if has_data { self.pipeline.report(error) } else { self.pipeline.announce(error) }
    }

    /// Warns about the `text` in the buffer.
    pub fn warn(&mut self, kind: ErrorKind, message: &'static str, text: Range<usize>) -> Result<()> {
        self.pipeline.report(self.buffer.error(kind, message, text.start, text).warning())
    }

    /// Reports a warning that has its place already.
    pub fn report(&mut self, warning: Diagnostic<'_>) -> Result<()> {
        self.pipeline.report(warning)
    }

    /// An error at index `at` that ends the job whatever the policy. It quotes `text`.
    pub fn fatal_error(
        &mut self,
        kind: ErrorKind,
        message: impl Into<Cow<'static, str>>,
        at: usize,
        text: Range<usize>,
    ) -> Error {
        self.pipeline.place(self.buffer.error(kind, message.into(), at, text).into())
    }

    /// The error for a second pass that does not find what the first did.
    pub fn changed(&self) -> Error {
        self.pipeline.input.info.changed()
    }
}

/// A panic that poisons a lock reaches the caller by itself.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
