//! Runs a filter on one input at a time.

use crate::compile::Key;
use crate::hints::with_hint;
use crate::print::Printer;
use crate::recursion::Guarded;
use crate::rows::RowState;
use crate::session::{Inputs, Jq, Session, SingleRecord, State, Stop};
use crate::stack::{self, MapError};
use crate::tape::{Environment, Input, Scratch};
use crate::value::Val;
use crate::variables::Globals;
use crate::{Filter, Layout, Tally};
use jaq_core::{Ctx, Exn};
use jsonl_core::SharedValue;
use jsonl_pipeline::{Cancel, Error, ErrorKind, Record, Result};
use std::cell::OnceCell;

/// The most that `Runner::run` holds of one record's results.
const MAX_OUTPUT_LEN: usize = 1 << 30;
/// The loop iterations that `Runner::try_run` spends on one record.
const ITERATION_BUDGET: u64 = 1 << 22;
const MAX_MESSAGE_LEN: usize = 2000;

/// Runs one [`Filter`] on one thread.
pub struct Runner {
    pub(crate) filter: Filter,
    /// Made at the first run, where a failure can be reported.
    globals: OnceCell<Globals>,
    scratch: Scratch,
    state: State,
    spare: Option<SharedValue>,
    printer: Printer,
    pub(crate) tape_records: u64,
    pub(crate) rows: RowState,
}

/// Sees the output after each result of the general evaluator, to take it away or to stop the run.
pub(crate) type Drain<'d> = &'d mut dyn FnMut(&mut Vec<u8>) -> Result<(), Stop>;

impl Runner {
    pub(crate) fn new(filter: Filter) -> Runner {
        let key = |key: &Key| match key {
            Key::Name(name) => Val::from(&**name),
            Key::Index(index) => i64::from(*index).into(),
        };
        let state = State {
            key_lists: filter.program.key_lists.iter().map(|keys| keys.iter().map(key).collect()).collect(),
            stack_room: filter.program.needs.stack_room(),
            iterations_left: u64::MAX.into(),
            loader: filter.loader.clone(),
            ..State::default()
        };
        Runner {
            filter,
            globals: OnceCell::new(),
            scratch: Scratch::default(),
            state,
            spare: None,
            printer: Printer::default(),
            tape_records: 0,
            rows: RowState::default(),
        }
    }

    /// Lets `cancel` end a filter that runs for long.
    #[must_use]
    pub fn cancel(mut self, cancel: &Cancel) -> Runner {
        self.state.cancel = cancel.clone();
        self
    }

    /// Gives `hook` the text of `debug`, `stderr` and `halt_error`, which is otherwise discarded.
    #[must_use]
    pub fn on_message(mut self, hook: impl Fn(&str) + 'static) -> Runner {
        self.state.on_message = Some(Box::new(hook));
        self
    }

    /// Sets how results are written.
    #[must_use]
    pub fn layout(mut self, layout: Layout) -> Runner {
        self.printer.layout = layout;
        self
    }

    /// Appends each result for `record` to `out`, by default as one compact line of JSON.
    ///
    /// If the filter fails, the results before that stay, and the error is an [`Error::Data`] of kind
    /// `Filter` with no place yet. `input`, `inputs` and `halt` are usage errors here.
    pub fn run(&mut self, record: &Record<'_>, out: &mut Vec<u8>) -> Result<()> {
        let limit = out.len() + MAX_OUTPUT_LEN;
        let too_large = || Stop::Failed("the results for one record are larger than 1 GiB".into());
        Ok(self
            .run_record(record, out, &mut |out| if out.len() > limit { Err(too_large()) } else { Ok(()) })?)
    }

    /// As [`run`](Self::run), for a worker that holds its results in memory and must not stall the others.
    ///
    /// Returns false, with nothing appended or counted, if `out` grows past `max_len` or the filter loops
    /// some millions of times. [`run_to`](Self::run_to) can then run the record.
    #[inline]
    pub fn try_run(&mut self, record: &Record<'_>, out: &mut Vec<u8>, max_len: usize) -> Result<bool> {
        let start = out.len();
        let tally = self.printer.tally;
        let mut check = |out: &mut Vec<u8>| if out.len() > max_len { Err(Stop::Deferred) } else { Ok(()) };
        self.state.iterations_left.set(ITERATION_BUDGET);
        let result = check(out).and_then(|()| self.run_record(record, out, &mut check));
        self.state.iterations_left.set(u64::MAX);
        match result {
            Ok(()) => Ok(true),
            Err(Stop::Deferred) => {
                out.truncate(start);
                self.printer.tally = tally;
                Ok(false)
            }
            Err(stop) => Err(stop.into()),
        }
    }

