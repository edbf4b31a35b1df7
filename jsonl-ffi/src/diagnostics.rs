//! What a job has to say: bad lines, progress, counts and its error. Also the way to cancel it.

use crate::boundary::{Context, guard, required};
use crate::error::{ErrorSlot, Skipped};
use crate::{JSONL_ERROR_ARGUMENT, JSONL_OK, jsonl_error, jsonl_sink, jsonl_status};
use jsonl_pipeline::{Cancel, Error, Options, Pipeline, Result, Severity, SinkOptions, Summary};
use std::ffi::{c_int, c_void};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Takes a bad line that the job goes past, or a warning; `error` lasts for the call. Return 0 to go on, or
/// anything else to cancel. It runs on the thread that called the job, in input order.
pub type jsonl_diagnostic_fn =
    Option<unsafe extern "C" fn(context: *mut c_void, error: *const jsonl_error) -> c_int>;

/// Takes the bytes read of the current input, as it is stored, and its size, or 0 if that is unknown.
/// A job that holds its records then counts through those in the same way.
/// Return 0 to go on, or anything else to cancel. It runs on the thread that called the job, after each chunk.
pub type jsonl_progress_fn =
    Option<unsafe extern "C" fn(context: *mut c_void, bytes: u64, total: u64) -> c_int>;

/// Names a count.
pub type jsonl_counter = u32;

/// Physical lines read.
pub const JSONL_COUNT_LINES: jsonl_counter = 1;
/// Lines that are not blank, good or bad.
pub const JSONL_COUNT_RECORDS: jsonl_counter = 2;
/// Bad lines.
pub const JSONL_COUNT_INVALID: jsonl_counter = 3;
/// Warnings, those past `JSONL_OPTION_MAX_WARNINGS` too.
pub const JSONL_COUNT_WARNINGS: jsonl_counter = 4;
/// Those of the bad lines that are valid records, on which a filter failed.
pub const JSONL_COUNT_FILTER_FAILURES: jsonl_counter = 5;
/// Valid records that `jsonl_dedup` or `jsonl_join` has left out.
pub const JSONL_COUNT_DROPPED: jsonl_counter = 6;

/// Takes the reports of one job at a time, and keeps the counts and the error of the last.
/// A job takes NULL if its status is all that you want.
#[derive(Default)]
pub struct jsonl_diagnostics {
    // A job only shares the handle, since another thread may cancel through it meanwhile.
    cancel: Cancel,
    state: Mutex<State>,
}

#[derive(Default)]
pub(crate) struct State {
    on_diagnostic: Option<(unsafe extern "C" fn(*mut c_void, *const jsonl_error) -> c_int, Context)>,
    on_progress: Option<(unsafe extern "C" fn(*mut c_void, u64, u64) -> c_int, Context)>,
    pub rejects: Option<jsonl_sink>,
    pub summary: Summary,
    pub query: crate::jobs::QueryCounts,
    /// What a filter has said, if that is kept.
    pub messages: String,
    pub error: ErrorSlot,
}

fn go_on_if_zero(answer: c_int) -> Result<()> {
    if answer == 0 { Ok(()) } else { Err(Error::Cancelled) }
}

impl jsonl_diagnostics {
    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How the outputs of a job with this handle are opened: its cancellation ends their waits.
    pub(crate) fn sink_options(&self) -> SinkOptions {
        let cancel = self.cancel.clone();
        SinkOptions::new().while_waiting(move || cancel.check())
    }

    /// A pipeline that reports to this handle's callbacks and rejects. It does not borrow the handle.
    pub(crate) fn pipeline(&self, options: Options, yields_skipped: bool) -> Result<Pipeline<'static>> {
        let state = self.state();
        let on_diagnostic = state.on_diagnostic;
        let mut slot = ErrorSlot::default();
        let mut pipeline = Pipeline::new(options.cancel(&self.cancel)).on_diagnostic(move |found| {
            if let Some((callback, context)) = on_diagnostic {
                // SAFETY: the caller gave this function and context, and the error lasts for the call.
                go_on_if_zero(unsafe { callback(context.get(), slot.set_diagnostic(found)) })?;
            }
            let is_yielded = yields_skipped && found.severity == Severity::Error;
            if is_yielded { Err(Error::other(Skipped(found.clone().into_owned()))) } else { Ok(()) }
        });
        if let Some((callback, context)) = state.on_progress {
            pipeline = pipeline.on_progress(move |at| {
                // SAFETY: the caller gave this function and context.
                go_on_if_zero(unsafe { callback(context.get(), at.bytes, at.total.unwrap_or(0)) })
            });
        }
        Ok(if let Some(rejects) = &state.rejects {
            pipeline.rejects(rejects.open(self.sink_options())?)
        } else {
            pipeline
        })
    }
}

