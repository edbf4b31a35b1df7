//! `repair` writes valid lines, the same for any chunks; leaves valid input alone; and has nothing to add later.
#![no_main]

use jsonl_core::{ParseOptions, Validator};
use jsonl_fuzz::{assert_valid_lines, knobs_and_text, run_job};
use jsonl_ops::{Outcome, repair};
use jsonl_pipeline::{Options, Source};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (knobs, text) = knobs_and_text(data);
    let settings = repair::Settings { close_truncated: knobs[0] & 1 == 1, ..Default::default() };
    let repair =
        |text: &[u8], options| run_job(Source::slice(text), options, |job| repair::run(job, &settings));
    let (output, outcome) = repair(text, Options::new());
    assert_valid_lines(&output);
    assert_eq!(repair(text, Options::new().chunk_size(knobs[1] + 1)), (output.clone(), outcome));
    assert_eq!(repair(&output, Options::new()), (output.clone(), Ok(Outcome::Done)));
    if text.ends_with(b"\n") && Validator::new(text, &ParseOptions::new().strict(true)).next().is_none() {
        assert_eq!(output, text);
    }
});
