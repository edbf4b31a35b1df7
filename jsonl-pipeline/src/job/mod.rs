//! The interface that jobs are written against: inputs, a policy for bad lines and an output, and a few shapes.
//!
//! A job has no reader, threads, guards or counters of its own. It picks a shape:
//!
//! | shape | call |
//! | --- | --- |
//! | map each chunk, and write in order | [`Job::map_records`], [`Job::map_chunks`] |
//! | fold each chunk, and merge in order | [`Job::fold_chunks`] |
//! | two passes, spooling a pipe | [`Job::first_pass`], then any shape |
//! | spill past a memory budget | [`Sorter`] and [`EntryLog`] in a fold, then [`Job::for_each_sorted`] |
//! | read several inputs side by side | [`Job::side_by_side`] |
//! | decode other text into records | [`Job::decode_each`]; [`TextInput::map_pieces`] for threads |
//! | decode a binary format | [`Job::binary_inputs`]; [`OrderedTasks`] for threads |
//! | pull records one at a time | [`Job::cursor`]; [`Pull`] for whole chunks on threads |
//!
//! ```
//! use jsonl_pipeline::job::Job;
//! use jsonl_pipeline::{Format, Pipeline, Sink, Source};
//!
//! let mut doubled = Vec::new();
//! let job = Job::new(Pipeline::default(), vec![Source::slice(b"1\n2\n")], Sink::writer(&mut doubled))?;
//! let (result, summary) = job.run(|job| {
//!     job.writes(Format::Records)?;
//!     job.map_records(|record, out| Ok(out.extend((2 * record.as_i64()?).to_string().bytes())))
//! });
//! result?;
//! assert_eq!((&doubled[..], summary.records), (&b"2\n4\n"[..], 2));
//! # Ok::<(), jsonl_pipeline::Error>(())
//! ```

mod appending;
mod binary_input;
mod excerpt;
mod fields;
mod files;
mod input_buffer;
mod keys;
mod replay;
mod shapes;
mod text_input;

pub use crate::content::START_LEN;
pub use crate::cursor::Cursor;
pub use crate::diagnostic::Line;
pub use crate::engine::{Chunk, FinishedChunk, Pull, SideBySide};
pub use crate::input::natural_order;
pub use crate::pipeline::{FileNumber, ListDiagnostic};
pub use crate::pool::OrderedTasks;
pub use crate::schema::{Misfit, SchemaCheck};
pub use crate::spill::{Entries, Entry, EntryLog, Sorted, Sorter};
pub use appending::LineEnd;
pub use binary_input::{BinaryFile, BinaryInput};
pub use excerpt::Excerpt;
pub use fields::Fields;
pub use files::FilesInUse;
pub use input_buffer::InputBuffer;
pub use keys::{Keys, ObjectCounts, distinct_members};
pub use replay::{FirstPass, Replay};
pub use text_input::{TextInput, TextStatus};

use crate::{Diagnostic, Error, Format, Framing, OnError, Options, Pipeline, Result, Sink, Source, Summary};

/// The inputs, the policy and the output of one job.
pub struct Job<'a> {
    pipeline: Pipeline<'a>,
    inputs: Vec<Source<'a>>,
    output: Sink<'a>,
}

impl<'a> Job<'a> {
    /// It refuses, before anything is written, files that would destroy each other: rejects that are an input or
    /// the output, and an output that overwrites an input as it goes. Files are compared by identity.
    pub fn new(pipeline: Pipeline<'a>, inputs: Vec<Source<'a>>, mut output: Sink<'a>) -> Result<Self> {
        output.use_threads(pipeline.options());
        let mut job = Job { pipeline, inputs, output };
        job.check_files().inspect_err(|_| job.discard_outputs())?;
        Ok(job)
    }

    /// A job whose results go to its caller.
    pub fn without_output(pipeline: Pipeline<'a>, inputs: Vec<Source<'a>>) -> Result<Self> {
        Self::new(pipeline, inputs, Sink::writer(std::io::sink()))
    }

    /// Runs `body`, and returns its result and the counts.
    ///
    /// On success it completes the rejects and then the output, so that a failure between the two loses no line.
    /// On failure, files that were to be replaced stay as they are.
    pub fn run<R>(mut self, body: impl FnOnce(&mut Self) -> Result<R>) -> (Result<R>, Summary) {
        let result = match body(&mut self) {
            Ok(made) => self.pipeline.finish_rejects().and_then(|()| self.output.finish()).map(|()| made),
            // This counts as success, so the lines that were skipped until then are kept.
            Err(error) if error.is_closed_output() => self.pipeline.finish_rejects().and(Err(error)),
            Err(error) => Err(error),
        };
        (result, self.pipeline.summary())
    }

