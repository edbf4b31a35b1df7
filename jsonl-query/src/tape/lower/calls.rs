//! Lowers calls of builtins. A `def` is left to jaq with all its scope, so no name here can be redefined.

use super::Lowering;
use super::build::{array, bind, first, pipe, update};
use crate::compile::{Key, Syntax, constant_text};
use crate::tape::functions;
use crate::tape::plan::{Expression, Generator, Ordered, Target};
use jaq_core::ops::Cmp;

const EACH: Generator = Generator::Each { is_optional: false };

impl<'s> Lowering<'s, '_> {
    pub(super) fn call(&mut self, name: &str, arguments: &[Syntax<'s>]) -> Option<Generator> {
        // A builtin may stand for several nodes.
        self.steps += arguments.len();
        let call = |function| Generator::from(Expression::Call(function));
        let quantify = |conditions: Generator| Expression::Quantify(conditions.into(), name != "all").into();
        let order = |wanted, key: Expression| Expression::Order(wanted, key.into()).into();
        Some(match (name, arguments) {
            ("null", []) => Expression::Null.into(),
            ("true" | "false", []) => Expression::Bool(name == "true").into(),
            ("empty", []) => Expression::Empty.into(),
            ("recurse", []) => self.descend(),
            ("first", []) => Expression::Path(vec![Key::Index(0)]).into(),
            ("last", []) => Expression::Path(vec![Key::Index(-1)]).into(),
            ("first", [generator]) => first(self.generator(generator)?).into(),
            ("select", [condition]) => {
                let condition = self.generator(condition)?;
                self.with_operands([condition], |[condition]| Expression::Select(condition.into()).into())
            }
            ("map", [each]) => array(pipe(EACH, self.generator(each)?)),
            ("map_values", [each]) => update(
                Target::Each { is_optional: false, next: Target::Here.into() },
                first(self.generator(each)?),
            ),
            ("with_entries", [each]) => {
                let mapped = array(pipe(EACH, self.generator(each)?));
                pipe(call(functions::to_entries), pipe(mapped, call(functions::from_entries)))
            }
            ("del", [paths]) => update(self.target(paths, Target::Here)?, Expression::Empty),
            ("add", [terms]) => pipe(array(self.generator(terms)?), call(functions::add)),
            ("any" | "all", []) => quantify(EACH),
            ("any" | "all", [condition]) => quantify(pipe(EACH, self.generator(condition)?)),
            ("any" | "all", [source, condition]) => {
                quantify(pipe(self.generator(source)?, self.generator(condition)?))
            }
            ("IN", [candidates]) => {
                let slot = self.new_slot();
                let is_equal =
                    Expression::Compare([Expression::Input, Expression::Local(slot)].into(), Cmp::Eq);
                bind(
                    Expression::Input.into(),
                    slot,
                    quantify(pipe(self.generator(candidates)?, is_equal.into())),
                )
            }
            ("test", [pattern, flags @ ..]) => {
                let flags = if let [flags] = flags { constant_text(flags)? } else { String::new() };
                let pattern = self.generator(pattern)?;
                self.with_operands([pattern], |[pattern]| Expression::Test(pattern.into(), flags).into())
            }
            (_, []) => match ordered(name) {
                Some(wanted) => order(wanted, Expression::Input),
                None => call(functions::unary(name)?),
            },
            (_, [argument]) => match name.strip_suffix("_by").and_then(ordered) {
                Some(wanted) => order(wanted, self.expression(argument)?),
                None => {
                    let function = functions::binary(name)?;
                    let argument = self.generator(argument)?;
                    self.with_operands([argument], |[argument]| {
                        Expression::CallWith(function, argument.into()).into()
                    })
                }
            },
            _ => return None,
        })
    }
}

fn ordered(name: &str) -> Option<Ordered> {
    Some(match name {
        "sort" => Ordered::Sorted,
        "group" => Ordered::Grouped,
        "unique" => Ordered::Unique,
        "min" => Ordered::Min,
        "max" => Ordered::Max,
        _ => return None,
    })
}
