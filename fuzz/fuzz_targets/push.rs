//! The push parser under any split gives what one parse gives.
#![no_main]

use jsonl_core::{Parser, PushParser};
use jsonl_fuzz::{knobs_and_text, rules, seen};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (knobs, text) = knobs_and_text(data);
    let options = rules(knobs[0]);
    let (mut parser, mut found, mut rest) = (PushParser::with_options(&options), Vec::new(), text);
    for size in [knobs[1], knobs[2], knobs[3] + 1].into_iter().cycle() {
        let (piece, after) = rest.split_at(size.min(rest.len()));
        // A piece of its own, so that a read past it is caught.
        found.extend(parser.feed(&Box::<[u8]>::from(piece)).map(seen));
        rest = after;
        if rest.is_empty() {
            break;
        }
    }
    found.extend(parser.finish().map(seen));
    assert_eq!(found, Parser::with_options(&options).parse(text).map(seen).collect::<Vec<_>>());
});
