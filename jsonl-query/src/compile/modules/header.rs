//! The directives at the start of a filter or a module: `module`, `import` and `include`.

use crate::compile::build::{Syntax, constant_text};
use crate::compile::error::offset_in;
use crate::compile::source::Source;
use crate::value::{Number, Object, Val};
use jaq_core::load::lex::{Tok, Token};
use jaq_core::load::parse::{BinaryOp, Term};
use jsonl_core::Kind;
use jsonl_pipeline::Result;

#[derive(Default)]
pub struct Header {
    /// An object, or null.
    pub metadata: Val,
    pub directives: Vec<Directive>,
    /// Where the rest of the text starts.
    pub end: usize,
}

pub struct Directive {
    pub name: String,
    /// What follows `as`, with the `$` of data. An `include` has none.
    pub alias: Option<String>,
    /// An object, or null.
    pub metadata: Val,
    /// Where the name stands in the text.
    pub offset: usize,
}

impl Directive {
    pub fn is_data(&self) -> bool {
        self.alias.as_ref().is_some_and(|alias| alias.starts_with('$'))
    }

    pub fn setting(&self, key: &str) -> Val {
        self.metadata.at(&key.into()).unwrap_or_default()
    }

    /// The folders of `search`, which is one or an array of them.
    pub fn search(&self) -> Vec<String> {
        let search = self.setting("search");
        let folders = search.to_array().map_or_else(|| vec![search.clone()], |folders| folders.to_vec());
        folders.iter().filter_map(|folder| Some(folder.as_str()?.to_string())).collect()
    }
}

impl Header {
    pub fn parse(source: &Source) -> Result<Header> {
        let mut header = Header::default();
        let mut tokens = source.lex(0)?.into_iter().peekable();
        while let Some(Token(keyword, _)) =
            tokens.next_if(|next| matches!(next.0, "module" | "import" | "include"))
        {
            let rest = Vec::from_iter(std::iter::from_fn(|| tokens.next_if(|next| next.0 != ";")));
            let Some(Token(semicolon, _)) = tokens.next() else {
                return Err(source.error("", "expected `;`"));
            };
            match keyword {
                "module" if header.end > 0 => return Err(source.error(keyword, "`module` must come first")),
                "module" if rest.is_empty() => return Err(source.error(semicolon, "expected an object")),
                "module" => header.metadata = metadata(source, rest)?,
                _ => header.directives.push(directive(source, keyword, rest, semicolon)?),
            }
            header.end = offset_in(&source.text, semicolon).unwrap_or(0) + 1;
        }
        Ok(header)
    }
}

fn directive<'s>(
    source: &'s Source,
    keyword: &str,
    tokens: Vec<Token<&'s str>>,
    end: &'s str,
) -> Result<Directive> {
    let mut tokens = tokens.into_iter();
    let mut next = || tokens.next().unwrap_or(Token(end, Tok::Sym));
    let path = next();
    let place = path.0;
    let name = if matches!(path.1, Tok::Str(_)) { constant_text(&source.term(vec![path])?) } else { None };
    let name = name.ok_or_else(|| source.error(place, "expected a module's name, as a constant string"))?;
    let alias = match (keyword == "import").then(|| (next(), next())) {
        None => None,
        Some((Token("as", _), Token(alias, Tok::Word | Tok::Var))) if !alias.contains("::") => {
            Some(alias.into())
        }
        Some((Token("as", _), other)) => return Err(source.error(other.0, "expected a name, or a variable")),
        Some((other, _)) => return Err(source.error(other.0, "expected `as`")),
    };
    let offset = offset_in(&source.text, place).unwrap_or(0);
    Ok(Directive { name, alias, metadata: metadata(source, tokens.collect())?, offset })
}

fn metadata<'s>(source: &'s Source, tokens: Vec<Token<&'s str>>) -> Result<Val> {
    let Some(&Token(place, _)) = tokens.first() else { return Ok(Val::Null) };
    match constant(&source.term(tokens)?) {
        Some(value) if value.kind() == Kind::Object => Ok(value),
        Some(_) => Err(source.error(place, "module metadata must be an object")),
        None => Err(source.error(place, "module metadata must be constant")),
    }
}

fn constant(syntax: &Syntax<'_>) -> Option<Val> {
    match syntax {
        Term::Num(digits) => Number::parse(digits).map(Val::Number),
        Term::Neg(size) => match **size {
            Term::Num(digits) => Number::parse(digits).map(|size| Val::Number(size.negated())),
            _ => None,
        },
        Term::Call("null", arguments) if arguments.is_empty() => Some(Val::Null),
        Term::Call(word, arguments) if arguments.is_empty() => word.parse().ok().map(Val::Bool),
        Term::Arr(elements) => {
            let mut values = Vec::new();
            let mut pending = Vec::from_iter(elements.as_deref());
            while let Some(element) = pending.pop() {
                match element {
                    Term::BinOp(left, BinaryOp::Comma, right) => pending.extend([&**right, &**left]),
                    _ => values.push(constant(element)?),
                }
            }
            Some(values.into())
        }
        Term::Obj(members) => {
            let members =
                members.iter().map(|(key, value)| Some((constant_text(key)?, constant(value.as_ref()?)?)));
            members.collect::<Option<Object>>().map(Val::from)
        }
        _ => constant_text(syntax).map(Val::from),
    }
}
