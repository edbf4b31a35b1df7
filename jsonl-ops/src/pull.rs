//! Runs the pipeline for a caller who asks for each result, as an iterator or an Arrow stream does.

use jsonl_pipeline::job::{Chunk, Cursor};
use jsonl_pipeline::{Cancel, Diagnostic, Error, Pipeline, Progress, Record, Result, Sink, Source};
use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;
use std::{io, mem, process};

/// How long the caller waits before it looks whether it has been cancelled.
const PATIENCE: Duration = Duration::from_millis(50);
const STACK_SIZE: usize = 8 << 20;

/// Turns the records of a chunk into a batch, on any thread.
pub trait Convert: Send + Sync + 'static {
    type Batch: Default + Send;

    /// What is in `batch` is handed on even if this fails. Work that can take long should heed `cancel`.
    fn convert(&self, records: ChunkRecords<'_, '_>, cancel: &Cancel, batch: &mut Self::Batch) -> Result<()>;
}

/// The records of one chunk.
pub enum ChunkRecords<'r, 'c> {
    OfWorker(&'r mut Chunk<'c>),
    OfCaller(&'r mut Cursor<'static>, &'r mut Pipeline<'static>),
}

impl ChunkRecords<'_, '_> {
    /// A visit that returns an error about data makes its record a bad line.
    pub fn for_each(self, mut visit: impl FnMut(&Record<'_>) -> Result<()>) -> Result<()> {
        match self {
            ChunkRecords::OfWorker(chunk) => chunk.for_each_record(|record| visit(&record)),
            ChunkRecords::OfCaller(cursor, pipeline) => {
                while let Some(record) = cursor.next_in_chunk(pipeline)? {
                    visit(&record).or_else(|error| pipeline.refuse(&record, error))?;
                }
                Ok(())
            }
        }
    }
}

/// What the reading pipeline has said, kept for the caller's own.
#[derive(Default)]
struct Notes {
    diagnostics: VecDeque<Diagnostic<'static>>,
    rejected: Vec<u8>,
    progress: Option<Progress>,
}

#[derive(Clone, Default)]
struct Notebook(Arc<Mutex<Notes>>);

impl Notebook {
    fn open(&self) -> MutexGuard<'_, Notes> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn pipeline_like(&self, model: &Pipeline<'_>) -> Pipeline<'static> {
        let (diagnostics, progress) = (self.clone(), self.clone());
        let pipeline = Pipeline::new(model.options().clone())
            .on_diagnostic(move |found| {
                diagnostics.open().diagnostics.push_back(found.clone().into_owned());
                Ok(())
            })
            .on_progress(move |at| {
                progress.open().progress = Some(at);
                Ok(())
            });
        if model.keeps_rejects() { pipeline.rejects(Sink::writer(self.clone())) } else { pipeline }
    }

    fn part<B>(&self, batch: B, end: Option<Result<()>>) -> Part<B> {
        Part { batch, notes: mem::take(&mut self.open()), end }
    }
}

impl io::Write for Notebook {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.open().rejected.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Part<B> {
    batch: B,
    notes: Notes,
    end: Option<Result<()>>,
}

enum Engine<C: Convert> {
    Unstarted(Source<'static>, Arc<C>),
    Caller(Box<(Cursor<'static>, Pipeline<'static>)>, Notebook, Arc<C>),
    Threads { parts: Receiver<Part<C::Batch>>, thread: JoinHandle<()>, cancel: Cancel, process: u32 },
    Ended,
}

/// The batches of one input, in order.
///
/// Each call takes the same pipeline, whose handlers thus run on the calling thread alone. With more
/// than one thread, workers run a few chunks ahead, from the first call until the end or the drop.
pub struct Pull<C: Convert> {
    engine: Engine<C>,
    notes: Notes,
    failure: Option<Error>,
}

impl<C: Convert> Pull<C> {
    pub fn new(source: Source<'static>, convert: Arc<C>) -> Self {
        Pull { engine: Engine::Unstarted(source, convert), notes: Notes::default(), failure: None }
    }

    /// The line of the current batch's next diagnostic.
    pub fn unsettled_line(&self) -> Option<u64> {
        self.notes.diagnostics.front().map(|next| next.line)
    }

    /// Reports the current batch's diagnostics that lie before line `line`.
    #[inline]
    pub fn settle(&mut self, pipeline: &mut Pipeline<'_>, line: u64) -> Result<()> {
        while self.unsettled_line().is_some_and(|next| next < line) {
            self.notes.diagnostics.pop_front().map_or(Ok(()), |next| pipeline.announce(next))?;
        }
        Ok(())
    }

