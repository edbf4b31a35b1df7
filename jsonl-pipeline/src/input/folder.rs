//! A folder stands for the files below it.

use super::names::{is_left_out, natural_order};
use crate::source::Origin;
use crate::{Diagnostic, Error, ErrorKind, Result, Source};
use std::path::Path;
use walkdir::WalkDir;

/// Replaces each folder among `inputs` by its files, and returns the warnings about what it holds besides.
pub(crate) fn expand_folders(inputs: &mut Vec<Source<'_>>) -> Result<Vec<Diagnostic<'static>>> {
    let mut warnings = Vec::new();
    for (number, mut input) in std::mem::take(inputs).into_iter().enumerate() {
        input.number.get_or_insert(number);
        let about = input.as_path().filter(|_| input.is_live.is_none()).and_then(|path| path.metadata().ok());
        match (about, input.as_path()) {
            (Some(about), Some(folder)) if about.is_dir() => warnings.extend(list(&input, folder, inputs)?),
            (about, _) => {
                if let Some(about) = about {
                    input.is_live = Some(!about.is_file());
                    input.likely_len = about.is_file().then_some(about.len());
                }
                inputs.push(input);
            }
        }
    }
    Ok(warnings)
}

fn list(
    source: &Source<'_>,
    folder: &Path,
    files: &mut Vec<Source<'_>>,
) -> Result<Option<Diagnostic<'static>>> {
    if source.range.is_some() {
        return Err(Error::Usage(format!("{}: a byte range needs a file, not a folder", source.name)));
    }
    let name_of = |path: &Path| {
        let below = path.strip_prefix(folder).ok().filter(|below| !below.as_os_str().is_empty());
        below.map_or(source.name.clone(), |below| {
            Path::new(&source.name).join(below).to_string_lossy().into_owned()
        })
    };
    let entries = WalkDir::new(folder)
        .min_depth(1)
        .follow_links(true)
        .sort_by(|a, b| natural_order(a.file_name().as_encoded_bytes(), b.file_name().as_encoded_bytes()))
        .into_iter()
        .filter_entry(|entry| !is_left_out(entry.file_name().as_encoded_bytes()));
    let files_before = files.len();
    let mut special = Vec::new();
    for entry in entries {
        match entry {
            Ok(entry) if entry.file_type().is_file() => files.push(Source {
                number: source.number,
                subfolders: entry.depth() - 1,
                is_live: Some(false),
                map: source.map,
                ..Source::new(name_of(entry.path()), Origin::Path(entry.into_path()))
            }),
            Ok(entry) if entry.file_type().is_dir() => {}
            Ok(entry) => special.push(name_of(entry.path())),
            // A broken link fails before its name is looked at.
            Err(error)
                if error.depth() > 0
                    && error
                        .path()
                        .and_then(Path::file_name)
                        .is_some_and(|name| is_left_out(name.as_encoded_bytes())) => {}
            Err(error) => {
                let name = name_of(error.path().unwrap_or(folder));
                let cause = error
                    .into_io_error()
                    .unwrap_or_else(|| std::io::Error::other("the link leads to a folder above it"));
                return Err(Error::io(name, cause));
            }
        }
    }
    let message = match special.first() {
        Some(first) => {
            format!("left out {} pipe(s), socket(s) or device(s); the first is {first}", special.len())
        }
        None if files.len() == files_before => {
            "the folder has no file to read; names that start with . or _ are left out".into()
        }
        None => return Ok(None),
    };
    Ok(Some(Diagnostic {
        file: source.name.clone().into(),
        ..Diagnostic::new(ErrorKind::Input, message).warning()
    }))
}
