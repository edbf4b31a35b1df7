//! Reads records as Arrow batches, with a schema that is given or inferred from the whole input.

mod batch;
mod column;
mod convert;
mod draft;
mod infer;
mod keys;
mod members;
mod misfit;
mod scalar;
mod schema;
mod shape;
mod stream;
mod time;

pub use arrow_schema::ffi::FFI_ArrowSchema as ArrowSchema;
pub use convert::Batches;
pub use infer::Survey;
pub use stream::Stream;

use crate::Fields;
use arrow_data::ArrayData;
use arrow_schema::{Schema, SchemaRef};
use jsonl_pipeline::{Error, ErrorKind, Options, Pipeline, Result, Source, Value};
use members::Members;
use std::io::{self, Seek, Write};
use std::sync::{Arc, Mutex, PoisonError};

/// A chunk makes a batch, and each batch costs its consumer something, so chunks are larger than elsewhere.
pub const CHUNK_SIZE: usize = 512 << 10;
/// The default for the `max_held` of [`Table::infer`].
pub const MAX_HELD: usize = 1 << 30;
const DEEPEST_SCHEMA: usize = 64;

/// Inputs and their schema. Its batches can be read many times, unless an input is a pipe that was not surveyed.
pub struct Table {
    schema: SchemaRef,
    fields: Option<Fields>,
    refuses_other_keys: bool,
    inputs: Vec<Input>,
    options_of_survey: Option<Options>,
    /// All batches, if the first pass could make them. The inputs are then gone.
    held: Option<Vec<ArrayData>>,
}

struct Input {
    source: Mutex<Option<Source<'static>>>,
    extent: Option<Extent>,
    /// The source is a temporary file of another's good records.
    is_copy: bool,
}

/// How much of an input the first pass saw.
#[derive(Clone, Copy, Default)]
struct Extent {
    rows: u64,
    /// Past the start of the last record.
    end: u64,
}

impl Input {
    fn new(source: Source<'static>, extent: Option<Extent>) -> Input {
        Input { source: Mutex::new(Some(source)), extent, is_copy: false }
    }

    fn surveyed(
        survey: &mut Survey,
        pipeline: &mut Pipeline<'_>,
        source: Source<'static>,
        fields: Option<&Fields>,
    ) -> Result<Input> {
        if let Some(again) = source.try_clone() {
            return Ok(Input::new(again, Some(survey.read_and_copy(pipeline, source, fields, None)?)));
        }
        let name = source.name().to_owned();
        let failed = |error: io::Error| Error::io(format!("a temporary copy of {name}"), error);
        let mut copy = tempfile::tempfile().map_err(failed)?;
        let mut keep = |records: &[u8]| copy.write_all(records).map_err(failed);
        let extent =
            Extent { end: u64::MAX, ..survey.read_and_copy(pipeline, source, fields, Some(&mut keep))? };
        copy.rewind().map_err(failed)?;
        let source = if extent.rows == 0 { Source::slice(&[]) } else { Source::file(copy) };
        Ok(Input { is_copy: true, ..Input::new(source.named(name), Some(extent)) })
    }

    fn source(&self) -> Result<Source<'static>> {
        let mut source = self.source.lock().unwrap_or_else(PoisonError::into_inner);
        let again = source.as_ref().and_then(Source::try_clone).or_else(|| source.take());
        again.ok_or_else(|| Error::Usage("the input is a stream, and has been read already".into()))
    }
}

impl Table {
    /// Reads all of `sources` for their schema, and reports their bad lines through `pipeline`.
    /// A table of up to `max_held` bytes is built on the way and held; a larger one needs a second pass.
    pub fn infer(
        pipeline: &mut Pipeline<'_>,
        sources: Vec<Source<'static>>,
        fields: Option<Fields>,
        max_held: usize,
    ) -> Result<Table> {
        let mut survey = Survey::holding(max_held);
        let surveyed = |source| Input::surveyed(&mut survey, pipeline, source, fields.as_ref());
        let inputs = sources.into_iter().map(surveyed).collect::<Result<_>>()?;
        let (schema, options_of_survey) = (Arc::new(survey.schema()?), Some(pipeline.options().clone()));
        let held = survey.into_batches(&schema);
        let inputs = if held.is_some() { Vec::new() } else { inputs };
        Table { schema, fields, refuses_other_keys: true, inputs, options_of_survey, held }.checked()
    }

    /// Reads nothing yet. With `fields`, the table has those columns of the schema, in that order.
    pub fn with_schema(
        schema: &ArrowSchema,
        sources: Vec<Source<'static>>,
        fields: Option<Fields>,
        refuses_other_keys: bool,
    ) -> Result<Table> {
        let mut schema = import_schema(schema)?;
        if let Some(fields) = &fields {
            let absent = |name| Error::Usage(format!("the schema has no column for the field {name:?}"));
            let chosen = fields.names().iter().map(|name| schema.index_of(name).map_err(|_| absent(name)));
            schema = schema.project(&chosen.collect::<Result<Vec<_>>>()?).map_err(Error::other)?;
        }
        let inputs = sources.into_iter().map(|source| Input::new(source, None)).collect();
        Table {
            schema: Arc::new(schema),
            fields,
            refuses_other_keys,
            inputs,
            options_of_survey: None,
            held: None,
        }
        .checked()
    }

    /// Sets the threads of the second pass, where the first had to make do with fewer.
    pub fn set_threads(&mut self, threads: usize) {
        self.options_of_survey = self.options_of_survey.take().map(|options| options.threads(threads));
    }

    pub fn schema(&self) -> &SchemaRef {
        &self.schema
    }

    /// Reading starts with the first batch. If the schema was inferred, the options are those of that pass,
    /// and `pipeline` should handle only progress: it would hear of the same bad lines again.
    pub fn batches(self: Arc<Self>, pipeline: Pipeline<'static>) -> Batches {
        Batches::new(self, pipeline)
    }

    fn checked(self) -> Result<Table> {
        if let Some(field) = self.schema.fields().iter().find(|field| field.name().contains('\0')) {
            return Err(Error::Usage(format!(
                "the key {:?} has a NUL, which no Arrow column's name can",
                field.name()
            )));
        }
        self.members().map(|_| self)
    }

    fn members(&self) -> Result<Members> {
        Members::new(self.schema.fields(), self.refuses_other_keys)
    }
}

pub fn export_schema(schema: &Schema) -> Result<ArrowSchema> {
    ArrowSchema::try_from(schema).map_err(Error::other)
}

fn import_schema(schema: &ArrowSchema) -> Result<Schema> {
    fn is_within(schema: &ArrowSchema, levels: usize) -> bool {
        levels > 0 && schema.children().chain(schema.dictionary()).all(|child| is_within(child, levels - 1))
    }
    let refusal = match schema.release() {
        None => "has been released".into(),
        Some(_) if schema.format() != "+s" => "must be a struct of the columns".into(),
        Some(_) if !is_within(schema, DEEPEST_SCHEMA) => {
            format!("is nested deeper than {DEEPEST_SCHEMA} levels")
        }
        Some(_) => match Schema::try_from(schema) {
            Ok(schema) => return Ok(schema),
            Err(error) => format!("cannot be read: {error}"),
        },
    };
    Err(Error::Usage(format!("the schema {refusal}")))
}

#[cold]
fn not_an_object(record: Value<'_>) -> Error {
    let message = format!(
        "a row must be an object, not of type {}; ask for the field \"\" to get whole records as one column",
        record.kind().name()
    );
    Error::data(ErrorKind::NotObject, message)
}
