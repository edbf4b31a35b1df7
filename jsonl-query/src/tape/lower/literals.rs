//! Lowers objects and interpolated strings.

use super::Lowering;
use super::build::pipe;
use crate::compile::{Key, Syntax, constant_text};
use crate::tape::functions;
use crate::tape::plan::{Expression, Generator};
use crate::value::are_distinct;
use jaq_core::load::lex::StrPart;
use jaq_core::load::parse::Term;

impl<'s> Lowering<'s, '_> {
    pub(super) fn interpolation(&mut self, parts: &[StrPart<&'s str, Syntax<'s>>]) -> Option<Generator> {
        if let [StrPart::Term(only)] = parts {
            return Some(pipe(self.generator(only)?, Expression::Call(functions::to_string).into()));
        }
        // The last piece is the outermost loop.
        let pieces = parts.iter().rev().map(|part| match part {
            StrPart::Str(text) => Some(Expression::Text(text.to_string()).into()),
            StrPart::Char(character) => Some(Expression::Text(character.to_string()).into()),
            StrPart::Term(term) => self.generator(term),
        });
        let pieces = pieces.collect::<Option<_>>()?;
        Some(self.with_operand_list(pieces, |pieces| {
            Expression::Concatenate(pieces.into_iter().rev().collect()).into()
        }))
    }

    pub(super) fn object(&mut self, members: &[(Syntax<'s>, Option<Syntax<'s>>)]) -> Option<Generator> {
        let mut operands = Vec::new();
        for member in members {
            self.count_step()?;
            operands.extend(match member {
                (Term::Var(name), None) => {
                    [Expression::Text(name[1..].into()).into(), self.generator(&member.0)?]
                }
                (key, None) => {
                    let name = constant_text(key)?;
                    [Expression::Text(name.clone()).into(), Expression::Path(vec![Key::Name(name)]).into()]
                }
                (key, Some(value)) => [self.generator(key)?, self.generator(value)?],
            });
        }
        let names = operands.iter().step_by(2).map(|key| match key {
            Generator::One(Expression::Text(name)) => Some(name.clone()),
            _ => None,
        });
        let names = names.collect::<Option<Vec<_>>>();
        // A computed key that is no string must fail before a later member runs.
        if names.is_none()
            && members.len() > 1
            && operands.iter().any(|operand| !matches!(operand, Generator::One(_)))
        {
            return None;
        }
        let names = names.filter(|names| are_distinct(names.iter().map(String::as_str)));
        Some(self.with_operand_list(operands, |operands| {
            let mut operands = operands.into_iter();
            let pairs = std::iter::from_fn(|| Some([operands.next()?, operands.next()?]));
            match names {
                Some(names) => {
                    Expression::Object(names.into_iter().zip(pairs.map(|[_, value]| value)).collect())
                }
                None => Expression::ComputedObject(pairs.collect()),
            }
            .into()
        }))
    }
}
