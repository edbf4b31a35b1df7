//! `Parser::parse_one`, which has its own pass for short records, against `Parser::parse`.

use crate::fields::{Found, found};
use jsonl_core::*;

/// Every input of the kernels' tests comes through here too.
pub fn assert_one_record_agrees<'a>(inputs: impl Iterator<Item = &'a [u8]>, options: ParseOptions) {
    let mut scanner = Parser::with_options(&options);
    let mut parsers: Vec<_> =
        Kernel::available().map(|kernel| Parser::with_options(&options.kernel(kernel))).collect();
    for input in inputs {
        let lines: Vec<Result<Found, BadLine>> =
            scanner.parse(input).take(2).map(|line| Ok(found(*line?))).collect();
        for parser in &mut parsers {
            let one = parser.parse_one(input).map(found);
            match &lines[..] {
                [only] | [only @ Err(_), _] => assert_eq!(&one, only, "{}", input.escape_ascii()),
                _ => assert!(one.is_err(), "{}", input.escape_ascii()),
            }
        }
    }
}

#[test]
fn records_of_every_length_and_ending() {
    let mut inputs = Vec::new();
    for len in 0..530 {
        let records = [
            format!("[\"{}\",1]", "x".repeat(len)),
            format!("\"{}\"", "é\\\"".repeat(len / 4) + &"x".repeat(len % 4)),
            "7".repeat(len),
            format!("[{}0]", "[],".repeat(len / 3)),
            "[".repeat(len / 2) + &"]".repeat(len / 2),
            format!("{{\"k\":{}-0.5e+1 }}", " ".repeat(len)),
        ];
        for ending in ["", "\n", "\r\n", " \n", "\n\n", "\r\r", "\n1", "\"", "\\"] {
            inputs.extend(records.iter().map(|record| record.clone() + ending));
        }
    }
    for options in [ParseOptions::new(), ParseOptions::new().strict(true).max_depth(63).max_record_size(200)]
    {
        assert_one_record_agrees(inputs.iter().map(String::as_bytes), options);
    }
}
