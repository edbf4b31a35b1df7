//! The inputs and outputs of a task, as the package hands them over.

use crate::arguments::Given;
use crate::link::{InputStream, Link, OutputStream};
use jsonl_ops::bindings::Arguments;
use jsonl_pipeline::{Error, Result, Sink, SinkOptions, Source};
use napi::bindgen_prelude::{FromNapiValue, Uint8ArraySlice};
use napi_derive::napi;
use std::fs::File;
use std::path::Path;
use std::sync::Arc;

#[napi(object, object_to_js = false)]
pub struct Request {
    /// "read", "write", or a job's.
    pub name: String,
    /// A JSON object.
    pub options: String,
    pub inputs: Vec<Input>,
    /// The other records of a join.
    pub others: Vec<Input>,
    pub output: Option<Output>,
    pub rejects: Option<Output>,
    pub duplicates: Option<Output>,
}

#[napi(object, object_to_js = false)]
pub struct Input {
    pub name: String,
    /// For a stream, the file behind it.
    pub path: Option<String>,
    pub bytes: Option<Copied>,
    pub stream: Option<u32>,
}

#[napi(object, object_to_js = false)]
pub struct Output {
    /// For a stream, the file behind it.
    pub path: Option<String>,
    pub stream: Option<u32>,
    pub append: bool,
    pub compression: Option<String>,
}

/// The bytes of an array, which JavaScript could change or free while a thread reads them.
pub struct Copied(Vec<u8>);

impl FromNapiValue for Copied {
    #[allow(unsafe_code)]
    unsafe fn from_napi_value(env: napi::sys::napi_env, value: napi::sys::napi_value) -> napi::Result<Self> {
        // SAFETY: the caller vouches for the two handles.
        unsafe { Uint8ArraySlice::from_napi_value(env, value) }.map(|bytes| Copied(bytes.to_vec()))
    }
}

pub fn sources(inputs: Vec<Input>, given: &Given, link: &Arc<Link>) -> Result<Vec<Source<'static>>> {
    let sources = inputs.into_iter().map(|input| input.source(link));
    let Some(start) = given.number("range_start")? else { return Ok(sources.collect()) };
    let end = given.number("range_end")?.unwrap_or(u64::MAX);
    if sources.len() > 1 || end < start {
        return Err(Error::Usage(
            "the option `byte_range` needs one source, and no end before its start".into(),
        ));
    }
    Ok(sources.map(|source| source.range(start..end)).collect())
}

impl Input {
    pub fn source(self, link: &Arc<Link>) -> Source<'static> {
        let source = match (self.bytes, self.stream) {
            (Some(Copied(bytes)), _) => Source::vec(bytes),
            (_, Some(index)) => {
                let source = Source::reader(InputStream::new(link, index));
                regular_file(self.path).iter().fold(source, Source::backed_by)
            }
            _ => Source::path(self.path.unwrap_or_default()),
        };
        source.named(self.name)
    }
}

impl Output {
    pub fn open(&self, link: &Arc<Link>) -> Result<Sink<'static>> {
        let cancel = link.cancel.clone();
        let mut options = SinkOptions::new().while_waiting(move || cancel.check());
        if let Some(name) = &self.compression {
            options = options.compression(name.parse()?);
        }
        let path = self.path.as_deref().unwrap_or_default();
        match self.stream {
            Some(index) => {
                let sink = options.writer(OutputStream { link: link.clone(), index });
                Ok(regular_file(self.path.as_ref()).iter().fold(sink, Sink::backed_by))
            }
            None if self.append => options.append(path),
            None => options.create(path),
        }
    }
}

fn regular_file(path: Option<impl AsRef<Path>>) -> Option<File> {
    File::open(path.filter(|path| path.as_ref().is_file())?).ok()
}
