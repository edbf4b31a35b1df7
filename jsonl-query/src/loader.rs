//! How a filter gets at its modules, since this crate reads no file.

use jsonl_pipeline::Result;
use std::path::{Path, PathBuf};

/// Finds and reads what a filter imports. Give one to [`Filter::compile_with`](crate::Filter::compile_with).
pub trait Loader: Send + Sync {
    /// The file that `import` means, if there is one. One file must always get the same path.
    fn find(&self, import: &Import<'_>) -> Option<PathBuf>;

    /// The text of a file that [`find`](Self::find) gave.
    fn read_text(&self, path: &Path) -> Result<String>;

    /// The JSON values in such a file, as the text of one array.
    fn read_values(&self, path: &Path) -> Result<String>;

    /// The folders that are searched, for `get_search_list`.
    fn search_list(&self) -> Vec<PathBuf>;
}

/// What an `import`, an `include` or `modulemeta` asks for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Import<'a> {
    /// A relative path with no `..` and no extension.
    pub name: &'a str,
    /// "jq" for a module, and "json" for data.
    pub extension: &'a str,
    /// The folders that the directive's `search` names.
    pub search: &'a [String],
    /// The module that has the directive, or None for the filter itself.
    pub importer: Option<&'a Path>,
}
