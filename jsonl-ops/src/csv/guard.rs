//! The formula guard: a `'` before text that a spreadsheet would run.

/// Whether `text` gets a guard. So does text that looks guarded already, so that removing a guard is exact.
#[inline(always)]
pub(super) fn is_needed(text: &[u8]) -> bool {
    matches!(text, [b'=' | b'+' | b'-' | b'@' | b'\t' | b'\r' | b'\'', ..]) && is_formula(text)
}

fn is_formula(text: &[u8]) -> bool {
    let text = &text[text.iter().take_while(|&&byte| byte == b'\'').count()..];
    let is_number = |text: &str| !text.ends_with(char::is_alphabetic) && text.parse::<f64>().is_ok();
    matches!(text, [b'=' | b'+' | b'-' | b'@' | b'\t' | b'\r', ..])
        && !str::from_utf8(text).is_ok_and(is_number)
}

/// The length of the guard that starts `text`: 1 or 0.
#[inline(always)]
pub(super) fn len(text: &[u8]) -> usize {
    usize::from(text.starts_with(b"'") && is_formula(text))
}
