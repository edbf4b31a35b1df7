//! What the bindings to dynamic languages share. It may change in any release.

mod jobs;
mod selection;

pub use jobs::{Arguments, Extras, job_named};
pub use selection::{ChunkLines, Selection};