    /// The next batch, which may be empty. After a handler's error, a further call goes on.
    pub fn next(&mut self, pipeline: &mut Pipeline<'_>) -> Result<Option<C::Batch>> {
        self.settle(pipeline, u64::MAX)?;
        pipeline.write_rejected(&mem::take(&mut self.notes.rejected))?;
        self.failure.take().map_or(Ok(()), Err)?;
        self.notes.progress.map_or(Ok(()), |progress| pipeline.progress(progress))?;
        let Some(part) = self.next_part(pipeline)? else { return Ok(None) };
        self.notes = Notes { progress: part.notes.progress.or(self.notes.progress), ..part.notes };
        if let Some(end) = part.end {
            self.stop();
            self.failure = end.err();
        }
        Ok(Some(part.batch))
    }

    fn next_part(&mut self, pipeline: &mut Pipeline<'_>) -> Result<Option<Part<C::Batch>>> {
        self.engine = match mem::replace(&mut self.engine, Engine::Ended) {
            Engine::Unstarted(source, convert) => start(source, convert, pipeline)?,
            started => started,
        };
        match &mut self.engine {
            Engine::Caller(reading, notebook, convert) => {
                let ((cursor, reading), mut batch) = (&mut **reading, C::Batch::default());
                let end = match cursor.advance(reading) {
                    Ok(true) => {
                        let cancel = pipeline.options().get_cancel();
                        convert
                            .convert(ChunkRecords::OfCaller(cursor, reading), cancel, &mut batch)
                            .err()
                            .map(Err)
                    }
                    ended => Some(ended.and_then(|_| mem::take(reading).finish().map(drop))),
                };
                Ok(Some(notebook.part(batch, end)))
            }
            Engine::Threads { process, .. } if *process != process::id() => Err(Error::Usage(
                "this reader's threads were started before a fork; start reading after it, or use one thread"
                    .into(),
            )),
            Engine::Threads { parts, .. } => loop {
                match parts.recv_timeout(PATIENCE) {
                    Ok(part) => return Ok(Some(part)),
                    Err(RecvTimeoutError::Timeout) => {
                        pipeline.progress(self.notes.progress.unwrap_or_default())?
                    }
                    Err(RecvTimeoutError::Disconnected) => return Err(Error::other("a thread panicked")),
                }
            },
            Engine::Unstarted(..) | Engine::Ended => Ok(None),
        }
    }

    fn stop(&mut self) {
        match mem::replace(&mut self.engine, Engine::Ended) {
            // After a fork the threads are not there to wait for, and may have held the channel's lock.
            engine @ Engine::Threads { process, .. } if process != process::id() => mem::forget(engine),
            Engine::Threads { parts, thread, cancel, .. } => {
                cancel.cancel();
                drop(parts);
                let _ = thread.join();
            }
            _ => {}
        }
    }
}

impl<C: Convert> Drop for Pull<C> {
    fn drop(&mut self) {
        self.stop();
    }
}

fn start<C: Convert>(source: Source<'static>, convert: Arc<C>, model: &Pipeline<'_>) -> Result<Engine<C>> {
    let notebook = Notebook::default();
    let mut reading = notebook.pipeline_like(model);
    if model.options().thread_count() == 1 {
        let cursor = Cursor::open(&mut reading, source)?;
        return Ok(Engine::Caller(Box::new((cursor, reading)), notebook, convert));
    }
    let ((sender, parts), cancel) = (sync_channel(2), Cancel::new());
    *reading.options_mut() = model.options().clone().cancel(&cancel);
    let builder = std::thread::Builder::new().name("jsonl".into()).stack_size(STACK_SIZE);
    let thread = builder.spawn(move || {
        let end = send_parts(&mut reading, source, &*convert, &notebook, &sender)
            .and_then(|()| reading.finish().map(drop));
        let _ = sender.send(notebook.part(C::Batch::default(), Some(end)));
    })?;
    Ok(Engine::Threads { parts, thread, cancel, process: process::id() })
}

fn send_parts<C: Convert>(
    reading: &mut Pipeline<'_>,
    source: Source<'_>,
    convert: &C,
    notebook: &Notebook,
    sender: &SyncSender<Part<C::Batch>>,
) -> Result<()> {
    let cancel = reading.options().get_cancel().clone();
    reading.run(
        source,
        || (),
        |(), chunk, batch| convert.convert(ChunkRecords::OfWorker(chunk), &cancel, batch),
        |batch, turn| {
            let settled = turn.settle(u64::MAX);
            sender.send(notebook.part(mem::take(batch), None)).map_err(|_| Error::Cancelled)?;
            settled.map(ControlFlow::Continue)
        },
    )
}
