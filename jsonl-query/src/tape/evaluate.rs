//! Evaluates expressions.
//!
//! Operands are evaluated in jq's order. That decides between an error in one and no result from another.

use super::context::Context;
use super::functions;
use super::item::Item;
use super::plan::{Expression, Generator};
use super::{Exit, Outcome};

impl<'a> Context<'a> {
    /// The leaves are inlined into their parents, which saves most of the calls.
    #[inline(always)]
    pub fn evaluate(&self, expression: &'a Expression, input: &Item<'a>) -> Outcome<Item<'a>> {
        match expression {
            Expression::Input => Ok(*input),
            Expression::Text(text) => Ok(Item::Text(text)),
            Expression::Number(number) => Ok(Item::Number(number)),
            Expression::Path(keys) => self.follow(input, keys),
            Expression::Field(field) => self.field(field, input),
            _ => self.evaluate_node(expression, input),
        }
    }

    /// Whether an expression's result is true.
    pub fn holds(&self, condition: &'a Expression, input: &Item<'a>) -> Outcome<bool> {
        match condition {
            Expression::Compare(sides, comparison) => {
                let right = self.evaluate(&sides[1], input)?;
                functions::compare(self, self.evaluate(&sides[0], input)?, *comparison, right)
            }
            Expression::Logic(sides, deciding) => match self.holds(&sides[0], input)? {
                left if left == *deciding => Ok(left),
                _ => self.holds(&sides[1], input),
            },
            _ => Ok(self.evaluate(condition, input)?.is_true()),
        }
    }

    fn evaluate_node(&self, mut expression: &'a Expression, input: &Item<'a>) -> Outcome<Item<'a>> {
        loop {
            expression = match expression {
                Expression::Input => return Ok(*input),
                Expression::Empty => return Err(Exit::Empty),
                Expression::Null => return Ok(Item::Null),
                Expression::Bool(flag) => return Ok(Item::Bool(*flag)),
                Expression::Number(number) => return Ok(Item::Number(number)),
                Expression::Text(text) => return Ok(Item::Text(text)),
                Expression::Global(index) => return Ok(Item::of(&self.environment.globals.values[*index])),
                Expression::Local(slot) => return Ok(self.slots[*slot].get()),
                Expression::Path(keys) => return self.follow(input, keys),
                Expression::Field(field) => return self.field(field, input),
                Expression::Whole => {
                    return if self.row.is_none() { Ok(*input) } else { Err(Exit::Fallback) };
                }
                Expression::Pipe(sides) => match &sides[0] {
                    Expression::Select(condition) if self.holds(condition, input)? => &sides[1],
                    Expression::Select(_) => return Err(Exit::Empty),
                    left => match self.evaluate(left, input) {
                        Ok(ref item) => return self.evaluate_node(&sides[1], item),
                        exit => return exit,
                    },
                },
                Expression::Bind(slot, parts) => {
                    self.slots[*slot].set(self.evaluate(&parts[0], input)?);
                    &parts[1]
                }
                Expression::If(parts) => &parts[if self.holds(&parts[0], input)? { 1 } else { 2 }],
                Expression::Alternative(sides) => match self.optional(&sides[0], input)? {
                    Some(item) if item.is_true() => return Ok(item),
                    _ => &sides[1],
                },
                Expression::Select(condition) => return self.select(condition, input),
                Expression::Compare(..) | Expression::Logic(..) => {
                    return self.holds(expression, input).map(Item::Bool);
                }
                Expression::Compute(sides, math) => {
                    let right = self.evaluate(&sides[1], input)?;
                    return functions::compute(self, self.evaluate(&sides[0], input)?, *math, right);
                }
                Expression::Call(function) => return function(self, *input),
                Expression::CallWith(function, argument) => {
                    return function(self, *input, self.evaluate(argument, input)?);
                }
                Expression::Try(body) => {
                    return self
                        .evaluate(body, input)
                        .map_err(|exit| if exit == Exit::Error { Exit::Empty } else { exit });
                }
                Expression::Index(parts) => {
                    let container = self.evaluate(&parts[0], input)?;
                    return functions::index(self, container, self.evaluate(&parts[1], input)?);
                }
                Expression::Slice(ends) => return self.slice(ends, input),
                Expression::Test(pattern, flags) => return self.test(pattern, flags, input),
                Expression::Concatenate(pieces) => return self.concatenate(pieces, input),
                Expression::Array(elements) => return self.collect(elements, input),
                Expression::Object(members) => return self.object(members, input),
                Expression::ComputedObject(members) => return self.computed_object(members, input),
                Expression::First(generator) => {
                    return self.find(generator, input, |_| true)?.ok_or(Exit::Empty);
                }
                Expression::Quantify(generator, deciding) => {
                    let found = self.find(generator, input, |item| item.is_true() == *deciding)?;
                    return Ok(Item::Bool(found.is_some() == *deciding));
                }
                Expression::Reduce(source, slot, parts) => return self.reduce(source, *slot, parts, input),
                Expression::Order(wanted, key) => return functions::order(self, *input, *wanted, key),
                Expression::Update(target, update) => return self.update(*input, target, update),
                Expression::General(part) => {
                    let mut result = Err(Exit::Empty);
                    self.run_part(part, *input, &mut |item| {
                        result = Ok(*item);
                        Ok(())
                    })?;
                    return result;
                }
            };
        }
    }

    #[inline(always)]
    fn select(&self, condition: &'a Expression, input: &Item<'a>) -> Outcome<Item<'a>> {
        if self.holds(condition, input)? { Ok(*input) } else { Err(Exit::Empty) }
    }

    #[inline(never)]
    fn slice(&self, [start, end]: &'a [Expression; 2], input: &Item<'a>) -> Outcome<Item<'a>> {
        functions::slice(self, *input, self.evaluate(start, input)?, self.evaluate(end, input)?)
    }

    #[inline(never)]
    fn test(&self, pattern: &'a Expression, flags: &str, input: &Item<'a>) -> Outcome<Item<'a>> {
        let pattern = self.text(self.evaluate(pattern, input)?)?;
        let found = self.environment.state.regexes.test(self.text(*input)?, pattern, flags);
        found.map(Item::Bool).map_err(|_| Exit::Fallback)
    }

    #[inline(never)]
    fn concatenate(&self, pieces: &'a [Expression], input: &Item<'a>) -> Outcome<Item<'a>> {
        let mut items = self.list(pieces.len());
        for piece in pieces.iter().rev() {
            items.push(self.evaluate(piece, input)?);
        }
        let items = self.finish(items)?;
        self.build_text(|text| {
            items.iter().rev().try_for_each(|&item| functions::push_as_text(self, item, text))
        })
    }

    #[inline(never)]
    fn collect(&self, generator: &'a Generator, input: &Item<'a>) -> Outcome<Item<'a>> {
        let mut elements = self.list(8);
        self.generate(generator, input, &mut |item| {
            elements.push(*item);
            Ok(())
        })?;
        self.finish(elements).map(Item::Array)
    }

    #[inline(never)]
    fn object(&self, members: &'a [(String, Expression)], input: &Item<'a>) -> Outcome<Item<'a>> {
        let mut object = self.list(members.len());
        for (key, value) in members {
            object.push((key.as_str(), self.evaluate(value, input)?));
        }
        self.finish(object).map(Item::Object)
    }

    #[inline(never)]
    fn computed_object(&self, members: &'a [[Expression; 2]], input: &Item<'a>) -> Outcome<Item<'a>> {
        let mut object = self.list(members.len());
        for [key, value] in members {
            object.push((self.text(self.evaluate(key, input)?)?, self.evaluate(value, input)?));
        }
        self.distinct(object).map(Item::Object)
    }

    #[inline(never)]
    fn reduce(
        &self,
        source: &'a Generator,
        slot: usize,
        [start, update]: &'a [Expression; 2],
        input: &Item<'a>,
    ) -> Outcome<Item<'a>> {
        let mut state = self.evaluate(start, input)?;
        self.generate(source, input, &mut |item| {
            self.slots[slot].set(*item);
            state = self.optional(update, &state)?.unwrap_or(Item::Null);
            Ok(())
        })?;
        Ok(state)
    }
}
