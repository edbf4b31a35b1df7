//! Errors in a filter's text, with a caret.

use jsonl_pipeline::Error;

/// The characters shown on each side of the error.
const CONTEXT: usize = 60;

/// Where `part` starts in `text`, if it is a slice of it.
pub fn offset_in(text: &str, part: &str) -> Option<usize> {
    part.as_ptr().addr().checked_sub(text.as_ptr().addr()).filter(|&offset| offset <= text.len())
}

pub fn line_at(text: &str, offset: usize) -> usize {
    text[..offset].matches('\n').count() + 1
}

/// `subject` names the text, and `token` is the slice of `text` to point at.
pub fn compile_error(subject: &str, text: &str, token: &str, cause: &str) -> Error {
    let end = text.trim_end().len();
    let at = offset_in(text, token).map_or(end, |at| at.min(end));
    let before: Vec<char> = text[..at].rsplit('\n').next().unwrap_or_default().chars().collect();
    let after = text[at..].lines().next().unwrap_or_default().chars().take(CONTEXT);
    let shown = &before[before.len().saturating_sub(CONTEXT)..];
    let blanked = |character: char| if character.is_control() { ' ' } else { character };
    let excerpt: String = shown.iter().copied().chain(after).map(blanked).collect();
    Error::Usage(format!(
        "{subject} does not compile at line {}, column {}: {cause}\n    {excerpt}\n    {}^",
        line_at(text, at),
        before.len() + 1,
        " ".repeat(shown.len()),
    ))
}
