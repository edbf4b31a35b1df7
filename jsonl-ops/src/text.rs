//! What the jobs that read other text than JSON Lines have in common.

pub(crate) use jsonl_core::BOM;

pub(crate) const INVALID_UTF8: &str = "these bytes are not valid UTF-8; name the input's encoding, such as windows-1252, with the option `encoding`";
/// The bytes of something past the size limit that its error quotes.
pub(crate) const QUOTED_LEN: usize = 256;

pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n')
}

/// The length of the Markdown code fence, with its language, that starts `text`; or 0.
pub(crate) fn fence_len(text: &[u8]) -> usize {
    let language = |rest: &[u8]| rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
    text.strip_prefix(b"```").map_or(0, |rest| 3 + language(rest))
}
