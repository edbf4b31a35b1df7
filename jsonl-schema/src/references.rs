//! Gives `jsonschema` the local files that a `$ref` names, and nothing from a network.

use crate::SchemaError;
use crate::document::Document;
use jsonschema::{Draft, Retrieve, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

const ESCAPED_IN_A_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// The files that have been read for one schema.
pub(crate) type Loaded = Arc<Mutex<Vec<(PathBuf, Document)>>>;

pub(crate) struct LocalFiles {
    /// That of a file which names none.
    pub draft: Draft,
    /// The first schema's `$id` up to its last slash, and the folder that stands for that.
    pub home: Option<(String, PathBuf)>,
    pub loaded: Loaded,
}

pub(crate) fn uri_of(absolute: &Path) -> String {
    format!("file://{}", percent_encode(absolute.as_os_str().as_encoded_bytes(), ESCAPED_IN_A_PATH))
}

impl LocalFiles {
    fn path_of(&self, uri: &str) -> Option<PathBuf> {
        let decoded = |path: &str| PathBuf::from(&*percent_decode_str(path).decode_utf8_lossy());
        if let Some(path) = uri.strip_prefix("file://").filter(|path| path.starts_with('/')) {
            return Some(decoded(path));
        }
        let (prefix, folder) = self.home.as_ref()?;
        let below = decoded(uri.strip_prefix(prefix)?.trim_start_matches('/'));
        Some(folder.join(below)).filter(|path| path.exists())
    }
}

impl Retrieve for LocalFiles {
    fn retrieve(
        &self,
        uri: &Uri<String>,
    ) -> Result<serde_json::Value, Box<dyn std::error::Error + Send + Sync>> {
        let path = self.path_of(uri.as_str());
        let path = path.ok_or("nothing is fetched from a network; save it as a file, and refer to that")?;
        // A pipe or a device could block, or never end.
        if path.exists() && !path.is_file() {
            return Err("it is not a regular file".into());
        }
        let document = Document::read(&path).map_err(|error: SchemaError| error.to_string())?;
        let schema = document.parse()?;
        document.check(&schema, self.draft.detect(&schema))?;
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner).push((path, document));
        Ok(schema)
    }
}
