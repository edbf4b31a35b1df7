//! `from-json` writes valid lines, the same under any split, and agrees with serde_json on valid documents.
#![no_main]

use jsonl_fuzz::{assert_valid_lines, in_pieces, is_plain, knobs_and_text, run_job};
use jsonl_ops::{Outcome, from_json};
use jsonl_pipeline::{OnError, Options, Source};
use serde_json::Value as Json;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (knobs, text) = knobs_and_text(data);
    let settings = from_json::Settings { keep_arrays: knobs[0] & 1 == 1 };
    let options = Options::new().on_error(if knobs[0] & 2 == 0 { OnError::Stop } else { OnError::Skip });
    let convert = |source, options| run_job(source, options, |job| from_json::run(job, &settings));
    let (output, outcome) = convert(Source::slice(text), options.clone());
    assert_valid_lines(&output);
    if is_plain(text) && !text.iter().take(2).any(|&byte| byte == 0) {
        assert_eq!(
            convert(in_pieces(text, knobs[1] + 1), options.chunk_size(knobs[2] + 1)),
            (output.clone(), outcome.clone())
        );
    }
    if let Ok(document) = serde_json::from_slice::<Json>(text) {
        let records: Vec<Json> =
            serde_json::Deserializer::from_slice(&output).into_iter().map(Result::unwrap).collect();
        let expected =
            document.as_array().filter(|_| !settings.keep_arrays).cloned().unwrap_or(vec![document]);
        assert_eq!((records, outcome), (expected, Ok(Outcome::Done)));
    }
});
