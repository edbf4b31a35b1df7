//! The files that a filter reads beside its inputs: variables, modules and their data.

use super::{Filter, Variables};
use crate::{Job, from_json};
use jsonl_pipeline::{Cancel, Error, Framing, Options, Pipeline, Reader, Result, Sink, Source};
use jsonl_query::{Import, Loader};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// Reads whole files, which may be compressed or UTF-16 as inputs may. The options for inputs do not apply: no part
/// of such a file is ever skipped.
#[derive(Clone)]
pub struct Files {
    options: Options,
    folders: Vec<PathBuf>,
    origin: PathBuf,
    /// The files that it and its clones have read.
    read: Arc<Mutex<Vec<PathBuf>>>,
}

impl Files {
    pub fn new(cancel: &Cancel) -> Self {
        let options = Options::new().cancel(cancel).threads(1).max_record_size(usize::MAX);
        Files { options, folders: Vec::new(), origin: PathBuf::new(), read: Arc::default() }
    }

    /// Modules are looked for in the current folder, and then in `folders`.
    #[must_use]
    pub fn searching(self, folders: &[String]) -> Self {
        Files { folders: folders.iter().filter_map(|folder| expand(folder)).collect(), ..self }
    }

    /// Names the file that the filter was read from. A `search` in the filter itself is relative to its folder.
    #[must_use]
    pub fn filter_file(self, path: impl AsRef<Path>) -> Self {
        self.note(path.as_ref());
        Files { origin: path.as_ref().parent().map(PathBuf::from).unwrap_or_default(), ..self }
    }

    /// Compiles a filter, which may import modules only if there are `folders` to look in.
    pub fn compile(&self, text: &str, variables: &Variables, folders: &[String]) -> Result<Filter> {
        match folders {
            [] => Filter::compile(text, variables),
            _ => Filter::compile_with(text, variables, self.clone().searching(folders)),
        }
    }

    /// Fails if the job's rejects would replace a file that has been read.
    pub fn protect(&self, job: &mut Job<'_>) -> Result<()> {
        let read = self.read.lock().unwrap_or_else(PoisonError::into_inner);
        job.also_reads(&read.iter().map(Source::path).collect::<Vec<_>>())
    }

    fn note(&self, path: &Path) {
        let mut read = self.read.lock().unwrap_or_else(PoisonError::into_inner);
        if !read.iter().any(|other| other == path) {
            read.push(path.into());
        }
    }

    fn source<'a>(&self, path: &Path) -> Source<'a> {
        self.note(path);
        Source::path(path)
    }
}

impl Loader for Files {
    fn find(&self, import: &Import<'_>) -> Option<PathBuf> {
        let origin = import.importer.and_then(Path::parent).unwrap_or(&self.origin);
        let searched = import.search.iter().filter_map(|folder| Some(origin.join(expand(folder)?)));
        let current = import.search.is_empty().then(PathBuf::new);
        let name = Path::new(import.name);
        let stems = [name.into(), name.join("jq/main"), name.join(name.file_name()?)];
        let folders = searched.chain(current).chain(self.folders.iter().cloned());
        let mut paths = folders.flat_map(|folder| {
            stems
                .each_ref()
                .map(|stem: &PathBuf| folder.join(format!("{}.{}", stem.display(), import.extension)))
        });
        paths.find(|path| path.is_file()).map(|path| path.canonicalize().unwrap_or(path))
    }

    fn read_text(&self, path: &Path) -> Result<String> {
        let read = || {
            let options = self.options.clone().framing(Framing::TextWithLineEnds);
            let mut reader = Reader::new(self.source(path), options)?;
            let mut text = String::new();
            while let Some(line) = reader.next_record()? {
                text += &line.as_str()?;
            }
            Ok(text)
        };
        read().map_err(as_usage)
    }

    fn read_values(&self, path: &Path) -> Result<String> {
        let mut lines = Vec::new();
        let job =
            Job::new(Pipeline::new(self.options.clone()), vec![self.source(path)], Sink::writer(&mut lines))?;
        let settings = from_json::Settings { keep_arrays: true, ..Default::default() };
        job.run(|job| from_json::run(job, &settings)).0.map_err(as_usage)?;
        Ok(format!("[{}]", String::from_utf8_lossy(&lines).trim_end().replace('\n', ",")))
    }

    fn search_list(&self) -> Vec<PathBuf> {
        self.folders.clone()
    }
}

/// None for a folder below a home that is not known.
fn expand(folder: &str) -> Option<PathBuf> {
    match folder.strip_prefix("~/") {
        Some(rest) => Some(std::env::home_dir()?.join(rest)),
        None => Some(folder.into()),
    }
}

/// A fault in such a file is one in the filter's setup, and no bad line of the input.
fn as_usage(error: Error) -> Error {
    match error {
        Error::Data(fault) => {
            // The remedies after a semicolon are options for inputs.
            let cause = fault.message.split(';').next().unwrap_or_default();
            Error::Usage(format!("{}:{}:{}: {cause}", fault.file, fault.line, fault.column))
        }
        other => other,
    }
}