    /// As [`run`](Self::run), but hands the results to `write` as they come, so there may be any number.
    pub fn run_to(&mut self, record: &Record<'_>, mut write: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut out = Vec::new();
        let mut drain = |out: &mut Vec<u8>| Ok(write(out).map(|()| out.clear())?);
        self.run_record(record, &mut out, &mut drain)?;
        Ok(drain(&mut out)?)
    }

    /// The results written since the last call.
    pub fn take_tally(&mut self) -> Tally {
        std::mem::take(&mut self.printer.tally)
    }

    /// The records so far that the tape evaluator ran to their end.
    pub fn tape_records(&self) -> u64 {
        self.tape_records
    }

    #[inline]
    fn run_record(&mut self, record: &Record<'_>, out: &mut Vec<u8>, drain: Drain<'_>) -> Result<(), Stop> {
        if self.run_on_tape(Input::Record(record), out) {
            return Ok(());
        }
        let input = stack::catch(|| Val::copy_with(record.value(), &mut self.spare))?;
        self.run_value(input, &SingleRecord { line: record.line() }, out, drain)
            .map_err(|stop| with_hint(stop, || Some(Val::copy_of(record.value()))))
    }

    #[inline(always)]
    pub(crate) fn run_on_tape(&mut self, input: Input<'_>, out: &mut Vec<u8>) -> bool {
        let Some(plan) = self.filter.tape_plan() else { return false };
        let Ok(globals) = globals(&self.globals, &self.filter) else { return false };
        let environment = Environment { state: &self.state, globals, line: input.line() };
        let is_done = plan.run(input, environment, &mut self.scratch, &mut self.printer, out);
        self.tape_records += u64::from(is_done);
        is_done
    }

    pub(crate) fn run_value(
        &mut self,
        input: Val,
        inputs: &dyn Inputs,
        out: &mut Vec<u8>,
        drain: Drain<'_>,
    ) -> Result<(), Stop> {
        let program = &self.filter.program;
        let state = &self.state;
        let session = Session { lut: &program.general().lut, state, inputs };
        let globals = globals(&self.globals, &self.filter)?;
        let ended = stack::catch(|| {
            let context = Ctx::<Jq>::new(&session, globals.list.clone());
            // `drain` runs on the caller's stack, as callbacks into other languages may insist on it.
            for result in Guarded::new(state, (), || program.general().id.run((context, input))) {
                let value = result.map_err(|exception| reason(exception, state))?;
                let start = out.len();
                stack::catch(|| self.printer.value(&value, out)).inspect_err(|_| out.truncate(start))??;
                drain(out)?;
            }
            Ok(())
        });
        stack::release(1);
        // jaq drops an exception here and there, where it only tests whether a filter has results.
        let dropped = state.stop.take();
        ended?.and(dropped.map_or(Ok(()), Err))
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        stack::release(0);
    }
}

#[inline]
fn globals<'g>(cell: &'g OnceCell<Globals>, filter: &Filter) -> Result<&'g Globals, MapError> {
    cell.get().map_or_else(|| stack::catch(|| cell.get_or_init(|| filter.variables.globals())), Ok)
}

fn reason(exception: Exn<'_, Val>, state: &State) -> Stop {
    state.stop.take().unwrap_or_else(|| {
        let error = exception.get_err().map(|error| error.into_val()).unwrap_or_default();
        let mut message = error.to_text();
        if let Some((end, _)) = message.char_indices().nth(MAX_MESSAGE_LEN) {
            message = ecow::eco_format!("{}...", &message[..end]);
        }
        Stop::Failed(if error.as_str().is_some() {
            message.into()
        } else {
            format!("{message} (not a string)")
        })
    })
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Error {
        match stop {
            Stop::Failed(message) => Error::data(ErrorKind::Filter, message),
            Stop::Halted(_) => Error::Usage("`halt` cannot be used in a filter for single records".into()),
            Stop::Deferred => Error::Cancelled,
            Stop::Ended(error) => error,
        }
    }
}
