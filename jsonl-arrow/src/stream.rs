//! The Arrow C stream interface, over any iterator of batches.

use arrow_data::ArrayData;
use arrow_data::ffi::FFI_ArrowArray;
use arrow_schema::SchemaRef;
use arrow_schema::ffi::FFI_ArrowSchema;
use jsonl_pipeline::{Error, Result};
use std::ffi::{CString, c_char, c_int};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

// The same on every platform that has them.
const EIO: c_int = 5;
const EINVAL: c_int = 22;

/// `struct ArrowArrayStream`. A consumer may move it bit by bit, and clear `release` in what is left;
/// dropping one that was neither moved nor released releases it.
#[repr(C)]
pub struct Stream {
    get_schema: extern "C" fn(&mut Stream, &mut MaybeUninit<FFI_ArrowSchema>) -> c_int,
    get_next: extern "C" fn(&mut Stream, &mut MaybeUninit<FFI_ArrowArray>) -> c_int,
    get_last_error: extern "C" fn(&mut Stream) -> *const c_char,
    release: Option<extern "C" fn(&mut Stream)>,
    private_data: Option<Box<State>>,
}

struct State {
    schema: SchemaRef,
    batches: Box<dyn Iterator<Item = Result<ArrayData>> + Send>,
    /// Every later call repeats it, so that a failure is never taken for the end.
    failure: Option<(c_int, CString)>,
}

impl Stream {
    /// A stream of `batches`, whose types are those of `schema`.
    pub fn new(
        schema: SchemaRef,
        batches: impl Iterator<Item = Result<ArrayData>> + Send + 'static,
    ) -> Stream {
        let state = State { schema, batches: Box::new(batches), failure: None };
        Stream {
            get_schema,
            get_next,
            get_last_error,
            release: Some(release),
            private_data: Some(Box::new(state)),
        }
    }

    fn answer<T>(&mut self, out: &mut MaybeUninit<T>, make: impl FnOnce(&mut State) -> Result<T>) -> c_int {
        let Some(state) = self.private_data.as_deref_mut() else { return EINVAL };
        if state.failure.is_none() {
            match catch_unwind(AssertUnwindSafe(|| make(state)))
                .unwrap_or_else(|_| Err(Error::other("internal error")))
            {
                Ok(made) => _ = out.write(made),
                Err(error) => {
                    let code = match &error {
                        Error::Io { source, .. } => {
                            source.raw_os_error().filter(|_| cfg!(unix)).unwrap_or(EIO)
                        }
                        _ => EINVAL,
                    };
                    state.failure =
                        Some((code, CString::new(error.to_string().replace('\0', "?")).unwrap_or_default()));
                }
            }
        }
        state.failure.as_ref().map_or(0, |failure| failure.0)
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        if self.release.is_none() {
            // It was moved, and the state belongs to the copy.
            std::mem::forget(self.private_data.take());
        }
    }
}

extern "C" fn get_schema(stream: &mut Stream, out: &mut MaybeUninit<FFI_ArrowSchema>) -> c_int {
    stream.answer(out, |state| crate::export_schema(&state.schema))
}

extern "C" fn get_next(stream: &mut Stream, out: &mut MaybeUninit<FFI_ArrowArray>) -> c_int {
    stream.answer(out, |state| {
        let batch = state.batches.next().transpose()?;
        Ok(batch.as_ref().map_or_else(FFI_ArrowArray::empty, FFI_ArrowArray::new))
    })
}

extern "C" fn get_last_error(stream: &mut Stream) -> *const c_char {
    let failure = stream.private_data.as_ref().and_then(|state| state.failure.as_ref());
    failure.map_or(std::ptr::null(), |failure| failure.1.as_ptr())
}

extern "C" fn release(stream: &mut Stream) {
    stream.release = None;
    let _ = catch_unwind(AssertUnwindSafe(|| stream.private_data = None));
}
