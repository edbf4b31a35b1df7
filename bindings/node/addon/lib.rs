//! The native half of the npm package. `src/native.ts` describes it for the other half.
//!
//! Each reader, writer and job is a `Task` on a thread of its own, since one that waits for a stream would hold a
//! thread of libuv's small pool. JavaScript's thread only copies bytes, and parses the text of batches.

mod arguments;
mod batch;
mod job;
mod link;
mod message;
mod push;
mod read;
mod request;
mod task;
mod write;
