//! The text of a filter or a module, and its syntax.

use super::build::Syntax;
use super::error::{compile_error, offset_in};
use super::tokens;
use jaq_core::load::lex::Token;
use jaq_core::load::parse::{Def, Expect, TError};
use jaq_core::load::{Lexer, Parser};
use jsonl_pipeline::{Error, Result};
use std::path::PathBuf;

const MAX_LEN: usize = 256 << 10;
/// Parsing and compiling recurse, at worst once for each token, so they get a stack to match.
const STACK_PER_TOKEN: usize = if cfg!(debug_assertions) { 12 << 10 } else { 4 << 10 };
const STACK_FOR_ANY_TEXT: usize = 128 << 10;

pub struct Source {
    pub text: String,
    /// None for the filter itself.
    pub path: Option<PathBuf>,
}

impl Source {
    pub fn new(text: &str, path: Option<PathBuf>) -> Result<Source> {
        if text.len() > MAX_LEN {
            let subject = subject(&path);
            return Err(Error::Usage(format!(
                "{subject} is longer than 256 KiB; pass large values as variables"
            )));
        }
        Ok(Source { text: tokens::join_surrogates(text), path })
    }

    pub fn stack_room(&self) -> usize {
        STACK_FOR_ANY_TEXT + tokens::max_count(&self.text) * STACK_PER_TOKEN
    }

    /// Whether `token` is a slice of the text.
    pub fn has(&self, token: &str) -> bool {
        offset_in(&self.text, token).is_some_and(|offset| offset < self.text.len())
    }

    /// An error at `token`, or at the end if that is no slice of the text.
    pub fn error(&self, token: &str, cause: &str) -> Error {
        compile_error(&subject(&self.path), &self.text, token, cause)
    }

    /// The tokens from the offset `start` on.
    pub fn lex(&self, start: usize) -> Result<Vec<Token<&str>>> {
        Lexer::new(&self.text[start..]).lex().map_err(|errors| {
            let (expected, rest) = &errors[0];
            let first = rest.split_inclusive(|_| true).next().unwrap_or(rest);
            let cause = match expected.as_str() {
                "token" => format!("unexpected `{first}`"),
                expected => format!("expected {expected}"),
            };
            self.error(first, &cause)
        })
    }

    /// The text from `start` on, as a filter.
    pub fn filter(&self, start: usize) -> Result<Syntax<'_>> {
        let tokens = self.lex(start)?;
        if tokens.is_empty() { Ok(Syntax::Id) } else { self.term(tokens) }
    }

    pub fn term<'s>(&'s self, tokens: Vec<Token<&'s str>>) -> Result<Syntax<'s>> {
        Parser::new(&tokens::adapt(tokens, &self.text))
            .parse(Parser::term)
            .map_err(|errors| self.syntax_error(&errors[0], "an operator or the end"))
    }

    /// The text from `start` on, as a module.
    pub fn definitions(&self, start: usize) -> Result<Vec<Def<&str>>> {
        Parser::new(&tokens::adapt(self.lex(start)?, &self.text))
            .parse(Parser::defs)
            .map_err(|errors| self.syntax_error(&errors[0], "`def`, as a module has only definitions"))
    }

    /// `at_end` is what may follow a complete text.
    fn syntax_error<'s>(&'s self, (expected, found): &TError<'_, &'s str>, at_end: &str) -> Error {
        let expected = match expected {
            Expect::Term => "a filter".into(),
            Expect::Nothing => at_end.into(),
            Expect::Just(literal) => format!("`{literal}`"),
            other => other.as_str().to_owned(),
        };
        self.error(Token::opt_as_str(*found, &self.text), &format!("expected {expected}"))
    }
}

fn subject(path: &Option<PathBuf>) -> String {
    path.as_ref().map_or_else(|| "the filter".into(), |path| format!("the module {}", path.display()))
}
