//! Where bytes and records go.

mod append;
mod attributes;
mod compress;
mod descriptor;
mod format;
mod options;
mod replace;
mod resolve;
mod sink;
mod writer;

pub use format::Format;
pub use options::SinkOptions;
pub(crate) use sink::Access;
pub use sink::Sink;
pub use writer::Writer;

/// The start of the names of the extended attributes that this library keeps for itself.
#[cfg(unix)]
const OWN_ATTRIBUTES: &str = "user.jsonl.";
