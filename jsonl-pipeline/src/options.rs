//! How an input is read.

pub use crate::input::Encoding;
use crate::input::InputThreads;
use crate::schema::JsonSchema;
use crate::{Error, Framing, Result};
use jsonl_core::{Kernel, ParseOptions};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// What happens at a bad line. A damaged compressed stream or a failed read always stops.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnError {
    /// Deliver every record before it, then return it as the error.
    #[default]
    Stop,
    /// Report it, count it, and go on.
    Skip,
}

/// Ends runs from another thread. Clones share one state, and it cannot be reset.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<CancelState>);

#[derive(Debug, Default)]
struct CancelState {
    is_cancelled: AtomicBool,
    parent: Option<Cancel>,
}

impl Cancel {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes each run with this token return [`Error::Cancelled`] soon. It is safe in a signal handler.
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// [`Error::Cancelled`] if [`Cancel::cancel`] was called.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// A token that is cancelled with this one, and also by itself.
    pub(crate) fn child(&self) -> Cancel {
        Cancel(Arc::new(CancelState { is_cancelled: AtomicBool::new(false), parent: Some(self.clone()) }))
    }

    #[inline]
    fn is_cancelled(&self) -> bool {
        let mut tokens = std::iter::successors(Some(self), |token| token.0.parent.as_ref());
        tokens.any(|token| token.0.is_cancelled.load(Ordering::Relaxed))
    }
}

/// How an input is read. The defaults need no tuning.
///
/// ```
/// use jsonl_pipeline::{OnError, Options};
///
/// let options = Options::new().threads(4).on_error(OnError::Skip).encoding("windows-1252".parse()?);
/// # Ok::<(), jsonl_pipeline::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) parse: ParseOptions,
    pub(crate) kernel: Option<Kernel>,
    pub(crate) threads: usize,
    pub(crate) chunk_size: usize,
    pub(crate) memory: usize,
    pub(crate) on_error: OnError,
    pub(crate) encoding: Option<Encoding>,
    pub(crate) framing: Framing,
    pub(crate) prefix_key: Option<Arc<str>>,
    pub(crate) schema: Option<JsonSchema>,
    pub(crate) cancel: Cancel,
    /// Set only while an input is opened whose bytes are no text.
    pub(crate) reads_binary: bool,
    /// Set only while an input is opened by a run that may use threads.
    pub(crate) decoder_threads: Option<InputThreads>,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            parse: ParseOptions::new(),
            kernel: None,
            threads: 0,
            // With its tape and its output, a chunk of this size stays in a core's own cache.
            chunk_size: 256 << 10,
            memory: 1 << 30,
            on_error: OnError::Stop,
            encoding: None,
            framing: Framing::Lines,
            prefix_key: None,
            schema: None,
            cancel: Cancel::new(),
            reads_binary: false,
            decoder_threads: None,
        }
    }
}

impl Options {
    /// The defaults: all cores, and a stop at the first bad line.
    pub fn new() -> Self {
        Self::default()
    }

    /// The threads that work, the caller's among them; 0 means one for each core. With 1, none is started.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: threads.min(1024), ..self }
    }

    /// The bytes that a thread takes at a time, up to 1 GiB. Results never depend on it.
    #[must_use]
    pub fn chunk_size(self, bytes: usize) -> Self {
        Self { chunk_size: bytes.clamp(1, 1 << 30), ..self }
    }

    /// The bytes that a job such as a sort holds in memory: 1 GiB by default. The rest goes to unnamed files in
    /// `TMPDIR`. Results never depend on it.
    #[must_use]
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// What happens at a bad line.
    #[must_use]
    pub fn on_error(self, on_error: OnError) -> Self {
        Self { on_error, ..self }
    }

    /// The input's encoding, unless a byte order mark says otherwise. UTF-8, -16 and -32 are detected.
    #[must_use]
    pub fn encoding(self, encoding: Encoding) -> Self {
        Self { encoding: Some(encoding), ..self }
    }

    /// How records are found: by default, each line is one. Places and rejects are those of the original lines.
    #[must_use]
    pub fn framing(self, framing: Framing) -> Self {
        Self { framing, ..self }
    }

    /// Under [`Framing::Prefixed`], keeps each line's trimmed prefix as its record's first member, with this key.
    #[must_use]
    pub fn prefix_key(self, key: &str) -> Self {
        Self { prefix_key: Some(key.into()), ..self }
    }

    /// Makes blank lines, byte order marks, and UTF-16 or UTF-32 that was not asked for errors.
    #[must_use]
    pub fn strict(self, strict: bool) -> Self {
        Self { parse: self.parse.strict(strict), ..self }
    }

    /// Makes every record that is not an object a bad line.
    #[must_use]
    pub fn objects_only(self, objects_only: bool) -> Self {
        Self { parse: self.parse.objects_only(objects_only), ..self }
    }

    /// The deepest nesting allowed: 1,024 by default.
    #[must_use]
    pub fn max_depth(self, levels: usize) -> Self {
        Self { parse: self.parse.max_depth(levels), ..self }
    }

    /// The longest line allowed: 256 MiB by default, and at most 64 KiB under 2 GiB.
    #[must_use]
    pub fn max_record_size(self, bytes: usize) -> Self {
        Self { parse: self.parse.max_record_size(bytes), ..self }
    }

    /// Uses this kernel, instead of the one that `JSONL_KERNEL` names or else the fastest.
    #[must_use]
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel: Some(kernel), ..self }
    }

    /// Lets `cancel` end the run.
    #[must_use]
    pub fn cancel(self, cancel: &Cancel) -> Self {
        Self { cancel: cancel.clone(), ..self }
    }

    /// The same rules for a [`Parser`](crate::Parser) or a [`PushParser`](crate::PushParser).
    /// It fails if `JSONL_KERNEL` names no kernel that this CPU has.
    pub fn parse_options(&self) -> Result<ParseOptions> {
        if self.prefix_key.is_some() && self.framing != Framing::Prefixed {
            return Err(Error::Usage("the option `prefix_key` needs the option `framing=prefixed`".into()));
        }
        if let Some(kernel) = self.kernel {
            return Ok(self.parse.kernel(kernel));
        }
        let Some(name) = std::env::var_os("JSONL_KERNEL").filter(|name| !name.is_empty()) else {
            return Ok(self.parse);
        };
        let name = name.to_string_lossy();
        let kernel =
            Kernel::named(&name).map_err(|error| Error::Usage(format!("JSONL_KERNEL={name}: {error}")))?;
        Ok(self.parse.kernel(kernel))
    }

    /// The threads that a run uses at most.
    pub fn thread_count(&self) -> usize {
        match self.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        }
    }

    /// What happens at a bad line.
    pub fn get_on_error(&self) -> OnError {
        self.on_error
    }

    /// How records are found.
    pub fn get_framing(&self) -> Framing {
        self.framing
    }

    /// The token that ends the run.
    pub fn get_cancel(&self) -> &Cancel {
        &self.cancel
    }

    /// The bytes that a thread takes at a time.
    pub fn get_chunk_size(&self) -> usize {
        self.chunk_size
    }

    /// The bytes that a job holds in memory.
    pub fn get_memory(&self) -> usize {
        self.memory
    }

    /// A line past this length is refused before it is held whole. Shorter ones are left to the parser.
    pub(crate) fn longest_held_line(&self) -> usize {
        self.parse.get_max_record_size().max(self.chunk_size)
    }
}
