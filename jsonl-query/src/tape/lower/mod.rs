//! Makes a plan of a filter's syntax. A term that the tape evaluator lacks becomes a general part.

mod build;
mod calls;
mod literals;
mod paths;

use super::context::MAX_DEPTH;
use super::general::Part;
use super::plan::{Expression, Generator, Plan, Target};
use super::{fields, functions};
use crate::compile::{Compiler, Syntax, constant_text, has_marker, remove_markers};
use crate::value::Number;
use build::{array, bind, fails_exactly, first, is_atom, pipe, update};
use jaq_core::load::parse::{BinaryOp, Pattern, Term};

/// These bound the time that lowering takes. A larger filter is left to the general evaluator.
const MAX_STEPS: usize = 1000;
const MAX_PARTS: usize = 24;

impl Plan {
    /// `syntax` is known to compile.
    pub fn of<'s>(syntax: &Syntax<'s>, compiler: &mut Compiler<'s>) -> Option<Plan> {
        let mut lowering = Lowering { compiler, locals: Vec::new(), slots: 0, steps: 0, parts: 0 };
        let mut root = lowering.native(syntax).filter(|_| !lowering.is_too_large())?;
        let (predicate, pointers) = fields::find(&mut root);
        Some(Plan { root, predicate, pointers, slots: lowering.slots, steps: lowering.steps })
    }
}

struct Lowering<'s, 'c> {
    compiler: &'c mut Compiler<'s>,
    /// The variables in scope with their slots, the innermost last.
    locals: Vec<(&'s str, usize)>,
    slots: usize,
    steps: usize,
    parts: usize,
}

impl<'s> Lowering<'s, '_> {
    fn is_too_large(&self) -> bool {
        self.steps > MAX_STEPS || self.parts > MAX_PARTS
    }

    fn count_step(&mut self) -> Option<()> {
        self.steps += 1;
        (!self.is_too_large()).then_some(())
    }

    fn new_slot(&mut self) -> usize {
        self.slots += 1;
        self.slots - 1
    }

    /// None only if the filter is too large.
    fn generator(&mut self, syntax: &Syntax<'s>) -> Option<Generator> {
        self.native(syntax).or_else(|| self.general(syntax))
    }

    /// None if the term may have several results.
    fn expression(&mut self, syntax: &Syntax<'s>) -> Option<Expression> {
        if let Generator::One(expression) = self.generator(syntax)? { Some(expression) } else { None }
    }

    fn general(&mut self, syntax: &Syntax<'s>) -> Option<Generator> {
        self.parts += 1;
        self.count_step()?;
        let names = Vec::from_iter(self.locals.iter().map(|local| local.0));
        let compiled = self.compiler.compile(syntax.clone(), &names).ok()?;
        let slots = compiled.locals.iter().map(|&index| self.locals[index].1).collect();
        let part = Box::new(Part { filter: compiled.filter, slots });
        Some(if compiled.is_single { Expression::General(part).into() } else { Generator::General(part) })
    }

    /// None if the tape evaluator lacks the outermost construct of the term.
    fn native(&mut self, syntax: &Syntax<'s>) -> Option<Generator> {
        self.count_step()?;
        Some(match syntax {
            Term::Id => Expression::Input.into(),
            Term::Recurse => self.descend(),
            Term::Num(digits) => Expression::Number(Number::parse(digits)?).into(),
            Term::Neg(operand) => match self.generator(operand)? {
                Generator::One(Expression::Number(number)) => Expression::Number(number.negated()).into(),
                operand => pipe(operand, Expression::Call(functions::negate).into()),
            },
            Term::Str(None, parts) => match constant_text(syntax) {
                Some(text) => Expression::Text(text).into(),
                None => self.interpolation(parts)?,
            },
            Term::Var(name) => self.variable(name)?.into(),
            Term::Arr(None) => array(Expression::Empty.into()),
            Term::Arr(Some(elements)) => array(self.generator(elements)?),
            Term::Obj(members) => self.object(members)?,
            Term::Path(start, path) => self.path(start, &path.0)?,
            Term::IfThenElse(branches, otherwise) => {
                let last = self.generator(otherwise.as_deref().unwrap_or(&Term::Id))?;
                branches.iter().try_rfold(last, |otherwise, (condition, then)| {
                    let condition = self.generator(condition)?;
                    let then = self.generator(then)?;
                    Some(self.with_operands([condition], |[condition]| match (then, otherwise) {
                        (Generator::One(then), Generator::One(otherwise)) => {
                            Expression::If([condition, then, otherwise].into()).into()
                        }
                        (then, otherwise) => Generator::If((condition, then, otherwise).into()),
                    }))
                })?
            }
            Term::TryCatch(body, None) => {
                Expression::Try(self.expression(body).filter(fails_exactly)?.into()).into()
            }
            Term::Fold("reduce", source, Pattern::Var(name), arguments) => {
                let [start, update] = &arguments[..] else { return None };
                let source = self.generator(source)?;
                let start = self.expression(start)?;
                let (slot, update) = self.with_variable(name, |this| this.expression(update));
                Expression::Reduce(source.into(), slot, [start, update?].into()).into()
            }
            Term::BinOp(left, operator, right) if has_marker(left, right) => {
                let (left, operator, right) = remove_markers(*left.clone(), operator.clone(), *right.clone());
                self.operation(&left, &operator, &right)?
            }
            Term::BinOp(left, operator, right) => self.operation(left, operator, right)?,
            Term::Call(name, arguments) => self.call(name, arguments)?,
            _ => return None,
        })
    }

