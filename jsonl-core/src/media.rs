//! The file extensions and media types of JSON Lines.

/// The extensions in use, without the dot, the most common first.
pub const EXTENSIONS: &[&str] = &["jsonl", "ndjson", "ldjson"];

/// The media types in use.
pub const MEDIA_TYPES: &[&str] =
    &["application/jsonl", "application/x-jsonl", "text/jsonl", "application/ndjson", "application/x-ndjson"];

const COMPRESSED: &[&str] = &["gz", "bz2", "zst", "xz"];

fn is_among(word: &str, words: &[&str]) -> bool {
    words.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// Whether a file name has a JSON Lines extension, in any case, alone or before a compressor's.
///
/// ```
/// assert!(jsonl_core::media::has_extension("day.NDJSON.gz"));
/// assert!(!jsonl_core::media::has_extension("jsonl.gz"));
/// ```
pub fn has_extension(file_name: &str) -> bool {
    let plain = match file_name.rsplit_once('.') {
        Some((stem, extension)) if is_among(extension, COMPRESSED) => stem,
        _ => file_name,
    };
    plain.rsplit_once('.').is_some_and(|(_, extension)| is_among(extension, EXTENSIONS))
}

/// Whether the value of a `Content-Type` header names JSON Lines. Case and parameters are ignored.
///
/// ```
/// assert!(jsonl_core::media::is_media_type("Application/X-NDJSON; charset=utf-8"));
/// assert!(!jsonl_core::media::is_media_type("application/json"));
/// ```
pub fn is_media_type(content_type: &str) -> bool {
    content_type.split(';').next().is_some_and(|name| is_among(name.trim(), MEDIA_TYPES))
}
