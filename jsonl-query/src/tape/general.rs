//! Calls the general evaluator, and its operations on values, for what the tape evaluator lacks.

use super::context::{Context, MAX_DEPTH};
use super::generate::Take;
use super::item::Item;
use super::{Exit, Outcome};
use crate::recursion::Guarded;
use crate::session::{Jq, Session, SingleRecord};
use crate::stack;
use crate::value::{Fallible, Number, Object, Val};
use jaq_core::{Ctx, Vars};

/// A part of a filter, compiled by itself.
pub(super) struct Part {
    pub filter: jaq_core::Filter<Jq>,
    /// The slots of the variables that it takes, after the caller's.
    pub slots: Vec<usize>,
}

impl<'a> Context<'a> {
    pub fn run_part(&self, part: &Part, input: Item<'a>, take: Take<'_, 'a>) -> Outcome<()> {
        let state = self.environment.state;
        let globals = self.environment.globals;
        let variables = if part.slots.is_empty() {
            globals.list.clone()
        } else {
            let locals = part.slots.iter().map(|&slot| self.to_val(self.slots[slot].get()));
            Vars::new(globals.values.iter().cloned().map(Ok).chain(locals).collect::<Outcome<Vec<_>>>()?)
        };
        let input = self.to_val(input)?;
        let inputs = SingleRecord { line: self.environment.line };
        let session = Session { lut: &part.filter.lut, state, inputs: &inputs };
        let run = || part.filter.id.run((Ctx::<Jq>::new(&session, variables), input));
        let ended = Guarded::new(state, (), run)
            .try_for_each(|result| take(&self.keep(result.map_err(|_| Exit::Error)?)?));
        stack::release(1);
        // Whatever has stopped the part will stop the whole filter again.
        if state.stop.take().is_some() { Err(Exit::Fallback) } else { ended }
    }

    /// Runs an operation of the general evaluator.
    #[inline(never)]
    pub fn apply<const N: usize>(
        &self,
        operands: [Item<'a>; N],
        operation: impl FnOnce([Val; N]) -> Fallible,
    ) -> Outcome<Item<'a>> {
        let mut values = [const { Val::Null }; N];
        for (value, operand) in values.iter_mut().zip(operands) {
            *value = self.to_val(operand)?;
        }
        self.keep(operation(values).map_err(|_| Exit::Error)?)
    }

    /// Keeps a value until the record is done.
    fn keep(&self, value: Val) -> Outcome<Item<'a>> {
        Ok(match value {
            Val::Null => Item::Null,
            Val::Bool(flag) => Item::Bool(flag),
            Val::Number(Number::Float(float)) => Item::Float(float),
            Val::Number(Number::Int(integer)) => {
                self.spend(4)?;
                Item::Number(self.scratch.arena.alloc(Number::Int(integer)))
            }
            Val::Str(text) => Item::Text(self.copy_text(&text)?),
            other => {
                self.spend_on(&other, 0)?;
                Item::of(self.store(other))
            }
        })
    }

    pub fn store(&self, value: Val) -> &'a Val {
        self.scratch.values.get_or_init(|| typed_arena::Arena::with_capacity(8)).alloc(value)
    }

    /// Spends the fuel for a value's memory.
    fn spend_on(&self, value: &Val, depth: usize) -> Outcome<()> {
        self.spend(size_of::<Val>() / 8)?;
        match value {
            _ if depth > MAX_DEPTH => Err(Exit::Fallback),
            Val::Array(array) => array.iter().try_for_each(|element| self.spend_on(element, depth + 1)),
            Val::Object(object) => object.iter().try_for_each(|(key, value)| {
                self.spend(key.len() / 8).and_then(|()| self.spend_on(value, depth + 1))
            }),
            Val::Parsed(handle) => self.spend(handle.get().raw().len() / 8),
            other => self.spend(other.as_str().map_or(0, |text| text.len() / 8)),
        }
    }

    pub fn to_val(&self, item: Item<'a>) -> Outcome<Val> {
        self.convert(item, 0)
    }

    fn convert(&self, item: Item<'a>, depth: usize) -> Outcome<Val> {
        self.spend(1)?;
        Ok(match item {
            _ if depth > MAX_DEPTH => return Err(Exit::Fallback),
            Item::Parsed(value) => {
                self.spend(value.raw().len() / 8)?;
                Val::copy_with(value, &mut self.scratch.spare.borrow_mut())
            }
            Item::Null => Val::Null,
            Item::Bool(flag) => flag.into(),
            Item::Float(float) => float.into(),
            Item::Number(number) => Val::Number(number.clone()),
            Item::Text(text) => self.spend(text.len() / 8).map(|()| text.into())?,
            Item::Array(elements) => {
                let mut array = Vec::with_capacity(elements.len());
                for &element in elements {
                    array.push(self.convert(element, depth + 1)?);
                }
                array.into()
            }
            Item::Object(members) => {
                let mut object = Object::with_capacity(members.len());
                for &(key, value) in members {
                    self.spend(key.len() / 8)?;
                    object.insert(key.into(), self.convert(value, depth + 1)?);
                }
                object.into()
            }
            Item::General(value) => value.clone(),
        })
    }
}
