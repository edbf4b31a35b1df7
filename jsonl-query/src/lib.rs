//! Runs filters in jq's language on parsed records. It does no I/O and starts no thread.
//!
//! ```
//! use jsonl_query::{Filter, Variables};
//!
//! let mut variables = Variables::new();
//! variables.set_json("least", "2")?;
//! let filter = Filter::compile(".[] | select(. >= $least)", &variables)?;
//! let mut runner = filter.runner();
//! let mut out = Vec::new();
//! for record in jsonl_core::Parser::new().parse(b"[1,2]\n[3]\n") {
//!     runner.run(&record?, &mut out)?;
//! }
//! assert_eq!(out, b"2\n3\n");
//! # Ok::<(), jsonl_pipeline::Error>(())
//! ```
//!
//! There are two evaluators, which give the same bytes. The tape evaluator runs the common filters on the
//! parser's tape. The general evaluator, which is [jaq](https://docs.rs/jaq-core) on this crate's values and
//! builtins, runs the rest, and gives every error message.
#![forbid(unsafe_code)]

mod builtins;
mod compile;
mod filter;
mod hints;
mod loader;
mod print;
mod projection;
mod recursion;
mod rows;
mod runner;
mod session;
mod stack;
mod stream;
mod tape;
mod value;
mod variables;

pub use filter::Filter;
pub use loader::{Import, Loader};
pub use print::{Layout, Tally};
pub use projection::{Expression, Projection, Projector};
pub use runner::Runner;
pub use stream::{InputMode, Stream};
pub use value::{write_json, write_key};
pub use variables::Variables;
