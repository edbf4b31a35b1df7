//! Sends on what the repairer has decided: records, changes and refusals.

use super::change::{Change, Fault, PendingRepair, Seen};
use jsonl_pipeline::job::InputBuffer;
use jsonl_pipeline::{Pipeline, Result, Sink};
use std::ops::Range;

/// The bytes on each side of a change that its warning quotes at most.
const QUOTED_REACH: usize = 4 << 10;

pub(super) struct RepairOutput<'o, 'h, 's> {
    pub pipeline: &'o mut Pipeline<'h>,
    pub sink: &'o mut Sink<'s>,
    /// The line of the last warning, and what was said about it.
    pub warned: &'o mut (u64, Seen),
}

impl RepairOutput<'_, '_, '_> {
    pub fn accept(&mut self, buffer: &mut InputBuffer, pending: &mut PendingRepair) -> Result<()> {
        pending.changes.sort_unstable();
        for &(at, change) in &pending.changes {
            self.warn(buffer, change, at)?;
        }
        self.sink.write_all(&pending.out)
    }

    pub fn warn(&mut self, buffer: &mut InputBuffer, change: Change, at: usize) -> Result<()> {
        let line = buffer.line_of(at);
        if self.warned.0 != line {
            *self.warned = (line, Seen::default());
        }
        if !self.warned.1.insert(change) {
            return Ok(());
        }
        let (kind, message) = change.describe();
        let quoted = buffer.line_around(at, QUOTED_REACH);
        self.pipeline.report(buffer.error(kind, message, at, quoted).warning())
    }

    pub fn refuse(&mut self, buffer: &mut InputBuffer, piece: Range<usize>, fault: Fault) -> Result<()> {
        self.pipeline.report(buffer.error(fault.kind, fault.message, fault.at, piece))
    }
}
