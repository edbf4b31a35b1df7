//! Reads and compiles a schema.

use crate::document::Document;
use crate::fuse::fuse_object_keywords;
use crate::node::Tape;
use crate::references::{Loaded, LocalFiles, uri_of};
use crate::{Compiled, JsonSchema};
use corosensei::stack::DefaultStack;
use jsonschema::error::ValidationErrorKind;
use jsonschema::{Draft, ReferencingError, ValidationError};
use std::path::Path;
use std::sync::{Arc, PoisonError};
use std::{fmt, io};

/// Compiling recurses through the schema and its references, and the caller's stack may be small.
const STACK_SIZE: usize = 32 << 20;

/// How a schema is read. One that names no draft in `$schema` is of 2020-12.
#[derive(Clone, Copy, Debug, Default)]
pub struct SchemaBuilder {
    check_formats: bool,
}

/// A schema that cannot be read, or is wrong. It displays as `FILE:LINE:COLUMN: message`.
#[derive(Debug)]
pub struct SchemaError {
    message: String,
    cause: Option<io::Error>,
}

impl SchemaBuilder {
    /// Asserts `format`, which is otherwise only a remark, in every draft.
    #[must_use]
    pub fn check_formats(self, check_formats: bool) -> Self {
        SchemaBuilder { check_formats }
    }

    /// The schema in a file. A `$ref` may name other files, from that one's folder.
    pub fn open(self, path: impl AsRef<Path>) -> Result<JsonSchema, SchemaError> {
        let path = path.as_ref();
        self.compile(&Document::read(path)?, Some(path))
    }

    /// The schema that `text` is. A `$ref` may name files, from the working folder.
    pub fn parse(self, text: &str) -> Result<JsonSchema, SchemaError> {
        self.compile(&Document::new("<schema>".into(), text.into()), None)
    }

    fn compile(self, document: &Document, path: Option<&Path>) -> Result<JsonSchema, SchemaError> {
        let stack = DefaultStack::new(STACK_SIZE)
            .map_err(|error| SchemaError::unreadable("cannot map a stack for the schema".into(), error))?;
        corosensei::on_stack(stack, || self.compile_here(document, path))
    }

    fn compile_here(self, document: &Document, path: Option<&Path>) -> Result<JsonSchema, SchemaError> {
        let schema = document.parse()?;
        let draft = Draft::default().detect(&schema);
        document.check(&schema, draft)?;
        let mut fused = schema.clone();
        if fuse_object_keywords(&mut fused)
            && let Ok(compiled) = self.build(&fused, draft, document, path)
        {
            return Ok(compiled);
        }
        self.build(&schema, draft, document, path)
    }

    fn build(
        self,
        schema: &serde_json::Value,
        draft: Draft,
        document: &Document,
        path: Option<&Path>,
    ) -> Result<JsonSchema, SchemaError> {
        let location = std::path::absolute(path.unwrap_or(Path::new("schema")))
            .map_err(|error| SchemaError::unreadable("the working folder".into(), error))?;
        let id = schema.get("$id").or(schema.get("id")).and_then(|id| id.as_str()?.rsplit_once('/'));
        let home =
            id.zip(location.parent()).map(|((prefix, _), folder)| (format!("{prefix}/"), folder.into()));
        let loaded = Loaded::default();
        let validator = jsonschema::options_for::<Tape>()
            .should_validate_formats(self.check_formats)
            .with_base_uri(uri_of(&location))
            .with_retriever(LocalFiles { draft, home, loaded: loaded.clone() })
            .build(schema);
        let loaded = std::mem::take(&mut *loaded.lock().unwrap_or_else(PoisonError::into_inner));
        let documents: Vec<&Document> =
            [document].into_iter().chain(loaded.iter().map(|file| &file.1)).collect();
        let validator = validator.map_err(|error| explain(&error, &documents))?;
        let files = path.map(|_| location).into_iter().chain(loaded.into_iter().map(|file| file.0)).collect();
        Ok(JsonSchema(Arc::new(Compiled { validator, files })))
    }
}

/// `jsonschema` says neither which document is wrong nor where a reference stands, so both are searched for.
fn explain(error: &ValidationError<'_>, documents: &[&Document]) -> SchemaError {
    let ValidationErrorKind::Referencing(cause) = error.kind() else {
        let has_it = |document: &&&Document| document.has(error.instance_path().as_str(), error.instance());
        return match documents.iter().find(has_it) {
            Some(document) => document.error_of(error),
            None => documents[0].error_at(None, &format!("{}: {error}", error.instance_path())),
        };
    };
    let last_step = |uri: &str| uri.trim_end_matches('#').rsplit('/').next().unwrap_or_default().to_owned();
    let (part, message) = match cause {
        ReferencingError::Unretrievable { uri, source } => match source.downcast_ref::<SchemaError>() {
            Some(wrong) => return SchemaError::new(wrong.to_string()),
            None => (last_step(uri), format!("{uri} cannot be read: {source}")),
        },
        ReferencingError::PointerToNowhere { pointer } => {
            (format!("#{pointer}\""), format!("#{pointer} refers to nothing"))
        }
        ReferencingError::NoSuchAnchor { anchor } => {
            (format!("#{anchor}\""), format!("#{anchor} refers to nothing"))
        }
        ReferencingError::UnknownSpecification { specification } => (
            specification.clone(),
            format!("{specification} is none of the drafts 4, 6, 7, 2019-09 and 2020-12"),
        ),
        other => ("$ref\"".into(), other.to_string()),
    };
    let found = documents.iter().find_map(|document| Some((*document, document.find(&part)?)));
    found.map_or(documents[0], |found| found.0).error_at(found.map(|found| found.1), &message)
}

impl SchemaError {
    pub(crate) fn new(message: String) -> Self {
        SchemaError { message, cause: None }
    }

    pub(crate) fn unreadable(name: String, cause: io::Error) -> Self {
        SchemaError { message: name, cause: Some(cause) }
    }

    /// The file's name and what the system said, if it could not be read; and otherwise the error itself.
    pub fn into_io_error(self) -> Result<(String, io::Error), Self> {
        match self.cause {
            Some(cause) => Ok((self.message, cause)),
            None => Err(self),
        }
    }
}

impl fmt::Display for SchemaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.cause.as_ref().map_or(Ok(()), |cause| write!(f, ": {cause}"))
    }
}

impl std::error::Error for SchemaError {}
