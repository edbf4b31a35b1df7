//! Keeps the worked example in `docs/scanner.md` true.

extern crate std;

use super::window::Mask;
use super::{Checked, Rules, Scan, TokenSink, Window};
use crate::Kernel;
use crate::kernel::Word;
use std::string::String;
use std::{format, fs};

const RECORD: &str = r#"{"id":-7, "a\"b":[true,{"c":[]}],"d":"x,y"}"#;

/// Asks for the masks of the tape, and leaves them in the window.
struct KeepMasks;

impl TokenSink for KeepMasks {
    const NEEDS_TOKENS: bool = true;

    fn take<W: Word>(&mut self, _: &mut Window, _: Checked<'_>) {}
    fn finish(&mut self, _: usize, _: bool) {}
}

fn trace(kernel: Kernel) -> String {
    let mut window = Window::new();
    let rules = Rules { max_depth: 8, stop_at_blank: false, objects_only: false };
    let input = RECORD.as_bytes();
    let clean = kernel.run(Scan { input, start: 0, rules, window: &mut window, tokens: &mut KeepMasks });
    assert_eq!((clean.end, clean.lines), (input.len(), 1));

    let row = |name: &str, mask: &Mask| {
        let marks = (0..=input.len()).map(|byte| if mask.lane(0) >> byte & 1 == 1 { '1' } else { '.' });
        format!("{name:<21}{}\n", marks.collect::<String>())
    };
    macro_rules! rows {
        ($($mask:ident),*) => { [$(row(stringify!($mask), &window.$mask)),*].concat() };
    }
    let rows = rows!(
        escaped,
        quotes,
        in_string,
        atom_starts,
        brackets,
        in_new_container,
        stack_steps,
        in_stacked_container,
        in_stacked_object,
        tokens,
        key_places,
        token_starts,
        token_ends,
        escaped_string_ends
    );
    format!("{:<21}{RECORD}$\n{rows}", "input")
}

#[test]
fn the_manual_shows_the_masks_of_every_kernel() {
    let manual = fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/scanner.md")).unwrap();
    for kernel in Kernel::available() {
        let trace = trace(kernel);
        assert!(manual.contains(&trace), "on {kernel:?}, docs/scanner.md should show:\n{trace}");
    }
}
