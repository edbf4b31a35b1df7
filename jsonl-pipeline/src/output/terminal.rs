//! Prepares output for a terminal: colours its JSON, and escapes the control characters of its data.

use super::Format;
use super::color::{Highlighter, Output};
use std::io::Write;

/// Stands before and after JSON in a text of [`Format::Custom`]. UTF-8 never has this byte.
const JSON_MARK: u8 = 0xff;

#[derive(Clone, Default)]
pub(super) struct Renderer {
    pub highlighter: Option<Highlighter>,
    pub escapes_controls: bool,
    is_in_json: bool,
    has_marks: bool,
    escaper: Escaper,
}

impl Renderer {
    pub fn changes_anything(&self) -> bool {
        self.highlighter.is_some() || self.escapes_controls
    }

    pub fn declare(&mut self, format: Format) {
        self.is_in_json = matches!(format, Format::Records | Format::Json);
    }

    pub fn json_mark(&mut self) -> Option<u8> {
        self.has_marks |= self.highlighter.is_some() && !self.is_in_json;
        self.has_marks.then_some(JSON_MARK)
    }

    /// What to write for `bytes`. Unless they are the last, a few may be held back for the next call.
    pub fn render(&mut self, bytes: &[u8], is_last: bool) -> Vec<u8> {
        let out = &mut self.escaper;
        out.is_on = self.escapes_controls;
        if let Some(highlighter) = &mut self.highlighter {
            for (index, part) in bytes.split(|&byte| self.has_marks && byte == JSON_MARK).enumerate() {
                if index > 0 {
                    highlighter.end_token(out);
                    self.is_in_json = !self.is_in_json;
                }
                if self.is_in_json { highlighter.write(part, out) } else { out.text(part) }
            }
            if is_last {
                highlighter.end_token(out);
            }
        } else {
            out.text(bytes);
        }
        out.escape_pending(is_last);
        std::mem::take(&mut out.rendered)
    }
}

/// Turns control characters into JSON escapes, but for tabs and line ends.
#[derive(Clone, Default)]
struct Escaper {
    is_on: bool,
    /// Text that is still to be escaped.
    pending: Vec<u8>,
    rendered: Vec<u8>,
}

impl Escaper {
    /// Unless the text is whole, it leaves the start of a character, or a CR, whose sequel is still to come.
    fn escape_pending(&mut self, is_whole: bool) {
        if self.pending.is_empty() {
            return;
        }
        let partial_character = self.pending.utf8_chunks().last().map_or(0, |chunk| chunk.invalid().len());
        let held = if is_whole { 0 } else { partial_character + usize::from(self.pending.ends_with(b"\r")) };
        let end = self.pending.len() - held;
        let text = String::from_utf8_lossy(&self.pending[..end]);
        for (at, character) in text.char_indices() {
            let reorders_text = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
            match character {
                '\r' if text[at..].starts_with("\r\n") => {}
                '\n' | '\t' => self.rendered.push(character as u8),
                _ if character.is_control() || reorders_text => {
                    let _ = write!(self.rendered, "\\u{:04x}", u32::from(character));
                }
                _ => self.rendered.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
        self.pending.drain(..end);
    }
}

impl Output for Escaper {
    fn text(&mut self, bytes: &[u8]) {
        if self.is_on { &mut self.pending } else { &mut self.rendered }.extend_from_slice(bytes);
    }

    fn sequence(&mut self, bytes: &[u8]) {
        self.escape_pending(true);
        self.rendered.extend_from_slice(bytes);
    }
}
