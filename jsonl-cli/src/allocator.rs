//! Tunes the process's allocator, which a library must leave to its host. mimalloc measured no faster.

/// For a job that frees and allocates megabytes all the time. By default glibc grows a thread's heap a few pages at a
/// time and soon gives them back, which takes a tenth of such a job.
pub fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for (parameter, bytes) in [(libc::M_TOP_PAD, 64 << 20), (libc::M_MMAP_THRESHOLD, 31 << 20)] {
        // SAFETY: it takes two integers, and no other thread allocates before the job starts.
        #[allow(unsafe_code)]
        unsafe {
            libc::mallopt(parameter, bytes)
        };
    }
}
