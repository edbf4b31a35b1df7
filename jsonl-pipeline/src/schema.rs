//! Makes a record that does not fit the JSON Schema a bad line.

use crate::diagnostic::Line;
use crate::{Error, ErrorKind, Options, Parser, Record, Result, Source};
#[cfg(not(feature = "schema"))]
pub(crate) use absent::JsonSchema;
#[cfg(feature = "schema")]
pub(crate) use jsonl_schema::JsonSchema;

/// Without the feature there is no schema, so all that depends on one is compiled away.
#[cfg(not(feature = "schema"))]
mod absent {
    #[derive(Clone, Debug)]
    pub(crate) enum JsonSchema {}

    impl JsonSchema {
        pub fn files(&self) -> &[std::path::PathBuf] {
            match *self {}
        }

        pub fn check(&self, _: crate::Value<'_>) -> Result<(), Violation> {
            match *self {}
        }
    }

    pub(crate) enum Violation {}

    impl Violation {
        pub fn offset(&self) -> usize {
            match *self {}
        }
    }

    impl std::fmt::Display for Violation {
        fn fmt(&self, _: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            match *self {}
        }
    }
}

/// Why a text does not fit the schema.
#[non_exhaustive]
pub struct Misfit {
    /// Where the offending value starts in the text.
    pub at: usize,
    /// Its pointer, what was expected, and what is there.
    pub message: String,
}

#[cfg(feature = "schema")]
impl From<jsonl_schema::SchemaError> for Error {
    fn from(error: jsonl_schema::SchemaError) -> Error {
        error
            .into_io_error()
            .map_or_else(|wrong| Error::Usage(wrong.to_string()), |(name, cause)| Error::io(name, cause))
    }
}

impl Misfit {
    fn in_line(self, line: Line<'_>) -> Error {
        line.error_at(self.at, ErrorKind::Schema, self.message)
    }
}

/// `value` lies in `text`.
#[inline]
fn check_in(schema: &JsonSchema, value: crate::Value<'_>, text: &[u8]) -> Result<(), Misfit> {
    let start = value.raw().as_ptr().addr() - text.as_ptr().addr();
    schema
        .check(value)
        .map_err(|violation| Misfit { at: start + violation.offset(), message: violation.to_string() })
}

#[inline(always)]
pub(crate) fn check_record(schema: Option<&JsonSchema>, record: &Record<'_>) -> Result<()> {
    let Some(schema) = schema else { return Ok(()) };
    check_in(schema, record.value(), record.bytes()).map_err(|misfit| misfit.in_line(record.into()))
}

/// Checks records that have no tape yet, such as those that a job makes of other text.
pub struct SchemaCheck {
    schema: JsonSchema,
    parser: Parser,
}

impl SchemaCheck {
    /// None unless the options have a schema.
    pub fn of(options: &Options) -> Option<SchemaCheck> {
        options.schema.clone().map(|schema| SchemaCheck { schema, parser: Parser::without_limits() })
    }

    /// Checks a line. One that holds no record passes, since that is for the job to find.
    pub fn check(&mut self, line: &[u8]) -> Result<(), Misfit> {
        self.parser.parse_one(line).map_or(Ok(()), |value| check_in(&self.schema, value, line))
    }

    /// As [`SchemaCheck::check`], with an error that makes the line a bad one.
    pub fn check_line(&mut self, line: Line<'_>) -> Result<()> {
        self.check(line.bytes()).map_err(|misfit| misfit.in_line(line))
    }
}

impl Options {
    /// Makes each record that does not fit `schema` a bad line of kind `schema`. It needs the feature `schema`.
    ///
    /// ```
    /// use jsonl_pipeline::{JsonSchema, Options, Pipeline};
    ///
    /// let schema = JsonSchema::builder().parse(r#"{"required": ["id"]}"#)?;
    /// let error = Pipeline::new(Options::new().schema(&schema)).for_each(b"{\"id\":1}\n{}\n", |_| Ok(())).unwrap_err();
    /// assert_eq!(error.to_string(), r#"<memory>:2:1: error[schema]: expected a member "id", found none"#);
    /// # Ok::<(), jsonl_pipeline::Error>(())
    /// ```
    #[cfg(feature = "schema")]
    #[must_use]
    pub fn schema(self, schema: &JsonSchema) -> Self {
        Self { schema: Some(schema.clone()), ..self }
    }

    /// Whether records are checked against a JSON Schema.
    pub fn has_schema(&self) -> bool {
        self.schema.is_some()
    }

    /// The schema's files, which no output may destroy.
    pub(crate) fn schema_files(&self) -> impl Iterator<Item = Source<'static>> {
        self.schema.iter().flat_map(JsonSchema::files).map(Source::path)
    }
}
