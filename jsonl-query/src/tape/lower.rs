//! Makes a plan of a filter's syntax, if it has only what the tape evaluator knows.

use super::{Expression, Plan};
use crate::Variables;
use crate::builtins::Row;
use crate::compile::{Key, REMAINDER, Syntax, constant_text};
use crate::value::{Number, Numbers, Val, unlimited_parser};
use jaq_core::load::lex::StrPart;
use jaq_core::load::parse::{BinaryOp, Term};
use jaq_core::ops::Math;
use jaq_core::path::{Opt, Part};
use jsonl_core::{OwnedValue, Style};
use std::cell::Cell;
use std::sync::Arc;

/// Bounds the recursion of a plan, so that it needs no stack of its own.
const MAX_STEPS: usize = 250;

impl Plan {
    pub fn of(syntax: &Syntax<'_>, variables: &Variables) -> Option<Arc<Plan>> {
        Lowering { variables, steps_left: MAX_STEPS.into() }.plan(syntax, Arc::new(Plan::Write))
    }
}

struct Lowering<'v> {
    variables: &'v Variables,
    steps_left: Cell<usize>,
}

type Step<'s> = (Part<Syntax<'s>>, Opt);

impl Lowering<'_> {
    fn count_step(&self) -> Option<()> {
        self.steps_left.get().checked_sub(1).map(|left| self.steps_left.set(left))
    }

    /// Runs `syntax`, and `next` on each result.
    fn plan(&self, syntax: &Syntax<'_>, next: Arc<Plan>) -> Option<Arc<Plan>> {
        let steps_left = self.steps_left.get();
        match self.expression(syntax) {
            Some(expression) => return Some(then(expression, next)),
            None => self.steps_left.set(steps_left.checked_sub(1)?),
        }
        let is_last = matches!(*next, Plan::Write);
        let each = |next| Arc::new(Plan::Each { is_optional: false, next });
        Some(match syntax {
            Term::BinOp(left, BinaryOp::Pipe(None), right) => match (&**left, row_format(right)) {
                (Term::Arr(Some(cells)), Some(row)) if is_last => {
                    Plan::Text(self.cells(cells)?, Some(row)).into()
                }
                _ => self.plan(left, self.plan(right, next)?)?,
            },
            Term::Str(None, parts) if is_last && parts.len() > 1 => {
                let piece = |part: &StrPart<&str, _>| match part {
                    StrPart::Str(text) => Some(Expression::Text(text.to_string())),
                    StrPart::Char(character) => Some(Expression::Text(character.to_string())),
                    StrPart::Term(term) => self.expression(term),
                };
                Plan::Text(parts.iter().map(piece).collect::<Option<_>>()?, None).into()
            }
            // Only last: forks in a row would multiply the work, and a plan cannot be cancelled.
            Term::BinOp(left, BinaryOp::Comma, right) if is_last => {
                Plan::Both(self.plan(left, next.clone())?, self.plan(right, next)?).into()
            }
            Term::IfThenElse(branches, otherwise) => {
                let last = self.plan(otherwise.as_deref().unwrap_or(&Term::Id), next.clone())?;
                branches.iter().try_rfold(last, |otherwise, (condition, then)| {
                    Some(
                        Plan::If(self.expression(condition)?, self.plan(then, next.clone())?, otherwise)
                            .into(),
                    )
                })?
            }
            Term::Path(start, path) => {
                let steps = path.0.iter().try_rfold(next, |next, step| match step {
                    (Part::Range(None, None), optional) => {
                        self.count_step()?;
                        Some(Plan::Each { is_optional: matches!(optional, Opt::Optional), next }.into())
                    }
                    _ => Some(then(self.step(step)?, next)),
                });
                self.plan(start, steps?)?
            }
            Term::Arr(Some(elements)) if is_last => Plan::Array(self.plan(elements, next)?).into(),
            Term::Call("map", arguments) if is_last && arguments.len() == 1 => {
                Plan::Array(each(self.plan(&arguments[0], next)?)).into()
            }
            Term::Obj(members) if is_last => self.object(members, &next)?.into(),
            _ => return None,
        })
    }

    fn cells(&self, syntax: &Syntax<'_>) -> Option<Vec<Expression>> {
        self.count_step()?;
        let Term::BinOp(before, BinaryOp::Comma, last) = syntax else {
            return Some(vec![self.expression(syntax)?]);
        };
        Some(self.cells(before)?.into_iter().chain([self.expression(last)?]).collect())
    }

    fn object(&self, members: &[(Syntax<'_>, Option<Syntax<'_>>)], write: &Arc<Plan>) -> Option<Plan> {
        let mut plans: Vec<(Vec<u8>, _)> = Vec::new();
        for member in members {
            let (name, plan) = match member {
                (variable @ Term::Var(name), None) => (name[1..].into(), self.plan(variable, write.clone())?),
                (key, Some(value)) => (constant_text(key)?, self.plan(value, write.clone())?),
                (key, None) => {
                    let name = constant_text(key)?;
                    let member = Expression::Path(vec![Key::Name(name.clone())]);
                    (name, Plan::Then(member, write.clone()).into())
                }
            };
            let mut key = Vec::new();
            Style::new().write_str(&name, &mut key);
            key.push(b':');
            if plans.iter().any(|earlier| earlier.0 == key) {
                return None;
            }
            plans.push((key, plan));
        }
        Some(Plan::Object(plans))
    }

    fn expression(&self, syntax: &Syntax<'_>) -> Option<Expression> {
        self.count_step()?;
        let pair = |left, right| Some(Box::new([self.expression(left)?, self.expression(right)?]));
        Some(match syntax {
            Term::Id => Expression::Input,
            Term::Num(digits) => number(&Number::parse(digits)?)?,
            Term::Neg(size) => match **size {
                Term::Num(digits) => number(&Number::parse(digits)?.negated())?,
                _ => return None,
            },
            Term::Str(..) => Expression::Text(constant_text(syntax)?),
            Term::Var("$ENV" | "$ARGS" | "$__loc__") => return None,
            Term::Var(name) => Expression::Constant(OwnedValue::new(self.variables.get(name)?)),
            Term::Arr(None) => constant("[]")?,
            Term::Obj(members) if members.is_empty() => constant("{}")?,
            Term::Path(start, path) => path
                .0
                .iter()
                .try_fold(self.expression(start)?, |before, step| Some(pipe(before, self.step(step)?)))?,
            Term::IfThenElse(branches, otherwise) => {
                let last = self.expression(otherwise.as_deref().unwrap_or(&Term::Id))?;
                branches.iter().try_rfold(last, |otherwise, (condition, then)| {
                    Some(Expression::If(
                        [self.expression(condition)?, self.expression(then)?, otherwise].into(),
                    ))
                })?
            }
            Term::BinOp(left, operator, right) => match (&**left, operator) {
                (Term::BinOp(left, _, marker), _) if matches!(**marker, Term::Call(REMAINDER, _)) => {
                    Expression::Compute(pair(left, right)?, Math::Rem)
                }
                (_, BinaryOp::Pipe(None)) => pipe(self.expression(left)?, self.expression(right)?),
                (_, BinaryOp::Alt) => Expression::Otherwise(pair(left, right)?),
                (_, BinaryOp::Or) => Expression::Logic(pair(left, right)?, true),
                (_, BinaryOp::And) => Expression::Logic(pair(left, right)?, false),
                (_, BinaryOp::Cmp(comparison)) => Expression::Compare(pair(left, right)?, *comparison),
                (_, BinaryOp::Math(math)) => Expression::Compute(pair(left, right)?, *math),
                _ => return None,
            },
            Term::Call(name, arguments) => self.call(name, arguments)?,
            _ => return None,
        })
    }

    fn call(&self, name: &str, arguments: &[Syntax<'_>]) -> Option<Expression> {
        Some(match (name, arguments) {
            ("null" | "true" | "false", []) => constant(name)?,
            ("empty", []) => Expression::Empty,
            ("not", []) => Expression::Not,
            ("length", []) => Expression::Length,
            ("type", []) => Expression::Type,
            ("select", [condition]) => Expression::Select(self.expression(condition)?.into()),
            ("has", [key]) => Expression::Has(self.text(key)?),
            ("startswith", [start]) => Expression::StartsWith(self.text(start)?),
            ("endswith", [end]) => Expression::EndsWith(self.text(end)?),
            ("contains", [part]) => Expression::Contains(self.text(part)?),
            ("test", [pattern]) => Expression::Test { pattern: self.text(pattern)?, flags: String::new() },
            ("test", [pattern, flags]) => {
                Expression::Test { pattern: self.text(pattern)?, flags: self.text(flags)? }
            }
            _ => return None,
        })
    }

    /// A constant string, written out or in a variable.
    fn text(&self, syntax: &Syntax<'_>) -> Option<String> {
        match self.expression(syntax)? {
            Expression::Text(text) => Some(text),
            Expression::Constant(value) => value.get().as_str().ok().map(String::from),
            _ => None,
        }
    }

    fn step(&self, (part, optional): &Step<'_>) -> Option<Expression> {
        self.count_step()?;
        let Part::Index(key) = part else { return None };
        let key = Key::of(key).or_else(|| self.text(key).map(Key::Name))?;
        Some(if let Opt::Optional = optional {
            Expression::Optional(key)
        } else {
            Expression::Path(vec![key])
        })
    }
}