fn update(diagnostics: Option<&mut jsonl_diagnostics>, change: impl FnOnce(&mut State)) -> jsonl_status {
    guard(|| required(diagnostics).map(|diagnostics| change(&mut diagnostics.state())))
}

/// Diagnostics with no callbacks.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_diagnostics_new() -> Box<jsonl_diagnostics> {
    Box::default()
}

/// Frees diagnostics.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_diagnostics_free(diagnostics: Option<Box<jsonl_diagnostics>>) {
    drop(diagnostics);
}

/// Sets the callback for bad lines and warnings; NULL removes it. Keep `context` while it is set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_diagnostics_set_callback(
    diagnostics: Option<&mut jsonl_diagnostics>,
    callback: jsonl_diagnostic_fn,
    context: *mut c_void,
) -> jsonl_status {
    update(diagnostics, |state| state.on_diagnostic = callback.zip(Some(Context::new(context))))
}

/// Sets the callback for progress; NULL removes it. Keep `context` while it is set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_diagnostics_set_progress(
    diagnostics: Option<&mut jsonl_diagnostics>,
    callback: jsonl_progress_fn,
    context: *mut c_void,
) -> jsonl_status {
    update(diagnostics, |state| state.on_progress = callback.zip(Some(Context::new(context))))
}

/// Skips bad lines and writes each to `rejects`, byte for byte; NULL ends that. The sink's settings are
/// copied, so it may be freed; if it is a memory sink, it gets the bytes.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_diagnostics_set_rejects(
    diagnostics: Option<&mut jsonl_diagnostics>,
    rejects: Option<&jsonl_sink>,
) -> jsonl_status {
    update(diagnostics, |state| state.rejects = rejects.cloned())
}

/// Makes the running job, and each later one with this handle, end with `JSONL_ERROR_CANCELLED`.
/// Any thread may call it at any time, and so may a signal handler.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_diagnostics_cancel(diagnostics: Option<&jsonl_diagnostics>) -> jsonl_status {
    diagnostics.inspect(|diagnostics| diagnostics.cancel.cancel()).map_or(JSONL_ERROR_ARGUMENT, |_| JSONL_OK)
}

/// A count of the last job.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_diagnostics_count(
    diagnostics: Option<&jsonl_diagnostics>,
    counter: jsonl_counter,
    count: Option<&mut u64>,
) -> jsonl_status {
    guard(|| {
        let State { summary, query, .. } = *required(diagnostics)?.state();
        *required(count)? = match counter {
            JSONL_COUNT_LINES => summary.lines,
            JSONL_COUNT_RECORDS => summary.records,
            JSONL_COUNT_INVALID => summary.invalid,
            JSONL_COUNT_WARNINGS => summary.warnings,
            JSONL_COUNT_FILTER_FAILURES => summary.filter_failures,
            JSONL_COUNT_DROPPED => summary.dropped,
            crate::JSONL_COUNT_RESULTS => query.results,
            crate::JSONL_COUNT_LAST_RESULT_TRUE => query.last_is_true.into(),
            crate::JSONL_COUNT_HALT_CODE => query.halt_code.into(),
            _ => return Err(JSONL_ERROR_ARGUMENT),
        };
        Ok(())
    })
}

/// Why the last job failed, or NULL if it did not. It lasts until the handle is used again or freed.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_diagnostics_error(diagnostics: Option<&jsonl_diagnostics>) -> *const jsonl_error {
    diagnostics.map_or(std::ptr::null(), |diagnostics| diagnostics.state().error.failure())
}
