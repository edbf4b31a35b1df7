//! Fields found on the masks by every kernel, against the tape.
#![no_main]

use jsonl_core::{Kernel, ParseOptions, Parser, Paths, Value};
use jsonl_fuzz::{knobs_and_text, rules, tokens};

/// Lists the pointers to all in a value, those under repeated keys too.
fn list_pointers(value: Value<'_>, pointer: String, pointers: &mut Vec<String>) {
    for (index, element) in value.elements().enumerate() {
        list_pointers(element, format!("{pointer}/{index}"), pointers);
    }
    for (key, member) in value.members() {
        let step = key.decode().replace('~', "~0").replace('/', "~1");
        list_pointers(member, format!("{pointer}/{step}"), pointers);
    }
    pointers.push(pointer);
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (knobs, text) = knobs_and_text(data);
    // Leading spaces move the text over the boundaries of words and windows.
    let input = [&b" ".repeat((knobs[1] + 256 * knobs[2]) % 4200), text].concat().into_boxed_slice();
    let options = rules(knobs[0]);

    let mut all = vec!["/a".to_owned(), "/0".to_owned()];
    for record in Parser::with_options(&ParseOptions::new().max_depth(12)).parse(text).flatten() {
        list_pointers(record.value(), String::new(), &mut all);
        all.pop();
    }
    let chosen = all.iter().cycle().skip(knobs[3] >> 2).step_by(1 + knobs[0] % 8);
    let pointers: Vec<&String> = chosen.take(1 + knobs[3] % 4).collect();
    let paths = Paths::new(&pointers).unwrap();

    let mut whole = Parser::with_options(&options);
    let records = whole.parse(&input);
    for kernel in Kernel::available() {
        let mut parser = Parser::with_options(&options.kernel(kernel));
        let mut rows = parser.parse_fields(&input, &paths);
        assert_eq!(rows.line_count(), records.line_count());
        for record in records.clone() {
            let row = rows.next().unwrap();
            assert_eq!(
                row.map(|row| (row.line(), row.offset(), row.bytes())),
                record.map(|record| (record.line(), record.offset(), record.bytes()))
            );
            if let (Ok(row), Ok(record)) = (row, record) {
                let expected = pointers.iter().map(|pointer| record.pointer(pointer).map(tokens));
                assert!(row.values().map(|value| value.map(tokens)).eq(expected));
            }
        }
        assert!(rows.next().is_none());
    }
});
