//! Records as an Arrow stream.

use super::{Output, run};
use crate::options::{Keys, OptionType};
use crate::{JSONL_OK, jsonl_diagnostics, jsonl_option, jsonl_options, jsonl_source, jsonl_status};
use jsonl_ops::Outcome;

/// List of texts: the columns of `jsonl_read_arrow`, each a key of the record or a JSON Pointer.
pub const JSONL_OPTION_ARROW_FIELD: jsonl_option = 120;
/// Flag: a key that the schema given to `jsonl_read_arrow` lacks makes a bad line, instead of being left out.
pub const JSONL_OPTION_ARROW_REFUSE_OTHER_KEYS: jsonl_option = 121;

/// Number: while it infers a schema, `jsonl_read_arrow` builds and holds a table of up to this many bytes,
/// 1 GiB by default. For a larger one, the stream reads the input again, in bounded memory.
pub const JSONL_OPTION_ARROW_MAX_HELD: jsonl_option = 122;
/// Flag: `jsonl_read_arrow` infers a map for objects with many rare keys. If the records themselves are such, their
/// rare members go to a last column, `other_members`.
pub const JSONL_OPTION_ARROW_MAPS: jsonl_option = 123;

pub(super) const KEYS: Keys = &[
    (JSONL_OPTION_ARROW_MAPS, OptionType::Flag),
    (JSONL_OPTION_ARROW_MAX_HELD, OptionType::Number),
    (JSONL_OPTION_ARROW_FIELD, OptionType::Texts),
    (JSONL_OPTION_ARROW_REFUSE_OTHER_KEYS, OptionType::Flag),
];

/// Of the Arrow C data interface.
pub struct ArrowSchema {
    _opaque: (),
}

/// Of the Arrow C stream interface.
pub struct ArrowArrayStream {
    _opaque: (),
}

/// Makes `*stream` a stream of record batches, which is yours to release. It needs the Cargo feature
/// `arrow`, and gives `JSONL_ERROR_USAGE` in a build without it.
///
/// With a NULL `schema`, this call reads all input to infer one, and reports the bad lines. Otherwise
/// `schema` is a struct of the columns, and stays yours; nothing is read yet, and a record that does not
/// fit is a bad line. The callbacks of `diagnostics` then run within `get_next`, its counts stay at zero,
/// and `get_last_error` gives what stopped the stream.
///
/// The handles may be freed at once. Buffers and the contexts of callbacks must last until the stream is
/// released. Unlike other handles, a stream that is being read has threads between calls, unless
/// `JSONL_OPTION_THREADS` is 1. Batches outlive the stream.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_read_arrow(
    source: Option<&jsonl_source>,
    schema: *const ArrowSchema,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
    stream: *mut ArrowArrayStream,
) -> jsonl_status {
    let mut made = None;
    let source = source.filter(|_| !stream.is_null());
    let status = run((source, None, options, diagnostics), Output::Optional, |job, options| {
        // SAFETY: the header asks for NULL or a valid schema.
        made = Some(unsafe { export::open(job, options, schema) }?);
        Ok(Outcome::Done)
    });
    if let (Some(made), JSONL_OK) = (made, status) {
        // SAFETY: `stream` is not NULL, and the header asks for room for the struct that this one mirrors.
        unsafe { stream.cast::<export::Stream>().write(made) };
    }
    status
}

#[cfg(feature = "arrow")]
mod export {
    use super::*;
    pub(super) use jsonl_ops::arrow::Stream;
    use jsonl_ops::arrow::{self, Inference, Table};
    use jsonl_ops::{Fields, Job};
    use jsonl_pipeline::{Pipeline, Result};
    use std::mem::take;
    use std::sync::Arc;

    /// # Safety
    /// `schema` is NULL or points to a valid `struct ArrowSchema`.
    pub(super) unsafe fn open(
        job: &mut Job<'static>,
        options: &jsonl_options,
        schema: *const ArrowSchema,
    ) -> Result<Stream> {
        if options.number(crate::JSONL_OPTION_CHUNK_SIZE).is_none() {
            let larger_chunks = job.options().clone().chunk_size(arrow::CHUNK_SIZE);
            job.pipeline().set_options(larger_chunks);
        }
        let names = options.texts(JSONL_OPTION_ARROW_FIELD);
        let fields = (!names.is_empty()).then(|| Fields::new(names.to_vec())).transpose()?;
        // SAFETY: the caller's promise.
        let (table, pipeline) = match unsafe { schema.cast::<arrow::ArrowSchema>().as_ref() } {
            None => {
                let max_held = options.size(JSONL_OPTION_ARROW_MAX_HELD).unwrap_or(arrow::MAX_HELD);
                let inference =
                    Inference::default().max_held(max_held).maps(options.flag(JSONL_OPTION_ARROW_MAPS));
                (Table::infer_with(job, fields, inference)?, Pipeline::default())
            }
            Some(schema) => {
                let refuses_other_keys = options.flag(JSONL_OPTION_ARROW_REFUSE_OTHER_KEYS);
                (
                    Table::with_schema(schema, take(job.inputs()), fields, refuses_other_keys)?,
                    take(job.pipeline()),
                )
            }
        };
        Ok(Stream::new(table.schema().clone(), Arc::new(table).batches(pipeline)))
    }
}

#[cfg(not(feature = "arrow"))]
mod export {
    use super::{ArrowSchema, jsonl_options};
    use jsonl_pipeline::{Error, Result};

    pub(super) struct Stream;

    pub(super) unsafe fn open(
        _: &mut jsonl_ops::Job<'_>,
        _: &jsonl_options,
        _: *const ArrowSchema,
    ) -> Result<Stream> {
        Err(Error::Usage("this build has no Arrow support; turn on the Cargo feature `arrow`".into()))
    }
}