    fn discard_outputs(&mut self) {
        self.output.discard();
        self.pipeline.discard_rejects();
    }

    /// Says what the job writes. It fails if that would be appended to another format, and warns if the output's
    /// extension names one.
    pub fn writes(&mut self, format: Format) -> Result<()> {
        self.output.declare(format)?.map_or(Ok(()), |warning| self.pipeline.report(warning))
    }

    /// As [`Job::writes`], for output that is about the records and does not hold them. It must not be an input.
    pub fn writes_report(&mut self, format: Format) -> Result<()> {
        self.check_report().inspect_err(|_| self.discard_outputs())?;
        self.writes(format)
    }

    /// Refuses rejects that would destroy one of `files`, which the job reads beside its inputs.
    pub fn also_reads(&mut self, files: &[Source<'_>]) -> Result<()> {
        self.pipeline.protect_from_rejects(files)
    }

    /// Warns about the job as a whole, once its inputs have been read. A second pass does not silence this, and it
    /// adds no input's name: see [`FinishedChunk::label`].
    pub fn warn(&mut self, warning: Diagnostic<'_>) -> Result<()> {
        self.pipeline.begin_input(Default::default());
        self.pipeline.report(warning.warning())
    }

    /// The options in force.
    pub fn options(&self) -> &Options {
        self.pipeline.options()
    }

    /// The counts so far.
    pub fn summary(&self) -> Summary {
        self.pipeline.summary()
    }

    /// The inputs that the next shape will read. Folders have been taken apart, and archives have not.
    pub fn inputs(&mut self) -> &mut Vec<Source<'a>> {
        &mut self.inputs
    }

    /// The pipeline, to report through.
    pub fn pipeline(&mut self) -> &mut Pipeline<'a> {
        &mut self.pipeline
    }

    /// The output.
    pub fn output(&mut self) -> &mut Sink<'a> {
        &mut self.output
    }

    /// The pipeline and the output at once.
    pub fn parts(&mut self) -> (&mut Pipeline<'a>, &mut Sink<'a>) {
        (&mut self.pipeline, &mut self.output)
    }
}

/// For the jobs that depart from the usual policy.
impl Job<'_> {
    /// Makes bad lines the job's findings: it never stops at one, it remarks on UTF-16 and UTF-32, and it only
    /// counts the warnings after the first `max_warnings`.
    pub fn find_bad_lines(&mut self, max_warnings: u64) {
        self.pipeline.checking = Some(max_warnings);
        self.pipeline.options.on_error = OnError::Skip;
    }

    /// Finds the records by `framing`, as the job's own `option` asks. It fails if another framing is set.
    pub fn frame_as(&mut self, framing: Framing, option: &str) -> Result<()> {
        if self.pipeline.options.framing != Framing::Lines {
            return Err(Error::Usage(format!("the option `{option}` does not go with the option `framing`")));
        }
        self.pipeline.options.framing = framing;
        Ok(())
    }

    /// Reports a damaged input as a finding, and goes on with the next.
    pub fn survive_damage(&mut self) {
        self.pipeline.survives_damage = true;
    }

    /// Also writes each diagnostic to the output, as `list` formats it.
    pub fn list_diagnostics(&mut self, list: ListDiagnostic) {
        self.pipeline.listing = Some((list, Vec::new()));
    }

    /// Counts a line past the size limit as a record, for a job that holds and parses no line.
    pub fn ignore_long_lines(&mut self) {
        self.pipeline.ignores_long_lines = true;
    }

    /// For a job that waits for its inputs itself: flushes what it has written, calls the progress handler, and sleeps
    /// for `duration`. It fails if the job is cancelled, or as a write would if the output's reader has gone.
    pub fn pause(&mut self, duration: std::time::Duration) -> Result<()> {
        self.output.flush()?;
        self.pipeline.flush_rejects()?;
        self.pipeline.progress(Default::default())?;
        self.output.check_reader().map(|()| std::thread::sleep(duration))
    }

    /// Turns the bad line that a shape has stopped at into a warning, so that the job can go on.
    pub fn downgrade(&mut self, bad_line: Diagnostic<'_>) -> Result<()> {
        self.pipeline.downgrade(bad_line)
    }
}
