//! Where bytes and records go.

mod append;
mod compress;
mod replace;
mod sink;
mod writer;

pub use sink::Sink;
pub use writer::Writer;
