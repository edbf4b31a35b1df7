//! The tape evaluator: runs a filter on a record where it lies, with new values in an arena.
//!
//! A filter's syntax is lowered to a [`Plan`]. The parts of it that are not known here become calls of the
//! general evaluator. On an error, or a record that takes too much work, this evaluator gives up, and the
//! general one runs the record from the start. So only results have to agree, and never messages.

mod context;
mod edit;
mod evaluate;
mod fields;
mod functions;
mod general;
mod generate;
mod item;
mod lookup;
mod lower;
mod plan;
mod predicate;
mod write;

pub use context::{Environment, Scratch};
pub use fields::PlainFields;
pub use plan::Plan;

use crate::compile::Key;
use crate::print::Printer;
use crate::stack;
use context::Context;
use fields::Pointers;
use item::Item;
use jsonl_core::{Record, Row};
use plan::{Expression, Generator};
use write::Output;

/// A plan of up to this many steps takes so little stack that it runs on the caller's.
const STEPS_ON_ANY_STACK: usize = if cfg!(debug_assertions) { 0 } else { 40 };
const STACK_PER_STEP: usize = 16 << 10;

/// Why there is no value. It takes a whole word, so that an [`Outcome`] is copied in words.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(usize)]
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

/// A line to run.
#[derive(Clone, Copy)]
pub enum Input<'a> {
    Record(&'a Record<'a>),
    Row(&'a Row<'a>),
}

impl<'a> Input<'a> {
    #[inline]
    fn bytes(self) -> &'a [u8] {
        match self {
            Input::Record(record) => record.bytes(),
            Input::Row(row) => row.bytes(),
        }
    }

    #[inline]
    pub fn line(self) -> u64 {
        match self {
            Input::Record(record) => record.line(),
            Input::Row(row) => row.line(),
        }
    }
}

impl Plan {
    pub fn pointers(&self) -> Option<&Pointers> {
        self.pointers.as_ref()
    }

    /// True only if the filter has at most one result.
    pub fn is_single(&self) -> bool {
        matches!(self.root, Generator::One(_))
    }

    /// The keys, if the filter is only a constant path.
    pub fn as_path(&self) -> Option<&[Key]> {
        let Generator::One(root) = &self.root else { return None };
        match root {
            Expression::Field(field) => Some(&field.keys),
            Expression::Pipe(sides) => match &**sides {
                [Expression::Input, Expression::Whole] => Some(&[]),
                [Expression::Whole, Expression::Path(keys)] => Some(keys),
                _ => None,
            },
            _ => None,
        }
    }

    /// True only if the row has no result.
    #[inline(always)]
    pub fn rejects(&self, row: &Row<'_>) -> bool {
        self.predicate.decide(row) == Some(false)
    }

    /// Appends the results for a line. If it returns false, it has changed nothing.
    #[inline(always)]
    pub fn run(
        &self,
        input: Input<'_>,
        environment: Environment<'_>,
        scratch: &mut Scratch,
        printer: &mut Printer,
        out: &mut Vec<u8>,
    ) -> bool {
        let start = out.len();
        let tally = printer.tally;
        let context = Context::new(input, self.slots, environment, scratch);
        let root = if let Input::Record(record) = input { Item::Parsed(record.value()) } else { Item::Null };
        let mut output = Output { printer, out, start, source: input.bytes() };
        // If no stack can be mapped, the general evaluator reports it.
        let ended = stack::catch(|| match self.steps {
            ..=STEPS_ON_ANY_STACK => {
                context.generate(&self.root, &root, &mut |item| output.result(&context, item))
            }
            _ => self.run_on_own_stack(&context, &root, &mut output),
        });
        let is_done = matches!(ended, Ok(Ok(())));
        scratch.clear();
        if !is_done {
            out.truncate(start);
            printer.tally = tally;
        }
        is_done
    }

    #[inline(never)]
    fn run_on_own_stack<'a>(
        &'a self,
        context: &Context<'a>,
        root: &Item<'a>,
        output: &mut Output<'_>,
    ) -> Outcome<()> {
        stack::deep_with_room((self.steps + 32) * STACK_PER_STEP, || {
            context.generate(&self.root, root, &mut |item| output.result(context, item))
        })
    }
}
