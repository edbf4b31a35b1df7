//! Making and recognising pieces of jaq's syntax tree.

use jaq_core::load::lex::StrPart;
use jaq_core::load::parse::{BinaryOp, Pattern, Term};
use jaq_core::path::{Opt, Part, Path};

pub type Syntax<'s> = Term<&'s str>;

/// A constant step of a path.
#[derive(Clone)]
pub enum Key {
    Name(String),
    Index(i32),
}

impl Key {
    pub fn of(syntax: &Syntax<'_>) -> Option<Key> {
        let number = |syntax: &Syntax<'_>| {
            if let Term::Num(digits) = syntax { digits.parse::<i32>().ok() } else { None }
        };
        match syntax {
            Term::Neg(size) => number(size).map(|size| Key::Index(-size)),
            _ => number(syntax).map(Key::Index).or_else(|| constant_text(syntax).map(Key::Name)),
        }
    }
}

/// The text of a string with no interpolation.
pub fn constant_text(syntax: &Syntax<'_>) -> Option<String> {
    let Term::Str(None, parts) = syntax else { return None };
    let plain = |part: &StrPart<&str, _>| match part {
        StrPart::Str(text) => Some(text.to_string()),
        StrPart::Char(character) => Some(character.to_string()),
        StrPart::Term(_) => None,
    };
    parts.iter().map(plain).collect()
}

/// The keys of a path such as `.a[0].b`.
pub fn constant_path(syntax: &Syntax<'_>) -> Option<Vec<Key>> {
    match syntax {
        Term::Path(start, path) if matches!(**start, Term::Id) => path.0.iter().map(constant_step).collect(),
        _ => None,
    }
}

pub fn constant_step(step: &(Part<Syntax<'_>>, Opt)) -> Option<Key> {
    if let (Part::Index(key), Opt::Essential) = step { Key::of(key) } else { None }
}

pub fn call<'s, const N: usize>(name: &'s str, arguments: [Syntax<'s>; N]) -> Syntax<'s> {
    Term::Call(name, arguments.into())
}

pub fn binary<'s>(left: Syntax<'s>, operator: BinaryOp<&'s str>, right: Syntax<'s>) -> Syntax<'s> {
    Term::BinOp(left.into(), operator, right.into())
}

pub fn pipe<'s>(left: Syntax<'s>, right: Syntax<'s>) -> Syntax<'s> {
    if let Term::Id = left { right } else { binary(left, BinaryOp::Pipe(None), right) }
}

/// `source as $name | body`
pub fn bind<'s>(source: Syntax<'s>, name: &'s str, body: Syntax<'s>) -> Syntax<'s> {
    binary(source, BinaryOp::Pipe(Some(Pattern::Var(name))), body)
}

pub fn text(text: &str) -> Syntax<'_> {
    Term::Str(None, vec![StrPart::Str(text)])
}

/// `a, b, c`, as a balanced tree: jaq passes each result up through all commas above it.
pub fn sequence(mut terms: Vec<Syntax<'_>>) -> Syntax<'_> {
    if terms.len() < 2 {
        return terms.pop().unwrap_or_else(|| call("!none", []));
    }
    let later = terms.split_off(terms.len() / 2);
    binary(sequence(terms), BinaryOp::Comma, sequence(later))
}

/// `[a, b, c]`
pub fn array<'s>(elements: impl IntoIterator<Item = Syntax<'s>>) -> Syntax<'s> {
    Term::Arr(Some(sequence(elements.into_iter().collect()).into()))
}

/// `.[part]`
pub fn step(part: Part<Syntax<'_>>) -> Syntax<'_> {
    Term::Path(Term::Id.into(), Path::from(part))
}
