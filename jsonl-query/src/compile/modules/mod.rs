//! Loads the modules and the data that a filter imports. jaq's own loader is passed over: it would hand modules to
//! the compiler without their syntax having been rewritten.

mod header;
mod link;

use super::source::Source;
use crate::value::{Object, Val};
use crate::{Import, Loader, Variables, stack};
use header::{Directive, Header};
use jsonl_pipeline::{Error, Result};
use std::path::{Component, Path, PathBuf};

/// The longest chain of modules that import each other.
const MAX_DEPTH: usize = 64;

/// A filter, and all that it imports.
pub struct Modules {
    /// Each comes after those that it imports, so the filter is last.
    all: Vec<Module>,
    /// The caller's, and the imported data.
    pub variables: Variables,
}

struct Module {
    source: Source,
    /// Where the text after the directives starts.
    body: usize,
    imports: Vec<Imported>,
}

enum Imported {
    /// The definitions of the module at `index`.
    Code { index: usize, alias: Option<String> },
    /// The variable `global`, under the names `$d` and `$d::d`.
    Data { global: String, names: [String; 2] },
}

impl Modules {
    pub fn load(filter: &str, variables: &Variables, loader: Option<&dyn Loader>) -> Result<Modules> {
        let mut modules = Modules { all: Vec::new(), variables: variables.clone() };
        modules.add(Source::new(filter, None)?, loader, &[])?;
        Ok(modules)
    }

    pub fn filter_text(&self) -> &str {
        self.all.last().map_or("", |filter| &filter.source.text)
    }

    /// The stack that compiling takes.
    pub fn stack_room(&self) -> usize {
        self.all.iter().map(|module| module.source.stack_room()).sum()
    }

    /// An error at `token`, in whichever text has it.
    pub fn error(&self, token: &str, cause: &str) -> Error {
        let owner = self.all.iter().position(|module| module.source.has(token));
        self.all[owner.unwrap_or(self.all.len() - 1)].source.error(token, cause)
    }

    /// `importers` are the modules that wait for this one. Returns its index.
    fn add(&mut self, source: Source, loader: Option<&dyn Loader>, importers: &[&Path]) -> Result<usize> {
        let header = stack::with_room(source.stack_room(), || Header::parse(&source))??;
        let chain = Vec::from_iter(importers.iter().copied().chain(source.path.as_deref()));
        let mut imports = Vec::new();
        for directive in &header.directives {
            let refuse = |cause: String| source.error(&source.text[directive.offset..], &cause);
            let search = directive.search();
            let extension = if directive.is_data() { "json" } else { "jq" };
            let import = Import {
                name: &directive.name,
                extension,
                search: &search,
                importer: source.path.as_deref(),
            };
            let (path, loader) = match find(&import, loader) {
                Ok(found) => found,
                Err(_) if directive.setting("optional").is_true() => continue,
                Err(cause) => return Err(refuse(cause)),
            };
            if directive.is_data() {
                imports.push(self.add_data(directive, &path, loader)?);
                continue;
            }
            if let Some(first) = chain.iter().position(|importer| *importer == path) {
                let cycle =
                    Vec::from_iter(chain[first..].iter().chain([&&*path]).map(|path| path.to_string_lossy()));
                return Err(refuse(format!("modules import each other: {}", cycle.join(" -> "))));
            }
            if chain.len() == MAX_DEPTH {
                return Err(refuse(format!("imports are nested more than {MAX_DEPTH} deep")));
            }
            let index = match self.all.iter().position(|module| module.source.path.as_ref() == Some(&path)) {
                Some(index) => index,
                None => {
                    self.add(Source::new(&loader.read_text(&path)?, Some(path))?, Some(loader), &chain)?
                }
            };
            imports.push(Imported::Code { index, alias: directive.alias.clone() });
        }
        self.all.push(Module { source, body: header.end, imports });
        Ok(self.all.len() - 1)
    }

    fn add_data(&mut self, directive: &Directive, path: &Path, loader: &dyn Loader) -> Result<Imported> {
        let name = directive.alias.clone().unwrap_or_default();
        let global = if directive.setting("raw").is_true() {
            self.variables.add_import(&name, &Val::from(loader.read_text(path)?).to_json())
        } else {
            self.variables.add_import(&name, &loader.read_values(path)?)
        }?;
        Ok(Imported::Data { global, names: [format!("{name}::{}", &name[1..]), name] })
    }
}

/// The file, or why there is none.
fn find<'l>(
    import: &Import<'_>,
    loader: Option<&'l dyn Loader>,
) -> Result<(PathBuf, &'l dyn Loader), String> {
    let Import { name, extension, .. } = import;
    let loader =
        loader.ok_or_else(|| format!("module not found: {name}; modules need the option `library_path`"))?;
    if !Path::new(name).components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir)) {
        return Err(format!(
            "a module's name must be a relative path without `..`: {name}; name the folder with {{search: \"...\"}}"
        ));
    }
    let path = loader.find(import);
    Ok((
        path.ok_or_else(|| {
            format!("module not found: {name}; no folder that is searched has {name}.{extension}")
        })?,
        loader,
    ))
}

/// `modulemeta`: a module's metadata, with what it imports and defines.
pub fn describe_module(name: &str, loader: Option<&dyn Loader>) -> Result<Val> {
    let import = Import { name, extension: "jq", search: &[], importer: None };
    let (path, loader) =
        find(&import, loader).map_err(|_| Error::Usage(format!("module not found: {name}")))?;
    let source = Source::new(&loader.read_text(&path)?, Some(path))?;
    stack::with_room(source.stack_room(), || {
        let header = Header::parse(&source)?;
        let definitions = source.definitions(header.end)?;
        let signatures = definitions.iter().map(|own| Val::from(format!("{}/{}", own.name, own.args.len())));
        let dependencies = header.directives.iter().map(|directive| {
            let alias = directive.alias.as_ref().map(|alias| ("as", alias.trim_start_matches('$').into()));
            let rest = [("is_data", directive.is_data().into()), ("relpath", Val::from(&*directive.name))];
            extended(&directive.metadata, alias.into_iter().chain(rest))
        });
        Ok(extended(&header.metadata, [("deps", dependencies.collect()), ("defs", signatures.collect())]))
    })?
}

fn extended<'k>(metadata: &Val, members: impl IntoIterator<Item = (&'k str, Val)>) -> Val {
    let own = metadata.to_object();
    let own = own.iter().flat_map(|own| own.iter()).map(|(key, value)| (key.clone(), value.clone()));
    Object::from_iter(own.chain(members.into_iter().map(|(key, value)| (key.into(), value)))).into()
}
