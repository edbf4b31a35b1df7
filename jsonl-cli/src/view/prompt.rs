//! The line in which a search, a line number or a filter is typed.

use ratatui::crossterm::event::KeyCode;

#[derive(Clone, Copy, PartialEq)]
pub enum Ask {
    Search,
    Line,
    Filter,
}

pub struct Prompt {
    pub ask: Ask,
    pub text: String,
    /// A byte offset in `text`.
    pub cursor: usize,
}

impl Prompt {
    pub fn new(ask: Ask, text: String) -> Prompt {
        Prompt { ask, cursor: text.len(), text }
    }

    /// Takes the editing keys of a shell.
    pub fn edit(&mut self, code: KeyCode, is_control: bool) {
        let (before, after) = self.text.split_at(self.cursor);
        let previous = self.cursor - before.chars().next_back().map_or(0, char::len_utf8);
        let next = self.cursor + after.chars().next().map_or(0, char::len_utf8);
        let word_start = before.trim_end().rfind(' ').map_or(0, |space| space + 1);
        match (code, is_control) {
            (KeyCode::Char(character), false) => {
                self.text.insert(self.cursor, character);
                self.cursor += character.len_utf8();
            }
            (KeyCode::Left, _) => self.cursor = previous,
            (KeyCode::Right, _) => self.cursor = next,
            (KeyCode::Home | KeyCode::Char('a'), _) => self.cursor = 0,
            (KeyCode::End | KeyCode::Char('e'), _) => self.cursor = self.text.len(),
            (KeyCode::Backspace | KeyCode::Char('h'), _) => self.delete(previous, self.cursor),
            (KeyCode::Delete, _) => self.delete(self.cursor, next),
            (KeyCode::Char('w'), _) => self.delete(word_start, self.cursor),
            (KeyCode::Char('u'), _) => self.delete(0, self.cursor),
            (KeyCode::Char('k'), _) => self.delete(self.cursor, self.text.len()),
            _ => {}
        }
    }

    fn delete(&mut self, start: usize, end: usize) {
        self.text.drain(start..end);
        self.cursor = start;
    }
}
