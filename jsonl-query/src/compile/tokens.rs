//! Rewrites what jaq's parser would refuse, or group otherwise than jq does.
//!
//! The markers put in here come out of the parser as calls or keys, which the rewriter then removes.

use super::build::{Syntax, binary};
use super::error::offset_in;
use jaq_core::load::lex::{StrPart, Tok, Token};
use jaq_core::load::parse::{BinaryOp, Term};
use jaq_core::ops::Math;
use std::iter::Peekable;

/// `a % b` becomes `a * REMAINDER * b`: jaq binds `%` tighter than `*` and `/`.
const REMAINDER: &str = "!remainder";
/// `a = b // c` becomes `a = b = OTHERWISE = c`: jaq binds `//` tighter than assignments.
const OTHERWISE: &str = "!otherwise";
/// The patterns `p ?// q` become `{CHOICE: p, CHOICE: q}`.
pub const CHOICE: &str = "!choice";

type Tokens<'s> = Vec<Token<&'s str>>;
type Rest<'s> = Peekable<std::vec::IntoIter<Token<&'s str>>>;

/// A `reduce` or `foreach` whose `as` is still to come.
struct OpenFold {
    /// The index of the first token after the keyword.
    source: usize,
    open_ifs: usize,
    was_assigned: bool,
}

/// jaq takes no `\ud83d\ude00`, so such a pair is replaced by its character.
pub fn join_surrogates(text: &str) -> String {
    let mut joined = String::new();
    let mut rest = text;
    while let Some(at) = rest.find('\\') {
        let unit =
            |start: usize| u16::from_str_radix(rest.get(start..start + 6)?.strip_prefix("\\u")?, 16).ok();
        let pair =
            unit(at).zip(unit(at + 6)).and_then(|(high, low)| char::decode_utf16([high, low]).next()?.ok());
        let character = pair.filter(|character| character.len_utf16() == 2);
        let kept =
            if character.is_some() { at } else { at + 1 + usize::from(rest[at..].starts_with("\\\\")) };
        joined.push_str(&rest[..kept]);
        joined.extend(character);
        rest = &rest[if character.is_some() { at + 12 } else { kept }..];
    }
    joined + rest
}

/// An upper bound on the tokens in `text`.
pub fn max_count(text: &str) -> usize {
    let is_same_run = |one: &u8, other: &u8| {
        one.is_ascii_alphabetic() && other.is_ascii_alphabetic()
            || one.is_ascii_digit() && other.is_ascii_digit()
    };
    text.as_bytes().chunk_by(is_same_run).filter(|run| !run[0].is_ascii_whitespace()).count()
}

fn symbol(text: &str) -> Token<&str> {
    Token(text, Tok::Sym)
}

fn ends_operand(token: &Token<&str>) -> bool {
    !matches!(token.1, Tok::Sym) || token.0.starts_with(['.', '?'])
}

pub fn adapt<'s>(tokens: Tokens<'s>, text: &'s str) -> Tokens<'s> {
    let mut tokens = tokens.into_iter().peekable();
    let mut adapted = Vec::new();
    // Whether this operand is the right side of an assignment, and the same outside each open `if`.
    let mut is_assigned = false;
    let mut outside = Vec::new();
    let mut folds = Vec::new();
    while let Some(token) = tokens.next() {
        let is_key = tokens.peek().is_some_and(|next| next.0 == ":");
        match token.0 {
            "%" if adapted.last().is_some_and(ends_operand) => {
                adapted.extend([symbol("*"), Token(REMAINDER, Tok::Word), symbol("*")])
            }
            "//" if is_assigned => {
                is_assigned = false;
                adapted.extend([symbol("="), Token(OTHERWISE, Tok::Word), symbol("=")]);
            }
            "reduce" | "foreach" if tokens.peek().is_some_and(|next| !matches!(next.0, ":" | "," | "}")) => {
                adapted.push(token);
                let was_assigned = std::mem::take(&mut is_assigned);
                folds.push(OpenFold { source: adapted.len(), open_ifs: outside.len(), was_assigned });
            }
            name if matches!(token.1, Tok::Var) && is_key => {
                adapted.push(qualified_variable(name, &mut tokens, text).unwrap_or(token))
            }
            "as" if !is_key => {
                if let Some(fold) = folds.pop_if(|fold| fold.open_ifs == outside.len()) {
                    is_assigned = fold.was_assigned;
                    parenthesise(&mut adapted, fold.source);
                }
                adapted.push(token);
                adapted.extend(patterns(&mut tokens, text));
            }
            "." => adapted.push(bare_fraction(token.0, &mut tokens, text).unwrap_or(token)),
            word => {
                match word {
                    "=" | "|=" | "+=" | "-=" | "*=" | "/=" | "%=" | "//=" => is_assigned = true,
                    "|" | "," | ";" | ":" | "then" | "elif" | "else" => is_assigned = false,
                    "if" if !is_key => outside.push(std::mem::take(&mut is_assigned)),
                    "end" if !is_key => is_assigned = outside.pop().unwrap_or(false),
                    _ => {}
                }
                adapted.push(adapt_inside(token, text));
            }
        }
    }
    adapted
}

