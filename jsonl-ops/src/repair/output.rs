//! Sends on what the repairer has decided: records, changes and refusals.

use super::change::{Change, Fault, PendingRepair, Seen};
use super::line_buffer::LineBuffer;
use jsonl_pipeline::job::FinishedChunk;
use jsonl_pipeline::{Result, Sink};
use std::ops::Range;

pub(super) struct RepairOutput<'o, 'f, 'h> {
    pub chunk: &'o mut FinishedChunk<'f, 'h>,
    pub sink: &'o mut Sink<'h>,
    /// The line of the last warning, and what was said about it.
    pub warned: &'o mut (u64, Seen),
}

impl RepairOutput<'_, '_, '_> {
    pub fn accept(&mut self, buffer: &mut LineBuffer, pending: &mut PendingRepair) -> Result<()> {
        pending.changes.sort_unstable();
        for &(at, change) in &pending.changes {
            self.warn(buffer, change, at)?;
        }
        self.sink.write_all(&pending.out)
    }

    pub fn warn(&mut self, buffer: &mut LineBuffer, change: Change, at: usize) -> Result<()> {
        let line = buffer.line_of(at);
        if self.warned.0 != line {
            *self.warned = (line, Seen::default());
        }
        if !self.warned.1.insert(change) {
            return Ok(());
        }
        let (kind, message) = change.describe();
        self.chunk.report(buffer.warning(kind, message, at, change == Change::Colour))
    }

    /// Warns of the colour codes in a line that needs no other repair.
    pub fn warn_of_colour(&mut self, buffer: &mut LineBuffer, line: Range<usize>) -> Result<()> {
        let first = buffer.codes_in(line).next();
        first.map_or(Ok(()), |at| self.warn(buffer, Change::Colour, at))
    }

    pub fn refuse(&mut self, buffer: &mut LineBuffer, piece: Range<usize>, fault: Fault) -> Result<()> {
        self.chunk.report(buffer.error(fault.kind, fault.message, fault.at, piece))
    }
}
