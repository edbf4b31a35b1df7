//! Finds text in what is shown.

use super::row::Row;
use super::text::decoded;
use crate::abi::Parser;
use std::borrow::Cow;
use std::ops::Range;

/// Text to find. Without capitals, it matches any case.
#[derive(Clone)]
pub struct Pattern {
    text: String,
    ignores_case: bool,
}

#[derive(Clone)]
pub enum Wanted {
    Text(Pattern),
    BadLine,
}

/// In lower case, but for the few characters whose length that would change: offsets stay those of `text`.
fn folded(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let fold = |character: char| {
        let lower =
            if character == 'ς' { 'σ' } else { character.to_lowercase().next().unwrap_or(character) };
        if lower.len_utf8() == character.len_utf8() { lower } else { character }
    };
    text.chars().map(fold).collect()
}

impl Pattern {
    pub fn new(text: &str) -> Pattern {
        let ignores_case = !text.chars().any(char::is_uppercase);
        Pattern { text: if ignores_case { folded(text) } else { text.into() }, ignores_case }
    }

    fn comparable<'t>(&self, text: &'t str) -> Cow<'t, str> {
        if self.ignores_case { folded(text).into() } else { text.into() }
    }

    pub fn is_in(&self, text: &str) -> bool {
        self.comparable(text).contains(&self.text)
    }

    pub fn is_in_json(&self, json: &str, parser: &mut Parser) -> bool {
        self.is_in(&decoded(json, usize::MAX, parser))
    }

    pub fn first_in(&self, text: &str) -> Option<usize> {
        self.comparable(text).find(&self.text)
    }

    pub fn all_in(&self, text: &str) -> Vec<Range<usize>> {
        self.comparable(text).match_indices(&self.text).map(|(at, found)| at..at + found.len()).collect()
    }
}

impl Wanted {
    pub fn matches(&self, row: &Row, parser: &mut Parser) -> bool {
        match self {
            Wanted::BadLine => row.fault.is_some(),
            // A bad line is shown as it is.
            Wanted::Text(pattern) if row.fault.is_some() && pattern.is_in(&row.text) => true,
            Wanted::Text(pattern) => pattern.is_in_json(&row.text, parser),
        }
    }
}