fn row_format(syntax: &Syntax<'_>) -> Option<Row> {
    match syntax {
        Term::Call("@csv", arguments) if arguments.is_empty() => Some(Row::CSV),
        Term::Call("@tsv", arguments) if arguments.is_empty() => Some(Row::TSV),
        _ => None,
    }
}

fn then(expression: Expression, next: Arc<Plan>) -> Arc<Plan> {
    match expression {
        Expression::Input => next,
        Expression::Select(condition) => Plan::Select(*condition, next).into(),
        Expression::Pipe(sides) => {
            let [left, right] = *sides;
            then(left, then(right, next))
        }
        other => Plan::Then(other, next).into(),
    }
}

fn pipe(left: Expression, right: Expression) -> Expression {
    match (left, right) {
        (Expression::Input, right) => right,
        (Expression::Path(left), Expression::Path(right)) => Expression::Path([left, right].concat()),
        sides => Expression::Pipe(Box::new(sides.into())),
    }
}

fn constant(json: &str) -> Option<Expression> {
    Val::parse(&mut unlimited_parser(), json, OwnedValue::new).ok().map(Expression::Constant)
}

fn number(number: &Number) -> Option<Expression> {
    let mut json = Vec::new();
    number.write(Numbers::AsRead, &mut json);
    constant(&String::from_utf8_lossy(&json))
}
