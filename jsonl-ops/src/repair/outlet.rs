//! Sends on what the mender has decided: records, changes and refusals.

use super::change::{Change, Draft, Fault, Seen};
use crate::held::Held;
use jsonl_pipeline::{Pipeline, Result, Sink};
use std::ops::Range;

/// The bytes on each side of a change that its warning quotes at most.
const QUOTED_REACH: usize = 4 << 10;

pub(super) struct Outlet<'o, 'h, 's> {
    pub pipeline: &'o mut Pipeline<'h>,
    pub sink: &'o mut Sink<'s>,
    /// The line of the last warning, and what was said about it.
    pub warned: &'o mut (u64, Seen),
}

impl Outlet<'_, '_, '_> {
    pub fn accept(&mut self, held: &mut Held, draft: &mut Draft) -> Result<()> {
        draft.changes.sort_unstable();
        for &(at, change) in &draft.changes {
            self.warn(held, change, at)?;
        }
        self.sink.write_all(&draft.out)
    }

    pub fn warn(&mut self, held: &mut Held, change: Change, at: usize) -> Result<()> {
        let line = held.line_of(at);
        if self.warned.0 != line {
            *self.warned = (line, Seen::default());
        }
        if !self.warned.1.insert(change) {
            return Ok(());
        }
        let (kind, message) = change.describe();
        let quoted = held.line_around(at, QUOTED_REACH);
        self.pipeline.announce(held.error(kind, message, at, quoted).warning())
    }

    pub fn refuse(&mut self, held: &mut Held, piece: Range<usize>, fault: Fault) -> Result<()> {
        self.pipeline.report(held.error(fault.kind, fault.message, fault.at, piece))
    }
}
