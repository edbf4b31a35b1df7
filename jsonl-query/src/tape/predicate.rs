//! Predicate pushdown: a leading `select` that compares fields with constants is decided on the row itself.
//! Most rows of a search end there, before the evaluator is set up.

use super::context::MAX_DEPTH;
use super::fields::Field;
use super::lookup::is_text;
use super::plan::{Expression, Generator};
use crate::value::Number;
use jaq_core::ops::Cmp;
use jsonl_core::{Kind, Row};

pub(super) enum Predicate {
    /// The flag says whether the field must be equal to the text, or differ.
    Text(Field, bool, String),
    Number(Field, Cmp, Number),
    /// As [`Expression::Logic`].
    Logic(Box<[Predicate; 2]>, bool),
    Unknown,
}

impl Predicate {
    /// The condition without which the plan has no result.
    pub fn of(generator: &Generator) -> Predicate {
        match generator {
            Generator::One(expression) => Predicate::leading(expression),
            Generator::Pipe(sides) => Predicate::of(&sides[0]),
            _ => Predicate::Unknown,
        }
    }

    fn leading(expression: &Expression) -> Predicate {
        match expression {
            Expression::Select(condition) => Predicate::condition(condition, 0),
            Expression::Pipe(sides) => Predicate::leading(&sides[0]),
            _ => Predicate::Unknown,
        }
    }

    fn condition(condition: &Expression, depth: usize) -> Predicate {
        match condition {
            Expression::Logic(sides, deciding) if depth < MAX_DEPTH => Predicate::Logic(
                sides.each_ref().map(|side| Predicate::condition(side, depth + 1)).into(),
                *deciding,
            ),
            Expression::Compare(sides, comparison) => match (&**sides, comparison) {
                ([Expression::Field(field), Expression::Text(text)], Cmp::Eq | Cmp::Ne) => {
                    Predicate::Text(field.clone(), *comparison == Cmp::Eq, text.clone())
                }
                ([Expression::Field(field), Expression::Number(number)], _) => {
                    Predicate::Number(field.clone(), *comparison, number.clone())
                }
                _ => Predicate::Unknown,
            },
            _ => Predicate::Unknown,
        }
    }

    /// It reads no column past so many.
    pub fn columns(&self) -> usize {
        match self {
            Predicate::Text(field, ..) | Predicate::Number(field, ..) => field.column + 1,
            Predicate::Logic(sides, _) => match sides[0].columns() {
                0 => 0,
                left => left.max(sides[1].columns()),
            },
            Predicate::Unknown => 0,
        }
    }

    /// None if that takes the evaluator.
    #[inline(always)]
    pub fn decide(&self, row: &Row<'_>) -> Option<bool> {
        match self {
            Predicate::Text(field, must_be_equal, wanted) => Some(
                matches!(field.found(row)?.as_text(), Ok(text) if is_text(text, wanted)) == *must_be_equal,
            ),
            Predicate::Unknown => None,
            _ => self.decide_other(row),
        }
    }

    fn decide_other(&self, row: &Row<'_>) -> Option<bool> {
        match self {
            Predicate::Number(field, comparison, wanted) => {
                let found = field.found(row).filter(|found| found.kind() == Kind::Number)?;
                match (found.as_i64(), wanted) {
                    (Ok(found), Number::Int(wanted)) => Some(comparison.run(&found, wanted)),
                    // Numbers with the same double are compared by their digits.
                    _ => Some(Number::float_of(found))
                        .filter(|&found| found != wanted.float())
                        .map(|found| comparison.run(&found, &wanted.float())),
                }
            }
            Predicate::Logic(sides, deciding) => match sides[0].decide(row)? {
                left if left == *deciding => Some(left),
                _ => sides[1].decide(row),
            },
            _ => None,
        }
    }
}
