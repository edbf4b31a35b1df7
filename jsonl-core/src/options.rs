//! What counts as a good line.

use crate::Kernel;
use crate::nesting::INLINE_DEPTH;

/// The tape's offsets have 31 bits, and must reach a little past the end of a line.
pub(crate) const LARGEST_RECORD: usize = (1 << 31) - (1 << 16);

/// The rules and limits of parsing and validation.
///
/// ```
/// let options = jsonl_core::ParseOptions::new().strict(true).max_depth(64);
/// assert!(jsonl_core::check_line(b"  ", &options).is_err());
/// ```
#[derive(Clone, Copy, Debug)]
pub struct ParseOptions {
    pub(crate) strict: bool,
    pub(crate) objects_only: bool,
    pub(crate) max_depth: usize,
    pub(crate) max_record_size: usize,
    pub(crate) kernel: Kernel,
}

impl Default for ParseOptions {
    fn default() -> Self {
        ParseOptions {
            strict: false,
            objects_only: false,
            max_depth: INLINE_DEPTH,
            max_record_size: 256 << 20,
            kernel: Kernel::best(),
        }
    }
}

impl ParseOptions {
    /// The defaults: any value is a record, and blank lines and byte order marks are skipped.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes blank lines and byte order marks errors.
    #[must_use]
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Makes every record that is not an object an error.
    #[must_use]
    pub fn objects_only(self, objects_only: bool) -> Self {
        Self { objects_only, ..self }
    }

    /// The deepest nesting allowed: 1,024 by default, and at most that without the `alloc` feature.
    #[must_use]
    pub fn max_depth(self, levels: usize) -> Self {
        Self { max_depth: if cfg!(feature = "alloc") { levels } else { levels.min(INLINE_DEPTH) }, ..self }
    }

    /// The longest line allowed, without its LF: 256 MiB by default, and at most 64 KiB under 2 GiB.
    #[must_use]
    pub fn max_record_size(self, bytes: usize) -> Self {
        Self { max_record_size: bytes.min(LARGEST_RECORD), ..self }
    }

    /// Uses this kernel instead of the fastest.
    #[must_use]
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// The setting of [`ParseOptions::strict`].
    pub fn get_strict(&self) -> bool {
        self.strict
    }

    /// The limit in effect for [`ParseOptions::max_depth`].
    pub fn get_max_depth(&self) -> usize {
        self.max_depth
    }

    /// The limit in effect for [`ParseOptions::max_record_size`].
    pub fn get_max_record_size(&self) -> usize {
        self.max_record_size
    }

    /// The kernel that these options select.
    pub fn get_kernel(&self) -> Kernel {
        self.kernel
    }
}
