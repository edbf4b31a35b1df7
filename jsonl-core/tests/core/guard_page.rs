//! Inputs that touch an unreadable page: a read past either end kills the test.
#![allow(unsafe_code)]

use crate::fields::assert_fields_agree;
use crate::kernels::{RICH, assert_kernels_agree};
use jsonl_core::{ParseOptions, Parser, Paths};

const PAGE: usize = 1 << 16;

fn guarded_page() -> &'static mut [u8] {
    // SAFETY: a fresh private mapping that is never unmapped; only its middle third is made accessible.
    unsafe {
        let start = libc::mmap(
            std::ptr::null_mut(),
            3 * PAGE,
            libc::PROT_NONE,
            libc::MAP_PRIVATE | libc::MAP_ANON,
            -1,
            0,
        );
        assert_ne!(start, libc::MAP_FAILED);
        assert_eq!(libc::mprotect(start.add(PAGE), PAGE, libc::PROT_READ | libc::PROT_WRITE), 0);
        std::slice::from_raw_parts_mut(start.add(PAGE).cast(), PAGE)
    }
}

#[test]
fn nothing_is_read_outside_the_input() {
    let page = guarded_page();
    let text = format!("{RICH}\n1.25\n\"a\\nb\"\n{{\"k\":7}}\n").repeat(8);
    let (paths, mut parser) = (Paths::new(["/k"]).unwrap(), Parser::new());
    for len in 0..text.len() {
        for start in [0, PAGE - len] {
            let input = &mut page[start..start + len];
            input.copy_from_slice(&text.as_bytes()[..len]);
            assert_kernels_agree(input, ParseOptions::new());
            assert_fields_agree(input, &["/k", "/é€😀é", "/0"], ParseOptions::new());
            for record in parser.parse(input).flatten() {
                let value = paths.fetch_vec(*record)[0].unwrap_or(*record);
                assert_eq!(value.as_f64().ok(), value.raw().parse().ok());
                assert_eq!(value.as_i64().ok(), value.raw().parse().ok());
                assert!(value.as_str().is_err() || value.as_str().unwrap() == "a\nb");
            }
        }
    }
}
