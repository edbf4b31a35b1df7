//! Sets options by their keys, which are the common ones and those of every job.

use crate::boundary::{self, Checked, guard, required};
use crate::options::{COMMON_KEYS, OptionType};
use crate::{JSONL_ERROR_ARGUMENT, jobs, jsonl_option, jsonl_options, jsonl_status};
use std::ffi::c_char;

fn type_of(key: jsonl_option) -> Checked<OptionType> {
    let mut known = COMMON_KEYS.iter().chain(jobs::KEYS.iter().copied().flatten());
    required(known.find(|known| known.0 == key).map(|known| known.1))
}

/// Sets a flag or a number.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_options_set(
    options: Option<&mut jsonl_options>,
    key: jsonl_option,
    value: u64,
) -> jsonl_status {
    guard(|| match (type_of(key)?, value) {
        (OptionType::Number, _) | (OptionType::Flag, 0 | 1) => {
            required(options)?.changing(key).numbers.insert(key, value);
            Ok(())
        }
        _ => Err(JSONL_ERROR_ARGUMENT),
    })
}

/// Sets a text, or adds one to a list. The text is copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_options_set_text(
    options: Option<&mut jsonl_options>,
    key: jsonl_option,
    text: *const c_char,
) -> jsonl_status {
    guard(|| {
        // SAFETY: the header asks for text that ends with NUL.
        let text = boundary::utf8(unsafe { boundary::c_text(text) }?)?.to_owned();
        let texts = &mut required(options)?.changing(key).texts;
        match type_of(key)? {
            OptionType::Text => drop(texts.insert(key, vec![text])),
            OptionType::Texts => texts.entry(key).or_default().push(text),
            OptionType::Flag | OptionType::Number => return Err(JSONL_ERROR_ARGUMENT),
        }
        Ok(())
    })
}
