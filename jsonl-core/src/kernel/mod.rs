//! Chooses, at run time, the instruction set that the scanner runs on.
#![allow(unsafe_code)]

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx2;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx512;
#[cfg(feature = "alloc")]
pub(crate) mod copy;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;
mod portable;
#[cfg(feature = "alloc")]
pub(crate) mod unescape;
mod word;

use core::fmt;
pub(crate) use word::{Word, bit_plane};

/// Work that is written once and compiled for each kernel.
///
/// `run` and all that it calls with `W` must be `#[inline(always)]` and free of closures: only code
/// inlined into a kernel's entry point gets that kernel's instructions.
pub(crate) trait Task {
    type Output;
    fn run<W: Word>(self) -> Self::Output;
}

/// An implementation of the scanner that this CPU can run. All kernels give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(Isa);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Isa {
    Avx512,
    Avx2,
    Neon,
    Portable,
}

const FASTEST_FIRST: [Isa; 4] = [Isa::Avx512, Isa::Avx2, Isa::Neon, Isa::Portable];

impl Isa {
    fn name(self) -> &'static str {
        match self {
            Isa::Avx512 => "avx512",
            Isa::Avx2 => "avx2",
            Isa::Neon => "neon",
            Isa::Portable => "portable",
        }
    }

    fn is_supported(self) -> bool {
        match self {
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Isa::Avx512 => avx512::is_supported(),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Isa::Avx2 => avx2::is_supported(),
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
            Isa::Neon => true,
            other => other == Isa::Portable,
        }
    }
}

impl Kernel {
    /// The fastest kernel for this CPU.
    pub fn best() -> Kernel {
        Kernel::available().next().unwrap_or(Kernel(Isa::Portable))
    }

    /// Every kernel that this CPU can run, fastest first.
    pub fn available() -> impl Iterator<Item = Kernel> {
        FASTEST_FIRST.into_iter().filter(|isa| isa.is_supported()).map(Kernel)
    }

    /// The kernel called `avx512`, `avx2`, `neon` or `portable`.
    pub fn named(name: &str) -> Result<Kernel, KernelError> {
        let isa = FASTEST_FIRST.into_iter().find(|isa| isa.name() == name).ok_or(KernelError::Unknown)?;
        if isa.is_supported() { Ok(Kernel(isa)) } else { Err(KernelError::Unsupported) }
    }

    /// The name that [`Kernel::named`] takes.
    pub fn name(self) -> &'static str {
        self.0.name()
    }

    #[inline]
    pub(crate) fn run<T: Task>(self, task: T) -> T::Output {
        match self.0 {
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            // SAFETY: a `Kernel` is only made after `is_supported` has found its CPU features.
            Isa::Avx512 => unsafe { avx512::run(task) },
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            // SAFETY: as above.
            Isa::Avx2 => unsafe { avx2::run(task) },
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
            Isa::Neon => neon::run(task),
            _ => portable::run(task),
        }
    }
}

/// Why [`Kernel::named`] failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KernelError {
    /// No kernel has this name.
    Unknown,
    /// This CPU lacks the kernel's instructions.
    Unsupported,
}

impl fmt::Display for KernelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            KernelError::Unknown => "no such kernel; the kernels are avx512, avx2, neon and portable",
            KernelError::Unsupported => "this CPU lacks the instructions of that kernel",
        })
    }
}

impl core::error::Error for KernelError {}
