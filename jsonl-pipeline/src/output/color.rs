//! Colours JSON as jq does. It works on the text, which may come in pieces of any size, so it serves every job.

use crate::{Error, Result};

const RESET: &[u8] = b"\x1b[0m";

/// The colours of JSON, as parameters of the terminal's SGR sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Palette<'a>([&'a str; 8]);

/// The colours of jq 1.8.
impl Default for Palette<'_> {
    fn default() -> Self {
        Palette(["0;90", "0;39", "0;39", "0;39", "0;32", "1;39", "1;39", "1;34"])
    }
}

impl<'a> Palette<'a> {
    /// Reads the syntax of `JQ_COLORS`: the [codes](Self::codes), with colons between them. Those that are left out
    /// keep their defaults.
    pub fn parse(colors: &'a str) -> Result<Self> {
        let mut palette = Palette::default();
        for (slot, code) in palette.0.iter_mut().zip(colors.split_terminator(':')) {
            if !code.bytes().all(|byte| byte.is_ascii_digit() || byte == b';') {
                return Err(Error::Usage(format!("{code:?} is not a colour, such as 1;31")));
            }
            *slot = code;
        }
        Ok(palette)
    }

    /// The codes for null, false, true, numbers, strings, arrays, objects and keys.
    pub fn codes(&self) -> [&'a str; 8] {
        self.0
    }
}

/// In the order of [`Palette::codes`].
#[derive(Clone, Copy, PartialEq)]
enum Token {
    Null,
    False,
    True,
    Number,
    String,
    Array,
    Object,
    Key,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    BetweenTokens,
    /// An empty container is one token.
    AfterOpener,
    InLiteral,
    InString,
    AfterBackslash,
}

/// Takes the text, and the escape sequences that go between its parts.
pub(super) trait Output {
    fn text(&mut self, bytes: &[u8]);
    fn sequence(&mut self, bytes: &[u8]);
}

#[derive(Clone)]
pub(super) struct Highlighter {
    sequences: [String; 8],
    state: State,
    containers: Vec<Token>,
    expects_key: bool,
}

impl Highlighter {
    pub fn new(palette: &Palette<'_>) -> Self {
        let sequences = palette.0.map(|code| format!("\x1b[{code}m"));
        Highlighter { sequences, state: State::default(), containers: Vec::new(), expects_key: false }
    }

    /// Gives `out` all of `json`, and only adds to it.
    pub fn write(&mut self, mut json: &[u8], out: &mut impl Output) {
        while !json.is_empty() {
            json = &json[self.step(json, out)..];
        }
    }

    /// Ends the token that is open, if any.
    pub fn end_token(&mut self, out: &mut impl Output) {
        if std::mem::take(&mut self.state) != State::BetweenTokens {
            out.sequence(RESET);
        }
    }

    /// Returns the number of bytes taken, which is 0 where a token ends before the first.
    fn step(&mut self, json: &[u8], out: &mut impl Output) -> usize {
        let is_in_literal = |byte: &&u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
        let (len, next) = match self.state {
            State::BetweenTokens => (1, self.start_token(json[0], out)),
            State::AfterOpener if matches!(json[0], b']' | b'}') => {
                self.close();
                (1, Some(State::BetweenTokens))
            }
            State::AfterOpener => (0, Some(State::BetweenTokens)),
            State::InLiteral => {
                let len = json.iter().take_while(is_in_literal).count();
                (len, (len < json.len()).then_some(State::BetweenTokens))
            }
            State::InString => match memchr::memchr2(b'"', b'\\', json) {
                Some(at) if json[at] == b'"' => (at + 1, Some(State::BetweenTokens)),
                Some(at) => (at + 1, Some(State::AfterBackslash)),
                None => (json.len(), None),
            },
            State::AfterBackslash => (1, Some(State::InString)),
        };
        out.text(&json[..len]);
        if next == Some(State::BetweenTokens) {
            out.sequence(RESET);
        }
        self.state = next.unwrap_or(self.state);
        len
    }

    /// The state after the token's first byte, or None if `byte` starts no token.
    fn start_token(&mut self, byte: u8, out: &mut impl Output) -> Option<State> {
        let (token, next) = match byte {
            b'n' => (Token::Null, State::InLiteral),
            b'f' => (Token::False, State::InLiteral),
            b't' => (Token::True, State::InLiteral),
            b'-' | b'0'..=b'9' => (Token::Number, State::InLiteral),
            b'"' if std::mem::take(&mut self.expects_key) => (Token::Key, State::InString),
            b'"' => (Token::String, State::InString),
            b'[' | b'{' => {
                let container = if byte == b'{' { Token::Object } else { Token::Array };
                self.containers.push(container);
                self.expects_key = container == Token::Object;
                (container, State::AfterOpener)
            }
            b']' | b'}' => (self.close()?, State::BetweenTokens),
            b':' => (Token::Object, State::BetweenTokens),
            b',' => {
                let container = *self.containers.last()?;
                self.expects_key = container == Token::Object;
                (container, State::BetweenTokens)
            }
            _ => return None,
        };
        out.sequence(self.sequences[token as usize].as_bytes());
        Some(next)
    }

    fn close(&mut self) -> Option<Token> {
        self.expects_key = false;
        self.containers.pop()
    }
}
