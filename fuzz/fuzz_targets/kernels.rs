//! Every kernel against the reference parser, and that against serde_json.
#![no_main]

use jsonl_core::{
    Finding, Kernel, Lines, ParseOptions, Parser, Validator, check_line, count_lines, is_blank,
};
use jsonl_fuzz::{knobs_and_text, rules};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (knobs, text) = knobs_and_text(data);
    // Leading spaces move the text over the boundaries of words and windows.
    let input = [&b" ".repeat((knobs[1] + 256 * knobs[2]) % 4200), text].concat().into_boxed_slice();
    let options = rules(knobs[0]);
    let lines: Vec<&[u8]> = input
        .split_inclusive(|&byte| byte == b'\n')
        .map(|line| line.strip_suffix(b"\n").unwrap_or(line))
        .collect();
    let expected: Vec<_> = (1..)
        .zip(&lines)
        .filter_map(|(number, line)| Some((number, check_line(line, &options).err()?.kind())))
        .collect();
    for line in &lines {
        let theirs = str::from_utf8(line)
            .is_ok_and(|line| serde_json::from_str::<serde::de::IgnoredAny>(line).is_ok());
        assert_eq!(check_line(line, &ParseOptions::new().strict(true).max_depth(usize::MAX)).is_ok(), theirs);
    }
    for kernel in Kernel::available() {
        let options = options.kernel(kernel);
        let errors = Validator::new(&input, &options).filter_map(|finding| match finding {
            Finding::Error(bad) => Some((bad.line(), bad.kind())),
            Finding::Warning(_) => None,
        });
        assert!(errors.eq(expected.iter().copied()));
        let mut parser = Parser::with_options(&options);
        let records = parser.parse(&input);
        assert!(
            records
                .clone()
                .filter_map(Result::err)
                .map(|bad| (bad.line(), bad.kind()))
                .eq(expected.iter().copied())
        );
        assert!(records.flatten().all(|record| record.bytes() == lines[record.line() as usize - 1]));
        assert!(Lines::with_kernel(&input, kernel).eq(lines.iter().copied()));
        assert_eq!(
            count_lines(&input, kernel).non_blank as usize,
            lines.iter().filter(|line| !is_blank(line)).count()
        );
    }
});
