//! Inputs and their schema.

use crate::members::Members;
use crate::{ArrowSchema, Batches, Inference, Survey};
use arrow_data::ArrayData;
use arrow_schema::{Schema, SchemaRef};
use jsonl_pipeline::job::{Fields, Job, Replay};
use jsonl_pipeline::{Error, ErrorKind, Options, Pipeline, Result, Source};
use std::sync::{Arc, Mutex, PoisonError};

/// A chunk makes a batch, and each batch costs its consumer something, so chunks are larger than elsewhere.
pub const CHUNK_SIZE: usize = 512 << 10;
/// The default for the `max_held` of [`Table::infer`].
pub const MAX_HELD: usize = 1 << 30;
const DEEPEST_SCHEMA: usize = 64;

/// Inputs and their schema. Its batches can be read many times, unless an input is a pipe that was not surveyed.
pub struct Table {
    schema: SchemaRef,
    pub(crate) fields: Option<Fields>,
    refuses_other_keys: bool,
    inputs: Mutex<Inputs>,
    /// All batches, if the first pass could make them. The inputs are then gone.
    pub(crate) held: Option<Vec<ArrayData>>,
}

enum Inputs {
    /// None for a pipe that has been read.
    Unread(Vec<Option<Source<'static>>>),
    /// With the options of the first pass.
    Surveyed(Vec<Replay<'static>>, Options),
}

impl Table {
    /// Reads all inputs of `job` for their schema, and reports their bad lines, and the columns that are JSON text.
    /// A table of up to `max_held` bytes is built on the way and held; a larger one needs a second pass.
    pub fn infer(job: &mut Job<'static>, fields: Option<Fields>, max_held: usize) -> Result<Table> {
        Self::infer_with(job, fields, Inference::default().max_held(max_held))
    }

    /// As [`Table::infer`], with further choices.
    pub fn infer_with(job: &mut Job<'static>, fields: Option<Fields>, inference: Inference) -> Result<Table> {
        let mut survey = Survey::new(inference);
        let first_pass = survey.read_to_replay(job, fields.as_ref())?;
        let replays = first_pass.stop.map_or(Ok(first_pass.inputs), Err)?;
        let mut typing = survey.typing();
        let schema = Arc::new(survey.schema_by(&mut typing)?.0);
        survey.warn_of_columns(job, &schema, &typing, ErrorKind::Type)?;
        let held = survey.into_batches(&schema);
        let inputs =
            Inputs::Surveyed(if held.is_some() { Vec::new() } else { replays }, job.options().clone());
        Table { schema, fields, refuses_other_keys: true, inputs: Mutex::new(inputs), held }.checked()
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
        let inputs = Mutex::new(Inputs::Unread(sources.into_iter().map(Some).collect()));
        Table { schema: Arc::new(schema), fields, refuses_other_keys, inputs, held: None }.checked()
    }

    /// Sets the threads of the second pass, where the first had to make do with fewer.
    pub fn set_threads(&mut self, threads: usize) {
        if let Inputs::Surveyed(_, options) = self.inputs.get_mut().unwrap_or_else(PoisonError::into_inner) {
            *options = options.clone().threads(threads);
        }
    }

    /// The columns and their types.
    pub fn schema(&self) -> &SchemaRef {
        &self.schema
    }

    /// Reading starts with the first batch. If the schema was inferred, the options are those of that pass,
    /// and no bad line is reported again.
    pub fn batches(self: Arc<Self>, pipeline: Pipeline<'static>) -> Batches {
        Batches::new(self, pipeline)
    }

    /// The inputs for one pass, with `pipeline` made ready for them.
    pub(crate) fn sources(&self, pipeline: &mut Pipeline<'_>) -> Result<Vec<Source<'static>>> {
        match &mut *self.inputs.lock().unwrap_or_else(PoisonError::into_inner) {
            Inputs::Surveyed(replays, options) => {
                pipeline.set_options(options.clone());
                Ok(replays.iter().filter_map(Replay::source).collect())
            }
            Inputs::Unread(sources) => {
                let again =
                    sources.iter_mut().map(|source| source.as_ref()?.try_clone().or_else(|| source.take()));
                let spent = || Error::Usage("the input is a stream, and has been read already".into());
                again.collect::<Option<_>>().ok_or_else(spent)
            }
        }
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

    pub(crate) fn members(&self) -> Result<Members> {
        Members::new(self.schema.fields(), self.refuses_other_keys)
    }
}

/// The schema in the form of the C data interface.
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
