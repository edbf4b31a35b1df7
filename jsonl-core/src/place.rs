//! The path of a value from its place in the text, so that a getter need not keep one for the rare error.

use crate::Paths;
use crate::text::decoded_chars;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

enum Step<'a> {
    Index(usize),
    /// Between its quotes; None until it has been met.
    Key(Option<&'a str>),
}

/// The JSON Pointer of the value that starts at byte `at` of a valid record's text.
///
/// ```
/// assert_eq!(jsonl_core::pointer_at(r#"{"a":1,"b/c":[{}, "x"]}"#, 18), "/b~1c/1");
/// ```
pub fn pointer_at(record: &str, at: usize) -> String {
    let before = &record.as_bytes()[..at.min(record.len())];
    let mut steps = Vec::new();
    let mut index = 0;
    while let Some(byte) = before.get(index) {
        index += 1;
        match (byte, steps.last_mut()) {
            (b'[', _) => steps.push(Step::Index(0)),
            (b'{', _) => steps.push(Step::Key(None)),
            (b']' | b'}', _) => drop(steps.pop()),
            (b',', Some(Step::Index(count))) => *count += 1,
            (b',', Some(Step::Key(key))) => *key = None,
            (b'"', step) => {
                let start = index;
                while let Some(&byte) = before.get(index).filter(|&&byte| byte != b'"') {
                    index += 1 + usize::from(byte == b'\\');
                }
                if let (Some(Step::Key(key @ None)), true) = (step, index < before.len()) {
                    *key = record.get(start..index);
                }
                index += 1;
            }
            _ => {}
        }
    }
    Paths::pointer_to(steps.iter().map_while(|step| match step {
        Step::Index(index) => Some(index.to_string()),
        Step::Key(key) => key.map(|key| decoded_chars(key).collect()),
    }))
}
