//! Hands batches of records to a callback, on all cores.

use crate::boundary::{Context, guard_or};
use crate::jobs::{Output, run};
use crate::origin::Origin;
use crate::{jsonl_diagnostics, jsonl_options, jsonl_record, jsonl_source, jsonl_status};
use jsonl_ops::Outcome;
use jsonl_pipeline::job::Chunk;
use jsonl_pipeline::{Cancel, Result};
use std::ffi::{c_int, c_void};

/// The most records in a batch: few enough to be in the nearest cache when the callback reads them.
const BATCH: usize = 256;

/// Records that follow each other in one input. Later versions may add fields at the end.
#[repr(C)]
pub struct jsonl_batch {
    /// The records, in order.
    pub records: *const jsonl_record,
    /// The length of `records`; at least 1.
    pub count: usize,
    /// The thread's number, below `jsonl_thread_count`. Calls with the same number never overlap, so it can
    /// pick a thread's own state, with no lock.
    pub thread: usize,
    /// The place of the input in its source, from 0.
    pub input: usize,
}

/// Takes a batch, which lasts for the call, as do its values. Return 0 to go on, or anything else to cancel.
/// It runs on several threads at once, the caller's among them, in no particular order.
pub type jsonl_batch_fn =
    Option<unsafe extern "C" fn(context: *mut c_void, batch: *const jsonl_batch) -> c_int>;

#[derive(Default)]
struct Worker {
    origin: Origin,
}

impl Worker {
    fn visit(&mut self, chunk: &mut Chunk<'_>, take: impl Fn(&[jsonl_record]) -> Result<()>) -> Result<()> {
        let origin = &mut self.origin;
        origin.clear();
        chunk.set_result_size(0);
        let ending = chunk.for_each_record(|record| {
            if origin.records.len() == BATCH {
                take(&origin.records)?;
                origin.records.clear();
            }
            origin.add_record(&record);
            Ok(())
        });
        // The records before a bad line are still delivered.
        if origin.records.is_empty() { ending } else { take(&origin.records).and(ending) }
    }
}

/// Calls `take` with every record, in batches, on all cores. `options` and `diagnostics` may be NULL.
/// When a bad line stops it, every record before that line has been given, and some after it may have been.
/// After `take` has asked to cancel, no further call starts.
/// The file that `jsonl_value_error` gives is the input as it was added, even if that is a folder or an archive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_for_each(
    source: Option<&jsonl_source>,
    take: jsonl_batch_fn,
    context: *mut c_void,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> jsonl_status {
    let context = Context::new(context);
    let stop = Cancel::new();
    let give = |records: &[jsonl_record], thread, input| {
        stop.check()?;
        let batch = jsonl_batch { records: records.as_ptr(), count: records.len(), thread, input };
        // SAFETY: the caller gave this function and context, and the batch lasts for the call.
        if take.is_some_and(|take| unsafe { take(context.get(), &batch) } != 0) {
            stop.cancel();
        }
        stop.check()
    };
    run((source.filter(|_| take.is_some()), None, options, diagnostics), Output::Optional, |job, options| {
        let inputs = source.map_or(Ok(Vec::new()), |source| source.open(options))?;
        let names: Vec<String> = inputs.into_iter().map(|input| input.name().into()).collect();
        job.fold_chunks(
            Worker::default,
            |worker, chunk, ()| {
                let thread = chunk.thread();
                let input = chunk.input();
                worker.origin.set_file(&names[input]);
                worker.visit(chunk, |records| give(records, thread, input))
            },
            |(), _, _| Ok(()),
        )?;
        Ok(Outcome::Done)
    })
}

/// The most threads that work under `options`, which may be NULL. By default that is the cores that the
/// process may use just now; to rely on the number, set it as `JSONL_OPTION_THREADS`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_thread_count(options: Option<&jsonl_options>) -> usize {
    guard_or(1, || jsonl_options::or_defaults(options).reading().map_or(1, |options| options.thread_count()))
}
