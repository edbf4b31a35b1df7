//! The shapes of jobs.

use super::{Chunk, Cursor, FileNumber, FinishedChunk, Job, TextInput};
use crate::{Record, Result, Sink};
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
        let output = &mut self.output;
        let result = self.pipeline.run(take(&mut self.inputs), init, work, |result, chunk| {
            merge(result, chunk, output)?;
            if chunk.pipeline().listing.is_some() {
                chunk.report_before(u64::MAX)?;
                chunk.pipeline().write_listed(output)?;
            }
            if chunk.is_idle() {
                output.flush()?;
            }
            Ok(ControlFlow::Continue(()))
        });
        self.pipeline.write_listed(output).and(result)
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
