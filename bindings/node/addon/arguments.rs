//! The options of a call, which come as a JSON object with keys in camel case.

use jsonl_ops::bindings::Arguments;
use jsonl_pipeline::{Error, OnError, Options, OwnedValue, Result, Value};
use std::cell::RefCell;
use std::collections::HashSet;

pub struct Given {
    options: OwnedValue,
    /// The keys that have been asked for. Any other is a mistake.
    known: RefCell<HashSet<String>>,
}

impl Given {
    pub fn new(json: &str) -> Result<Self> {
        Ok(Given { options: OwnedValue::parse(json.as_bytes())?, known: RefCell::default() })
    }

    /// Call it once all options have been asked for, and before anything is opened.
    pub fn refuse_unknown(&self) -> Result<()> {
        let mut keys = self.options.get().members().map(|(key, _)| key.decode());
        match keys.find(|key| !self.known.borrow().contains(&**key)) {
            Some(key) => Err(Error::Usage(format!("there is no option {key:?} here"))),
            None => Ok(()),
        }
    }

    /// `options` with those that say what a good line is, and what becomes of any other.
    pub fn limits(&self, mut options: Options) -> Result<Options> {
        options = self.flag("strict")?.into_iter().fold(options, Options::strict);
        options = self.flag("objects_only")?.into_iter().fold(options, Options::objects_only);
        options = self.size("max_depth")?.into_iter().fold(options, Options::max_depth);
        options = self.size("max_record_size")?.into_iter().fold(options, Options::max_record_size);
        Ok(options.on_error(if self.flag("skips")? == Some(true) { OnError::Skip } else { OnError::Stop }))
    }

    /// `options` with all those for reading.
    pub fn reading(&self, options: Options) -> Result<Options> {
        let (file, text) = (self.text("schema_file")?, self.text("schema_text")?);
        let check_formats = self.flag("check_formats")?.unwrap_or_default();
        let file = file.as_deref().map(AsRef::as_ref);
        let mut options =
            self.limits(jsonl_ops::with_schema(options, file, text.as_deref(), check_formats)?)?;
        options = self.size("threads")?.into_iter().fold(options, Options::threads);
        options = self.size("chunk_size")?.into_iter().fold(options, Options::chunk_size);
        options = self.size("memory")?.into_iter().fold(options, Options::memory);
        options = self.parsed("encoding")?.into_iter().fold(options, Options::encoding);
        options = self.parsed("framing")?.into_iter().fold(options, Options::framing);
        Ok(self.text("prefix_key")?.as_deref().into_iter().fold(options, Options::prefix_key))
    }

    fn get<T>(&self, name: &str, kind: &str, convert: impl Fn(Value<'_>) -> Option<T>) -> Result<Option<T>> {
        let key = camel_case(name);
        let value = self.options.get().get(&key).filter(|value| !value.is_null());
        let wrong = |value: Value<'_>| {
            Error::Usage(format!("the option `{key}` must be {kind}, not {}", value.raw()))
        };
        let converted = value.map(|value| convert(value).ok_or_else(|| wrong(value))).transpose();
        self.known.borrow_mut().insert(key);
        converted
    }
}

impl Arguments for Given {
    fn flag(&self, name: &str) -> Result<Option<bool>> {
        self.get(name, "a boolean", |value| value.as_bool().ok())
    }

    fn number(&self, name: &str) -> Result<Option<u64>> {
        self.get(name, "a whole number from 0", |value| value.as_u64().ok())
    }

    fn real(&self, name: &str) -> Result<Option<f64>> {
        self.get(name, "a number", |value| value.as_f64().ok())
    }

    fn reals(&self, name: &str) -> Result<Option<Vec<f64>>> {
        self.get(name, "an array of numbers", |value| list(value, |item| item.as_f64().ok()))
    }

    fn text(&self, name: &str) -> Result<Option<String>> {
        self.get(name, "a string", text)
    }

    fn texts(&self, name: &str) -> Result<Option<Vec<String>>> {
        self.get(name, "a string or an array of them", |value| {
            text(value).map(|one| vec![one]).or_else(|| list(value, text))
        })
    }

    fn pairs(&self, name: &str) -> Result<Option<Vec<(String, String)>>> {
        self.get(name, "an object", |value| {
            let pairs = value.members().map(|(key, member)| (key.decode().into(), member.raw().into()));
            value.raw().starts_with('{').then(|| pairs.collect())
        })
    }
}

fn text(value: Value<'_>) -> Option<String> {
    value.as_str().ok().map(Into::into)
}

fn list<T>(value: Value<'_>, convert: impl Fn(Value<'_>) -> Option<T>) -> Option<Vec<T>> {
    value.raw().starts_with('[').then(|| value.elements().map(convert).collect())?
}

fn camel_case(name: &str) -> String {
    let mut words = name.split('_');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |key, word| key + &word[..1].to_uppercase() + &word[1..])
}
