//! A compiled filter.

use crate::compile::{Program, compile};
use crate::{Loader, Runner, Variables, tape};
use jsonl_pipeline::Result;
use std::sync::Arc;

/// A compiled filter, which threads may share. Clones are cheap.
#[derive(Clone)]
pub struct Filter {
    pub(crate) program: Arc<Program>,
    pub(crate) variables: Variables,
    pub(crate) loader: Option<Arc<dyn Loader>>,
    may_use_tape: bool,
}

impl Filter {
    /// A text that does not compile is an [`Error::Usage`](jsonl_pipeline::Error::Usage) with a caret.
    pub fn compile(text: &str, variables: &Variables) -> Result<Filter> {
        Self::new(text, variables, None)
    }

    /// As [`compile`](Self::compile), for a filter that may import modules and data.
    pub fn compile_with(text: &str, variables: &Variables, loader: impl Loader + 'static) -> Result<Filter> {
        Self::new(text, variables, Some(Arc::new(loader)))
    }

    fn new(text: &str, variables: &Variables, loader: Option<Arc<dyn Loader>>) -> Result<Filter> {
        let (program, variables) = compile(text, variables, loader.as_deref())?;
        Ok(Filter { program: Arc::new(program), variables, loader, may_use_tape: true })
    }

    /// What one thread needs to run the filter.
    pub fn runner(&self) -> Runner {
        Runner::new(self.clone())
    }

    /// Whether the filter reads further inputs, gives messages or halts, and so needs [`Runner::run_stream`].
    pub fn is_sequential(&self) -> bool {
        self.program.needs.order
    }

    /// Whether records go to the tape evaluator first.
    pub fn uses_tape(&self) -> bool {
        self.tape_plan().is_some()
    }

    /// The same filter for the general evaluator alone, to compare the two.
    #[must_use]
    pub fn without_tape(self) -> Filter {
        Filter { may_use_tape: false, ..self }
    }

    #[inline]
    pub(crate) fn tape_plan(&self) -> Option<&tape::Plan> {
        self.program.tape().filter(|_| self.may_use_tape)
    }
}
