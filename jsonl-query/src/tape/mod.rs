//! The tape evaluator: runs a filter on a record where it lies, with new values in an arena.
//!
//! A filter's syntax is lowered to a [`Plan`]. The parts of it that are not known here become calls of the
//! general evaluator. On an error, or a record that takes too much work, this evaluator gives up, and the
//! general one runs the record from the start. So only results have to agree, and never messages.

mod context;
mod edit;
mod evaluate;
mod functions;
mod general;
mod generate;
mod item;
mod lower;
mod plan;
mod write;

pub use context::{Environment, Scratch};
pub use plan::Plan;

use crate::print::Printer;
use crate::stack;
use context::Context;
use item::Item;
use jsonl_core::{Kind, Value};
use write::Writer;

/// Past this much output, and so many times the record, the general evaluator takes over: it can stream.
const OUTPUT_ALLOWANCE: (usize, usize) = (1 << 20, 4);
/// A plan of up to this many steps takes so little stack that it runs on the caller's.
const STEPS_ON_ANY_STACK: usize = if cfg!(debug_assertions) { 0 } else { 40 };
const STACK_PER_STEP: usize = 16 << 10;

/// Why there is no value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    /// The expression has no result.
    Empty,
    /// The filter fails here, as it does in the general evaluator.
    Error,
    /// The record needs the general evaluator, which may or may not fail.
    Fallback,
    /// A consumer wants no more results.
    Break,
}

type Outcome<T> = Result<T, Exit>;

impl Plan {
    /// Appends the results for `record`. If it returns false, it has changed nothing.
    #[inline]
    pub fn run(
        &self,
        record: Value<'_>,
        environment: Environment<'_>,
        scratch: &mut Scratch,
        printer: &mut Printer,
        out: &mut Vec<u8>,
    ) -> bool {
        let start = out.len();
        let tally = printer.tally;
        let max_len = start + OUTPUT_ALLOWANCE.0 + OUTPUT_ALLOWANCE.1 * record.raw().len();
        let mut run = || {
            let context = Context::new(record.raw().len(), self.slots, environment, scratch);
            context.generate(&self.root, Item::Parsed(record), &mut |item| {
                let start = out.len();
                if printer.layout.is_raw && item.kind() == Kind::String {
                    printer.raw(context.text(item)?, out);
                } else {
                    Writer::for_output(record.raw(), out, max_len).item(item)?;
                    printer.complete(start, out);
                }
                if out.len() > max_len { Err(Exit::Fallback) } else { Ok(()) }
            })
        };
        let ended = match self.steps {
            ..=STEPS_ON_ANY_STACK => run(),
            steps => stack::with_room((steps + 32) * STACK_PER_STEP, run).unwrap_or(Err(Exit::Fallback)),
        };
        scratch.clear();
        if ended.is_err() {
            out.truncate(start);
            printer.tally = tally;
        }
        ended.is_ok()
    }
}
