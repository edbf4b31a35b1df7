//! Turns JSON into the text that is shown and searched.

use super::search::Pattern;
use crate::abi::Parser;
use crate::terminal::visible;
use std::borrow::Cow;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The characters that are shown before a match that would be out of sight.
const MATCH_CONTEXT: usize = 8;

/// `json` with the escapes of its strings decoded. It may end anywhere after `wanted_len` bytes.
pub fn decoded<'j>(json: &'j str, wanted_len: usize, parser: &mut Parser) -> Cow<'j, str> {
    if !json.contains('\\') {
        return json.into();
    }
    let mut out = String::new();
    let mut rest = json;
    while out.len() < wanted_len
        && let Some(start) = rest.find('"')
    {
        let mut is_escaped = false;
        let is_end = |byte: u8| {
            let was_escaped = is_escaped;
            is_escaped = !was_escaped && byte == b'\\';
            !was_escaped && byte == b'"'
        };
        let Some(len) = rest[start + 1..].bytes().position(is_end) else { break };
        let (before, string) = rest[..start + len + 2].split_at(start);
        match string.contains('\\').then(|| parser.string(string)).flatten() {
            Some(text) => out.extend([before, "\"", &text, "\""]),
            None => out.extend([before, string]),
        }
        rest = &rest[start + len + 2..];
    }
    if out.len() < wanted_len {
        out.push_str(rest);
    }
    out.into()
}

/// As `decoded`, and a string loses its quotes.
pub fn unquoted<'j>(json: &'j str, wanted_len: usize, parser: &mut Parser) -> Cow<'j, str> {
    match json.starts_with('"').then(|| parser.string(json)).flatten() {
        Some(text) => text.into(),
        None => decoded(json, wanted_len, parser),
    }
}

/// The bytes of a text that `excerpt` may look at.
pub fn needed_len(width: usize, pattern: Option<&Pattern>) -> usize {
    if pattern.is_some() { usize::MAX } else { 16 * (width + 1) }
}

/// As `clipped`, but it starts near the first match if that would be out of sight.
pub fn excerpt(text: &str, width: usize, pattern: Option<&Pattern>) -> String {
    let shown = clipped(text, width);
    let hidden = pattern.filter(|pattern| shown.ends_with('…') && !pattern.is_in(&shown));
    let Some(found) = hidden.and_then(|pattern| pattern.first_in(text)) else { return shown };
    match text[..found].char_indices().rev().nth(MATCH_CONTEXT.min(width / 4)) {
        Some((start, _)) if start > 0 => format!("…{}", clipped(&text[start..], width.saturating_sub(1))),
        _ => shown,
    }
}

/// `text` made safe for a terminal, and truncated to `width` with an ellipsis.
pub fn clipped(text: &str, width: usize) -> String {
    let mut shown = String::new();
    let mut used = 0;
    // Only as much is looked at as could be shown, combining marks included.
    let start: String = text.chars().take(4 * width + 1).collect();
    let safe = visible(&start.replace('\n', "\\n").replace('\r', "\\r").replace('\t', "\\t"));
    if start.len() == text.len() && safe.width() <= width {
        return safe;
    }
    for character in safe.chars() {
        used += character.width().unwrap_or(0);
        if used >= width {
            break;
        }
        shown.push(character);
    }
    shown + "…"
}

/// As `clipped`, but it keeps the end, which is what tells paths apart.
pub fn clipped_path(path: &str, width: usize) -> String {
    let safe = visible(path);
    if safe.width() <= width {
        return safe;
    }
    let mut ends = safe.char_indices().map(|(start, _)| &safe[start..]);
    format!("…{}", ends.find(|end| end.width() < width).unwrap_or_default())
}

pub fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

/// The lines of `text`, made safe for a terminal and broken to fit `width`, after a space where there is one.
pub fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.lines() {
        let mut line = String::new();
        let mut used = 0;
        for character in visible(&paragraph.replace('\t', "    ")).chars() {
            let character_width = character.width().unwrap_or(0);
            if used + character_width > width && used > 0 {
                let word = line.split_off(line.rfind(' ').map_or(line.len(), |space| space + 1));
                lines.push(std::mem::replace(&mut line, word));
                used = line.width();
            }
            line.push(character);
            used += character_width;
        }
        lines.push(line);
    }
    lines
}
