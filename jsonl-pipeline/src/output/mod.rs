//! Where bytes and records go.

mod append;
mod attributes;
mod color;
#[cfg_attr(not(feature = "compression"), allow(dead_code, reason = "each format uses only a part"))]
mod compress;
mod descriptor;
mod format;
mod options;
mod replace;
mod resolve;
mod sink;
mod terminal;
mod writer;

pub use color::Palette;
pub use format::Format;
pub use options::SinkOptions;
pub(crate) use sink::Access;
pub use sink::Sink;
pub use writer::Writer;

/// The start of the names of the extended attributes that this library keeps for itself.
#[cfg(unix)]
const OWN_ATTRIBUTES: &str = "user.jsonl.";
