//! What builtins can reach while a filter runs, and the ways in which a run stops early.

use crate::Loader;
use crate::builtins::Regexes;
use crate::stack::MapError;
use crate::value::Val;
use jaq_core::data::HasLut;
use jaq_core::{DataT, Exn, Lut};
use jsonl_pipeline::{Cancel, Error, Parser, Result};
use std::cell::{Cell, OnceCell, RefCell};
use std::sync::Arc;

/// Names our value and context types to jaq.
pub struct Jq;

impl DataT for Jq {
    type V<'a> = Val;
    type Data<'a> = &'a Session<'a>;
}

/// One run of a filter on one input.
pub struct Session<'a> {
    pub lut: &'a Lut<Jq>,
    pub state: &'a State,
    pub inputs: &'a dyn Inputs,
}

impl<'a> HasLut<'a, Jq> for &'a Session<'a> {
    fn lut(&self) -> &'a Lut<Jq> {
        self.lut
    }
}

/// The records around the one that a filter is given.
pub trait Inputs {
    fn next(&self) -> Result<Option<Val>>;
    /// The line of the last record read, or 0.
    fn line(&self) -> u64;
    fn file(&self) -> Val;
}

/// A record that has no others around it.
pub struct SingleRecord {
    pub line: u64,
}

impl Inputs for SingleRecord {
    fn next(&self) -> Result<Option<Val>> {
        Err(Error::Usage("`input` and `inputs` cannot be used in a filter for single records".into()))
    }

    fn line(&self) -> u64 {
        self.line
    }

    fn file(&self) -> Val {
        Val::Null
    }
}

/// Why a run ended before its last result. A filter cannot catch any of these.
pub enum Stop {
    /// The filter failed on this input.
    Failed(String),
    /// `halt` or `halt_error`, with the exit code.
    Halted(u8),
    /// The run is too long, or its output too large, for `Runner::try_run`.
    Deferred,
    /// Reading or writing failed, or the job was cancelled.
    Ended(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Ended(error)
    }
}

impl From<MapError> for Stop {
    fn from(error: MapError) -> Stop {
        Stop::Ended(error.into())
    }
}

type MessageHook = Box<dyn Fn(&str)>;

/// What one thread keeps from run to run.
#[derive(Default)]
pub struct State {
    /// The constant paths and lists of keys in the filter, as arrays.
    pub key_lists: Vec<Val>,
    pub regexes: Regexes,
    pub environment: OnceCell<Val>,
    pub parser: RefCell<Option<Parser>>,
    pub loader: Option<Arc<dyn Loader>>,
    pub cancel: Cancel,
    pub on_message: Option<MessageHook>,
    /// The loop iterations left before the run is deferred.
    pub iterations_left: Cell<u64>,
    /// The stack that one pass through the filter may take.
    pub stack_room: usize,
    pub stop: Cell<Option<Stop>>,
}

impl State {
    /// An exception that no `try` catches.
    pub fn stop<'a>(&self, reason: Stop) -> Exn<'a, Val> {
        self.stop.set(Some(reason));
        Exn::halt(0)
    }

    /// Gives the caller's hook a message, which is only made if there is one.
    pub fn message(&self, text: impl FnOnce() -> String) {
        if let Some(hook) = &self.on_message {
            hook(&text());
        }
    }

    /// Every loop and recursion calls this on each iteration.
    #[inline]
    pub fn count_iteration<'a>(&self) -> Result<(), Exn<'a, Val>> {
        let left = self.iterations_left.get().checked_sub(1).ok_or_else(|| self.stop(Stop::Deferred))?;
        self.iterations_left.set(left);
        self.cancel.check().map_err(|cancelled| self.stop(cancelled.into()))
    }
}
