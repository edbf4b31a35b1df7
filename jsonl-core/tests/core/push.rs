//! The push parser gives what one parse of the whole input gives.

use crate::generate::{self, config};
use crate::kernels::{expected, outcome};
use jsonl_core::{ParseOptions, PushParser};
use proptest::prelude::*;

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn any_split_gives_the_same_lines(
        input in generate::input(),
        sizes in prop::collection::vec(prop_oneof![1..4usize, 1..900usize], 1..8),
        limit in prop_oneof![Just(1 << 20), 0..400usize],
    ) {
        let options = ParseOptions::new().max_record_size(limit);
        let (mut parser, mut found, mut rest) = (PushParser::with_options(&options), Vec::new(), &input[..]);
        for size in sizes.iter().cycle() {
            let (piece, after) = rest.split_at(rest.len().min(*size));
            found.extend(parser.feed(piece).map(outcome));
            rest = after;
            if rest.is_empty() {
                break;
            }
        }
        found.extend(parser.finish().map(outcome));
        prop_assert_eq!(found, expected(&input, &options));
    }
}
