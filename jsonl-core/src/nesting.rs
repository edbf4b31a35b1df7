//! A stack of open containers, at one bit a level.

/// The depth that needs no allocator.
pub(crate) const INLINE_DEPTH: usize = 1024;

#[derive(Clone, Debug, Default)]
pub(crate) struct Nesting {
    depth: usize,
    inline: [u64; INLINE_DEPTH / 64],
    #[cfg(feature = "alloc")]
    deeper: alloc::vec::Vec<u64>,
}

impl Nesting {
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    #[inline]
    pub fn depth(&self) -> usize {
        self.depth
    }

    #[inline]
    fn word(&mut self, level: usize) -> &mut u64 {
        #[cfg(feature = "alloc")]
        if let Some(beyond) = level.checked_sub(INLINE_DEPTH) {
            if beyond / 64 == self.deeper.len() {
                self.deeper.push(0);
            }
            return &mut self.deeper[beyond / 64];
        }
        // Without an allocator, `ParseOptions` keeps the depth within the array.
        &mut self.inline[level % INLINE_DEPTH / 64]
    }

    #[inline]
    pub fn push(&mut self, is_object: bool) {
        let level = self.depth;
        let word = self.word(level);
        *word = *word & !(1 << (level % 64)) | u64::from(is_object) << (level % 64);
        self.depth += 1;
    }

    /// Whether the innermost container is an object.
    #[inline]
    pub fn innermost(&mut self) -> Option<bool> {
        let level = self.depth.checked_sub(1)?;
        Some(*self.word(level) >> (level % 64) & 1 == 1)
    }

    #[inline]
    pub fn pop(&mut self) -> Option<bool> {
        let is_object = self.innermost()?;
        self.depth -= 1;
        Some(is_object)
    }
}