fn adapt_inside<'s>(Token(whole, kind): Token<&'s str>, text: &'s str) -> Token<&'s str> {
    let adapt_part = |part| match part {
        StrPart::Term(block) => StrPart::Term(adapt_inside(block, text)),
        other => other,
    };
    match kind {
        Tok::Block(inner) => Token(whole, Tok::Block(adapt(inner, text))),
        Tok::Str(parts) => Token(whole, Tok::Str(parts.into_iter().map(adapt_part).collect())),
        other => Token(whole, other),
    }
}

/// Groups the tokens from `start` on: jaq takes only a single term as the source of a fold.
fn parenthesise(tokens: &mut Tokens<'_>, start: usize) {
    if tokens.len() > start + 1 {
        let inner = tokens.drain(start..).chain([symbol(")")]).collect();
        tokens.push(Token("(", Tok::Block(inner)));
    }
}

/// `$d::d`, which jaq reads as four tokens.
fn qualified_variable<'s>(alias: &str, rest: &mut Rest<'s>, text: &'s str) -> Option<Token<&'s str>> {
    let start = offset_in(text, alias)?;
    let after = text[start + alias.len()..].strip_prefix("::")?;
    after.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_').then_some(())?;
    let name = rest.nth(2)?.0;
    Some(Token(&text[start..start + alias.len() + 2 + name.len()], Tok::Var))
}

/// `.5`, which jaq reads as two tokens.
fn bare_fraction<'s>(point: &str, rest: &mut Rest<'s>, text: &'s str) -> Option<Token<&'s str>> {
    let start = offset_in(text, point)?;
    let digits =
        rest.next_if(|next| matches!(next.1, Tok::Num) && offset_in(text, next.0) == Some(start + 1))?;
    Some(Token(&text[start..start + 1 + digits.0.len()], Tok::Num))
}

/// What follows `as`.
fn patterns<'s>(rest: &mut Rest<'s>, text: &'s str) -> Option<Token<&'s str>> {
    let mut choices = vec![pattern(rest.next()?, text)];
    while let Some(mark) = rest.next_if(|next| next.0 == "?") {
        let Some(next) = rest.next_if(|next| next.0 == "//").and_then(|_| rest.next()) else {
            return Some(mark);
        };
        choices.push(pattern(next, text));
    }
    if choices.len() == 1 {
        return choices.pop();
    }
    let entries =
        choices.into_iter().flat_map(|choice| [Token(CHOICE, Tok::Word), symbol(":"), choice, symbol(",")]);
    Some(Token("{", Tok::Block(entries.chain([symbol("}")]).collect())))
}

/// `{$name: p}` becomes `{$name, name: p}`.
fn pattern<'s>(token: Token<&'s str>, text: &'s str) -> Token<&'s str> {
    let (whole, mut inner) = match token {
        Token(whole, Tok::Block(inner)) if !whole.starts_with('(') => (whole, inner.into_iter().peekable()),
        other => return adapt_inside(other, text),
    };
    let mut adapted = Vec::new();
    while let Some(token) = inner.next() {
        let name = token.0;
        let is_variable = matches!(token.1, Tok::Var);
        adapted.push(pattern(token, text));
        if is_variable && inner.peek().is_some_and(|next| next.0 == ":") {
            adapted.extend([symbol(","), Token(&name[1..], Tok::Word)]);
        }
    }
    Token(whole, Tok::Block(adapted))
}

/// Whether an operation with these operands is one that `adapt` has rewritten.
pub fn has_marker(left: &Syntax<'_>, right: &Syntax<'_>) -> bool {
    matches!(left, Term::BinOp(_, _, marker) if matches!(**marker, Term::Call(REMAINDER, _)))
        || matches!(right, Term::BinOp(_, _, rest) if starts_with_otherwise(rest))
}

fn starts_with_otherwise(term: &Syntax<'_>) -> bool {
    matches!(term, Term::BinOp(marker, ..) if matches!(**marker, Term::Call(OTHERWISE, _)))
}

/// Undoes the rewriting of `%` and `//` in one operation.
pub fn remove_markers<'s>(
    left: Syntax<'s>,
    operator: BinaryOp<&'s str>,
    right: Syntax<'s>,
) -> (Syntax<'s>, BinaryOp<&'s str>, Syntax<'s>) {
    match (left, right) {
        (Term::BinOp(left, _, marker), right) if matches!(*marker, Term::Call(REMAINDER, _)) => {
            (*left, BinaryOp::Math(Math::Rem), right)
        }
        (left, Term::BinOp(value, _, rest)) if starts_with_otherwise(&rest) => {
            let Term::BinOp(_, _, otherwise) = *rest else { unreachable!("the guard has matched it") };
            (binary(left, operator, *value), BinaryOp::Alt, *otherwise)
        }
        (left, right) => (left, operator, right),
    }
}
