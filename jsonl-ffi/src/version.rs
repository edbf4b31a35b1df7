//! What this library is, and what it runs on.

use jsonl_pipeline::Options;
use std::ffi::c_char;

/// The library's version, such as "0.1.0". The text is static.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The kernel in use by default: "avx512", "avx2", "neon" or "portable". The text is static.
/// NULL if the environment's `JSONL_KERNEL` names none that this CPU has.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_kernel() -> *const c_char {
    let name = Options::new().parse_options().map_or("", |options| options.get_kernel().name());
    let known = [c"avx512", c"avx2", c"neon", c"portable"]
        .into_iter()
        .find(|known| known.to_bytes() == name.as_bytes());
    known.map_or(std::ptr::null(), |name| name.as_ptr())
}
