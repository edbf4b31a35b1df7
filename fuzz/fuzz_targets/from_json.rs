//! `from-json` writes valid lines, the same under any split, and agrees with serde_json on valid documents.
#![no_main]

use jsonl_fuzz::{assert_valid_lines, in_pieces, is_plain, knobs_and_text, run_job};
use jsonl_ops::{Outcome, from_json};
use jsonl_pipeline::{OnError, Options, Source};
use serde_json::Value as Json;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (knobs, text) = knobs_and_text(data);
    let at = [None, None, None, Some(""), Some("/a"), Some("/0"), Some("/a/b"), Some("/1/a")][knobs[3] % 8];
    let settings = from_json::Settings { keep_arrays: knobs[0] & 1 == 1, at };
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
    if at.is_some() && knobs[0] & 2 == 0 && outcome.is_ok() && is_plain(text) {
        // All that was passed over is valid too.
        let whole = from_json::Settings { keep_arrays: true, at: None };
        let text: Vec<u8> =
            text.iter().map(|&byte| if byte == 0x1e { b' ' } else { byte }).chain([b' ']).collect();
        let ran = run_job(Source::slice(&text), Options::new().max_depth(1 << 20), |job| {
            from_json::run(job, &whole)
        });
        // Only a walker takes a byte order mark straight after a number or a literal.
        assert!(ran.1.is_ok() || text.contains(&0xef), "{ran:?}");
    }
    let is_repeated = |error: &String| error.contains("is repeated");
    if let Ok(document) = serde_json::from_slice::<Json>(text) {
        // serde_json keeps only the last of a repeated key.
        if outcome.as_ref().is_err_and(is_repeated) || (at.is_some() && knobs[0] & 2 != 0) {
            return;
        }
        let Some(document) = document.pointer(at.unwrap_or("")).cloned() else {
            return assert!(output.is_empty() && outcome.is_err());
        };
        let records: Vec<Json> =
            serde_json::Deserializer::from_slice(&output).into_iter().map(Result::unwrap).collect();
        let expected =
            document.as_array().filter(|_| !settings.keep_arrays).cloned().unwrap_or(vec![document]);
        assert_eq!((records, outcome), (expected, Ok(Outcome::Done)));
    }
});