    fn descend(&mut self) -> Generator {
        self.steps += MAX_DEPTH;
        Generator::Descend
    }

    fn variable(&self, name: &str) -> Option<Expression> {
        if matches!(name, "$ENV" | "$__loc__") {
            return None;
        }
        let local = self.locals.iter().rfind(|local| local.0 == name).map(|local| Expression::Local(local.1));
        local.or_else(|| {
            self.compiler.globals.iter().rposition(|&global| global == name).map(Expression::Global)
        })
    }

    fn with_variable<T>(&mut self, name: &'s str, lower: impl FnOnce(&mut Self) -> T) -> (usize, T) {
        let slot = self.new_slot();
        self.locals.push((name, slot));
        let lowered = lower(self);
        self.locals.pop();
        (slot, lowered)
    }

    /// Builds on operands that must be expressions. If one is not, each is bound to a slot, the first outermost.
    fn with_operand_list(
        &mut self,
        operands: Vec<Generator>,
        build: impl FnOnce(Vec<Expression>) -> Generator,
    ) -> Generator {
        let are_single = operands.iter().all(|operand| matches!(operand, Generator::One(_)));
        let mut bindings = Vec::new();
        let expressions = operands.into_iter().map(|operand| match operand {
            Generator::One(expression) if are_single || is_atom(&expression) => expression,
            operand => {
                let slot = self.new_slot();
                self.steps += 1;
                bindings.push((slot, operand));
                Expression::Local(slot)
            }
        });
        let body = build(expressions.collect());
        bindings.into_iter().rfold(body, |body, (slot, source)| bind(source, slot, body))
    }

    fn with_operands<const N: usize>(
        &mut self,
        operands: [Generator; N],
        build: impl FnOnce([Expression; N]) -> Generator,
    ) -> Generator {
        self.with_operand_list(operands.into(), |expressions| {
            let mut expressions = expressions.into_iter();
            build(std::array::from_fn(|_| expressions.next().unwrap_or(Expression::Empty)))
        })
    }

    fn operation(
        &mut self,
        left: &Syntax<'s>,
        operator: &BinaryOp<&'s str>,
        right: &Syntax<'s>,
    ) -> Option<Generator> {
        Some(match operator {
            BinaryOp::Pipe(None) => pipe(self.generator(left)?, self.generator(right)?),
            BinaryOp::Pipe(Some(Pattern::Var(name))) => {
                let source = self.generator(left)?;
                let (slot, body) = self.with_variable(name, |this| this.generator(right));
                bind(source, slot, body?)
            }
            BinaryOp::Pipe(Some(_)) => return None,
            BinaryOp::Comma => {
                let terms = |side| if let Generator::Comma(terms) = side { terms } else { vec![side] };
                let mut all = terms(self.generator(left)?);
                all.extend(terms(self.generator(right)?));
                Generator::Comma(all)
            }
            BinaryOp::Alt => match [self.generator(left)?, self.generator(right)?] {
                [Generator::One(left), Generator::One(right)] => {
                    Expression::Alternative([left, right].into()).into()
                }
                sides => Generator::Alternative(sides.into()),
            },
            BinaryOp::Or | BinaryOp::And => {
                let left = self.generator(left)?;
                let right = self.expression(right)?;
                let deciding = matches!(operator, BinaryOp::Or);
                self.with_operands([left], |[left]| Expression::Logic([left, right].into(), deciding).into())
            }
            BinaryOp::Cmp(comparison) => {
                let sides = [self.generator(right)?, self.generator(left)?];
                self.with_operands(sides, |[right, left]| {
                    Expression::Compare([left, right].into(), *comparison).into()
                })
            }
            BinaryOp::Math(math) => {
                let sides = [self.generator(right)?, self.generator(left)?];
                self.with_operands(sides, |[right, left]| {
                    Expression::Compute([left, right].into(), *math).into()
                })
            }
            BinaryOp::Update => update(self.target(left, Target::Here)?, first(self.generator(right)?)),
            BinaryOp::Assign => self.assignment(left, right, |new| new)?,
            BinaryOp::UpdateMath(math) => self.assignment(left, right, |operand| {
                Expression::Compute([Expression::Input, operand].into(), *math)
            })?,
            BinaryOp::UpdateAlt => self.assignment(left, right, |operand| {
                Expression::Alternative([Expression::Input, operand].into())
            })?,
        })
    }

    /// The right side is run on the whole input, and `new` makes the update from its result.
    fn assignment(
        &mut self,
        left: &Syntax<'s>,
        right: &Syntax<'s>,
        new: impl FnOnce(Expression) -> Expression,
    ) -> Option<Generator> {
        let target = self.target(left, Target::Here)?;
        Some(match self.generator(right)? {
            Generator::One(operand) if is_atom(&operand) => update(target, new(operand)),
            source => {
                let slot = self.new_slot();
                bind(source, slot, update(target, new(Expression::Local(slot))))
            }
        })
    }
}
