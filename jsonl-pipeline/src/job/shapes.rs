//! The shapes of jobs.

use super::{
    Chunk, Cursor, Entry, EntryLog, FileNumber, FinishedChunk, Job, SideBySide, Sorted, Sorter, TextInput,
};
use crate::{Pipeline, Progress, Record, Result, Sink, Source};
use std::collections::VecDeque;
use std::mem::take;
use std::ops::ControlFlow;

impl<'a> Job<'a> {
    /// Writes what `write` makes of each record, and an LF after it. If `write` returns an error about data,
    /// what it had added is dropped, and the record is a bad line.
    pub fn map_records(
        &mut self,
        write: impl Fn(Record<'_>, &mut Vec<u8>) -> Result<()> + Sync,
    ) -> Result<()> {
        self.map_chunks(
            || (),
            |(), chunk, out| {
                chunk.for_each_record(|record| {
                    let start = out.len();
                    write(record, out).inspect_err(|_| out.truncate(start))?;
                    out.push(b'\n');
                    Ok(())
                })
            },
        )
    }

    /// Turns each chunk into bytes on some thread, with a state of that thread's from `init`, and writes those
    /// in order.
    pub fn map_chunks<S>(
        &mut self,
        init: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &mut Chunk<'_>, &mut Vec<u8>) -> Result<()> + Sync,
    ) -> Result<()> {
        self.fold_chunks(
            init,
            |state, chunk, out: &mut Vec<u8>| {
                let result = work(state, chunk, out);
                chunk.set_result_size(out.capacity());
                result
            },
            |out, _, output| output.write_all(out).map(|()| out.clear()),
        )
    }

    /// Turns each chunk into a `T` on some thread, with a state of that thread's from `init`. `merge` takes those
    /// on the calling thread, in order, and may write. The output is flushed whenever the input goes idle.
    ///
    /// A `T` is used again for a later chunk, so `merge` must leave it empty. When `work` fails, what it had put in
    /// its `T` is still merged. So is an empty `T` at the end of each input.
    pub fn fold_chunks<S, T: Default + Send>(
        &mut self,
        init: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &mut Chunk<'_>, &mut T) -> Result<()> + Sync,
        mut merge: impl FnMut(&mut T, &mut FinishedChunk<'_, 'a>, &mut Sink<'a>) -> Result<()>,
    ) -> Result<()> {
        self.try_fold_chunks(init, work, |result, chunk, output| {
            merge(result, chunk, output).map(ControlFlow::Continue)
        })
    }

    /// As [`Job::fold_chunks`], but `merge` can end the reading. That chunk's diagnostics are then not reported.
    pub fn try_fold_chunks<S, T: Default + Send>(
        &mut self,
        init: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &mut Chunk<'_>, &mut T) -> Result<()> + Sync,
        mut merge: impl FnMut(&mut T, &mut FinishedChunk<'_, 'a>, &mut Sink<'a>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let output = &mut self.output;
        let result = self.pipeline.run(take(&mut self.inputs), init, work, |result, chunk| {
            let flow = merge(result, chunk, output)?;
            if chunk.pipeline().listing.is_some() {
                chunk.report_before(u64::MAX)?;
                chunk.pipeline().write_listed(output)?;
            }
            if chunk.is_idle() {
                output.flush()?;
            }
            Ok(flow)
        });
        self.pipeline.write_listed(output).and(result)
    }

    /// Reads `inputs` at the same time. `work` turns each chunk into a `T` as in [`Job::fold_chunks`], and `body`
    /// asks for those of whichever input it needs next.
    pub fn side_by_side<S, T: Default + Send, R>(
        &mut self,
        inputs: Vec<Source<'a>>,
        init: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &mut Chunk<'_>, &mut T) -> Result<()> + Sync,
        body: impl FnOnce(&mut SideBySide<'_, 'a, T>) -> Result<R>,
    ) -> Result<R> {
        self.pipeline.side_by_side(inputs, &mut self.output, init, work, body)
    }

    /// Visits the entries in order, and tells the progress handler how far it has come.
    pub fn for_each_sorted(
        &mut self,
        mut sorted: Sorted,
        mut visit: impl FnMut(Entry<'_>, &mut Self) -> Result<()>,
    ) -> Result<()> {
        let mut meter = Meter::new(sorted.size());
        while let Some(entry) = sorted.current() {
            visit(entry, self)?;
            meter.add(entry, &mut self.pipeline)?;
            sorted.advance()?;
        }
        Ok(())
    }

    /// As [`Job::for_each_sorted`], for entries in the order in which they came.
    pub fn for_each_logged(
        &mut self,
        log: &EntryLog,
        mut visit: impl FnMut(Entry<'_>, &mut Self) -> Result<()>,
    ) -> Result<()> {
        let mut meter = Meter::new(log.size());
        log.for_each(|entry| visit(entry, self).and_then(|()| meter.add(entry, &mut self.pipeline)))
    }

    /// Writes the value of each entry as a line.
    pub fn write_sorted(&mut self, sorter: Sorter) -> Result<()> {
        let mut bytes = 0;
        sorter.write_lines(|lines, total| {
            self.output.write_all(lines)?;
            bytes += lines.len() as u64;
            self.pipeline.progress(Progress { bytes, total: Some(total) })
        })
    }

    /// A cursor over the inputs. Give its calls the [`Job::parts`].
    pub fn cursor(&mut self) -> Result<Cursor<'a>> {
        Cursor::new(&mut self.pipeline, take(&mut self.inputs))
    }

    /// Gives `decode` each input in turn as text, for a job whose units are not lines.
    pub fn decode_each(
        &mut self,
        mut decode: impl FnMut(TextInput<'_, 'a>, &mut Sink<'a>) -> Result<()>,
    ) -> Result<()> {
        self.pipeline.prepare(&mut self.inputs)?;
        let mut waiting = VecDeque::from(take(&mut self.inputs));
        let mut file = None;
        while let Some(source) = waiting.pop_front() {
            if file.is_some() && source.is_live() {
                self.output.flush()?;
            }
            let number = *file.insert(FileNumber::after(file, &source));
            if let Some(input) = TextInput::open(&mut self.pipeline, source, number, &mut waiting)? {
                decode(input, &mut self.output)?;
            }
        }
        Ok(())
    }
}

/// Reports the progress through entries, as that through an input is reported.
struct Meter {
    progress: Progress,
    reported: u64,
}

impl Meter {
    const STEP: u64 = 1 << 20;

    fn new(total: u64) -> Self {
        Meter { progress: Progress { bytes: 0, total: Some(total) }, reported: 0 }
    }

    #[inline]
    fn add(&mut self, entry: Entry<'_>, pipeline: &mut Pipeline<'_>) -> Result<()> {
        // Each of its two lengths takes a byte or more.
        self.progress.bytes += (entry.key.len() + entry.value.len() + 2) as u64;
        if self.progress.bytes < self.reported + Self::STEP {
            return Ok(());
        }
        self.reported = self.progress.bytes;
        pipeline.progress(self.progress)
    }
}
