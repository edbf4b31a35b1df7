//! Without its feature, the Arrow entry point is there and says so. `arrow_stream.c` tests the rest.
#![cfg(not(feature = "arrow"))]
#![allow(unsafe_code)]

use jsonl::*;

#[test]
fn a_build_without_arrow_gives_a_usage_error() {
    let (source, mut stream) = (jsonl_source_new(), [0usize; 5]);
    // SAFETY: the schema may be NULL, and `stream` has the size of an ArrowArrayStream.
    let status =
        unsafe { jsonl_read_arrow(Some(&source), std::ptr::null(), None, None, stream.as_mut_ptr().cast()) };
    assert_eq!((status, stream), (JSONL_ERROR_USAGE, [0; 5]));
}
