//! Runs filters in jq's language: the common ones straight on the tape, and all others through jaq.
//!
//! ```
//! use jsonl_ops::query::{Filter, Variables};
//!
//! let mut variables = Variables::new();
//! variables.set_json("least", "2")?;
//! let filter = Filter::compile(".[] | select(. >= $least)", &variables)?;
//! let (mut runner, mut out) = (filter.runner(), Vec::new());
//! for record in jsonl_core::Parser::new().parse(b"[1,2]\n[3]\n") {
//!     runner.run(&record?, &mut out)?;
//! }
//! assert_eq!(out, b"2\n3\n");
//! # Ok::<(), jsonl_pipeline::Error>(())
//! ```

mod builtins;
mod compile;
mod fast;
mod parallel;
mod print;
mod runner;
mod sequential;
mod session;
mod value;
mod variables;

pub use print::{Layout, Tally};
pub use runner::Runner;
pub use variables::Variables;

use crate::Job;
use compile::Program;
use jsonl_pipeline::Result;
use std::sync::Arc;

/// A compiled filter, which threads may share. Clones are cheap.
#[derive(Clone)]
pub struct Filter {
    program: Arc<Program>,
    variables: Variables,
    may_be_fast: bool,
}

impl Filter {
    /// A text that does not compile is an [`Error::Usage`](jsonl_pipeline::Error::Usage) with a caret.
    pub fn compile(text: &str, variables: &Variables) -> Result<Filter> {
        let program = Arc::new(compile::compile(text, variables)?);
        Ok(Filter { program, variables: variables.clone(), may_be_fast: true })
    }

    /// What one thread needs to run the filter.
    pub fn runner(&self) -> Runner {
        Runner::new(self.clone())
    }

    /// Whether the filter reads further inputs, writes to standard error or halts.
    pub fn is_sequential(&self) -> bool {
        self.program.needs.order
    }

    /// Whether records are tried straight on the tape first.
    #[doc(hidden)]
    pub fn has_fast_path(&self) -> bool {
        self.fast_path().is_some()
    }

    /// The same filter, run through jaq alone.
    #[doc(hidden)]
    #[must_use]
    pub fn without_fast_path(self) -> Filter {
        Filter { may_be_fast: false, ..self }
    }

    fn fast_path(&self) -> Option<&fast::Plan> {
        self.program.fast.as_deref().filter(|_| self.may_be_fast)
    }
}

/// What the job gives a filter, and how it writes the results.
#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub layout: Layout,
    /// The filter runs once, on null.
    pub null_input: bool,
    /// All records make one array.
    pub slurp: bool,
}

/// How a query came to its end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ending {
    pub tally: Tally,
    /// The exit code, if the filter halted.
    pub halt: Option<u8>,
}

pub fn run(job: &mut Job<'_>, filter: &Filter, settings: Settings) -> Result<Ending> {
    if settings.null_input || settings.slurp || filter.is_sequential() {
        sequential::run(job, filter, settings)
    } else {
        parallel::run(job, filter, settings.layout).map(|tally| Ending { tally, halt: None })
    }
}
