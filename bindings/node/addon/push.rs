//! The parser of `parse()`. It runs on JavaScript's thread, on pieces that take it microseconds.

use crate::arguments::Given;
use crate::batch::batches;
use crate::message::Message;
use jsonl_pipeline::job::Line;
use jsonl_pipeline::{BadLine, Error, ErrorKind, Options, Pipeline, Record, Result};
use napi::bindgen_prelude::Uint8ArraySlice;
use napi_derive::napi;

#[napi]
pub struct PushParser {
    parser: jsonl_pipeline::PushParser,
}

#[napi]
impl PushParser {
    #[napi(constructor)]
    pub fn new(options: String) -> napi::Result<Self> {
        let rules = || {
            let given = Given::new(&options)?;
            let rules = given.limits(Options::new())?.parse_options()?;
            given.refuse_unknown().map(|()| rules)
        };
        let rules = rules().map_err(|error| napi::Error::from_reason(error.to_string()))?;
        Ok(PushParser { parser: jsonl_pipeline::PushParser::with_options(&rules) })
    }

    /// The batches and the bad lines that the piece completes, in order.
    #[napi]
    pub fn feed(&mut self, piece: Uint8ArraySlice<'_>) -> Vec<Message> {
        messages(self.parser.feed(&piece))
    }

    #[napi]
    pub fn finish(&mut self) -> Vec<Message> {
        messages(self.parser.finish())
    }
}

fn messages<'a>(lines: impl Iterator<Item = Result<Record<'a>, BadLine<'a>>>) -> Vec<Message> {
    let (mut messages, mut valid) = (Vec::new(), Vec::new());
    let mut pipeline = Pipeline::default();
    for line in lines {
        let refused = match line {
            Ok(record) if record.is_null() => {
                let message = "null would end a stream of objects; `read` can give it";
                pipeline.refuse(Line::from(&record), Error::data(ErrorKind::Type, message))
            }
            Ok(record) => {
                valid.extend_from_slice(record.raw().as_bytes());
                valid.push(b'\n');
                continue;
            }
            Err(bad) => pipeline.report(bad.into()),
        };
        messages.extend(batches(&valid));
        valid.clear();
        if let Err(Error::Data(mut found)) = refused {
            found.file = "<stream>".into();
            messages.push(Message::diagnostic(&found));
        }
    }
    messages.extend(batches(&valid));
    messages
}
