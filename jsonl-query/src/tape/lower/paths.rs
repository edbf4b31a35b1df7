//! Lowers paths, to read values and as the targets of updates.

use super::Lowering;
use super::build::{is_atom, pipe};
use crate::compile::{Key, Syntax};
use crate::tape::plan::{Expression, Generator, Target};
use jaq_core::load::parse::{BinaryOp, Term};
use jaq_core::path::{Opt, Part};

type Step<'s> = (Part<Syntax<'s>>, Opt);

impl<'s> Lowering<'s, '_> {
    pub(super) fn path(&mut self, start: &Syntax<'s>, steps: &[Step<'s>]) -> Option<Generator> {
        let mut path = self.generator(start)?;
        // jaq runs all computed keys before it takes a step, so none may follow a step that can give nothing.
        let mut may_be_skipped = false;
        for (part, optional) in steps {
            self.count_step()?;
            let is_optional = matches!(optional, Opt::Optional);
            let step = match part {
                Part::Range(None, None) => {
                    may_be_skipped = true;
                    path = pipe(path, Generator::Each { is_optional });
                    continue;
                }
                Part::Range(start, end) => Expression::Slice([self.bound(start)?, self.bound(end)?].into()),
                Part::Index(key) => match Key::of(key) {
                    Some(key) => Expression::Path(vec![key]),
                    None => match self.expression(key)? {
                        key if is_atom(&key) => Expression::Index([Expression::Input, key].into()),
                        key => {
                            let Generator::One(container) = path else { return None };
                            if is_optional || std::mem::replace(&mut may_be_skipped, true) {
                                return None;
                            }
                            path = Expression::Index([container, key].into()).into();
                            continue;
                        }
                    },
                },
            };
            may_be_skipped |= is_optional;
            path = pipe(path, if is_optional { Expression::Try(step.into()) } else { step }.into());
        }
        Some(path)
    }

    fn bound(&mut self, bound: &Option<Syntax<'s>>) -> Option<Expression> {
        bound.as_ref().map_or(Some(Expression::Null), |bound| self.expression(bound).filter(is_atom))
    }

    /// The paths of `syntax`, each followed by those of `next`.
    pub(super) fn target(&mut self, syntax: &Syntax<'s>, next: Target) -> Option<Target> {
        self.count_step()?;
        match syntax {
            Term::Id => Some(next),
            Term::Path(start, path) => {
                let steps =
                    path.0.iter().try_rfold(next, |next, step| self.target_step(step, next.into()))?;
                self.target(start, steps)
            }
            Term::BinOp(left, BinaryOp::Pipe(None), right) => {
                let right = self.target(right, next)?;
                self.target(left, right)
            }
            Term::BinOp(left, BinaryOp::Comma, right) if matches!(next, Target::Here) => {
                let sides = [self.target(left, Target::Here)?, self.target(right, next)?];
                are_disjoint(&sides[0], &sides[1]).then(|| Target::Both(sides.into()))
            }
            Term::Call("select", arguments) => {
                Some(Target::Select(self.expression(arguments.first()?)?, next.into()))
            }
            _ => None,
        }
    }

    fn target_step(&mut self, step: &Step<'s>, next: Box<Target>) -> Option<Target> {
        self.count_step()?;
        match step {
            (Part::Range(None, None), optional) => {
                Some(Target::Each { is_optional: matches!(optional, Opt::Optional), next })
            }
            (Part::Index(key), Opt::Essential) => {
                Some(Target::Child(self.expression(key).filter(is_atom)?, next))
            }
            _ => None,
        }
    }
}

/// True only if the targets part at two different names, so that neither sees what the other changes.
fn are_disjoint(one: &Target, other: &Target) -> bool {
    match (one, other) {
        (Target::Both(sides), other) | (other, Target::Both(sides)) => {
            sides.iter().all(|side| are_disjoint(side, other))
        }
        (Target::Child(Expression::Text(name), one), Target::Child(Expression::Text(other_name), other)) => {
            name != other_name || are_disjoint(one, other)
        }
        _ => false,
    }
}
