//! A reader, a writer or a job, on its thread.

use crate::link::{Link, Listener, Piece};
use crate::message::Message;
use crate::request::Request;
use crate::{job, read, write};
use jsonl_pipeline::{Error, Result, Summary};
use napi::bindgen_prelude::{Either, Uint8ArraySlice};
use napi_derive::napi;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::{self, JoinHandle};

/// As much as a main thread has, for work that recurses through the deepest records.
const STACK_SIZE: usize = 8 << 20;

#[napi]
pub struct Task {
    link: Arc<Link>,
    thread: Option<JoinHandle<()>>,
}

#[napi]
impl Task {
    /// The last message says how the task has ended. By then it holds no descriptor, and no other thread.
    #[napi(constructor)]
    pub fn new(request: Request, listener: Listener) -> napi::Result<Self> {
        let link = Link::new(listener);
        let shared = link.clone();
        let serve = move || {
            let result = catch_unwind(AssertUnwindSafe(|| run(request, &shared)));
            let result = result.unwrap_or_else(|_| Err(Error::other("jsonl has panicked, which is a bug")));
            shared.notify(result.map_or_else(|error| Message::failure(&error), Message::done));
        };
        let thread = thread::Builder::new().name("jsonl".into()).stack_size(STACK_SIZE).spawn(serve)?;
        Ok(Task { link, thread: Some(thread) })
    }

    #[napi]
    pub fn push(&self, input: u32, piece: Either<String, Uint8ArraySlice<'_>>) {
        let bytes = match piece {
            Either::A(text) => text.into_bytes(),
            Either::B(bytes) => bytes.to_vec(),
        };
        self.link.push(input, Piece::Bytes(bytes));
    }

    #[napi]
    pub fn flush(&self, input: u32) {
        self.link.push(input, Piece::Flush);
    }

    #[napi]
    pub fn end(&self, input: u32, is_complete: bool) {
        self.link.push(input, if is_complete { Piece::End } else { Piece::Abort });
    }

    #[napi]
    pub fn acknowledge(&self) {
        self.link.acknowledge();
    }

    #[napi]
    pub fn cancel(&self) {
        self.link.stop();
    }

    /// For after the last message, when the thread has nothing left to do.
    #[napi]
    pub fn join(&mut self) {
        drop(self.thread.take().map(JoinHandle::join));
    }
}

/// This is how the task of a terminated worker ends.
impl Drop for Task {
    fn drop(&mut self) {
        self.link.stop();
    }
}

fn run(request: Request, link: &Arc<Link>) -> Result<Summary> {
    match request.name.as_str() {
        "read" => read::run(request, link),
        "write" => write::run(request, link),
        _ => job::run(request, link),
    }
}
