//! Runs generators, which hand each result to a callback.

use super::context::{Context, MAX_DEPTH};
use super::item::Item;
use super::plan::{Expression, Generator};
use super::{Exit, Outcome};
use jsonl_core::Kind;

pub(super) type Take<'t, 'a> = &'t mut dyn FnMut(&Item<'a>) -> Outcome<()>;

impl<'a> Context<'a> {
    /// Never ends with [`Exit::Empty`].
    #[inline(always)]
    pub fn generate(
        &self,
        generator: &'a Generator,
        input: &Item<'a>,
        take: &mut (impl FnMut(&Item<'a>) -> Outcome<()> + ?Sized),
    ) -> Outcome<()> {
        match generator {
            Generator::One(expression) => match self.evaluate(expression, input) {
                Ok(ref item) => take(item),
                Err(Exit::Empty) => Ok(()),
                Err(exit) => Err(exit),
            },
            _ => self.generate_many(generator, input, &mut |item| take(item)),
        }
    }

    /// An expression's result, if it has one.
    #[inline(always)]
    pub fn optional(&self, expression: &'a Expression, input: &Item<'a>) -> Outcome<Option<Item<'a>>> {
        match self.evaluate(expression, input) {
            Err(Exit::Empty) => Ok(None),
            other => other.map(Some),
        }
    }

    fn generate_many(&self, generator: &'a Generator, input: &Item<'a>, take: Take<'_, 'a>) -> Outcome<()> {
        match generator {
            Generator::One(_) => self.generate(generator, input, take),
            Generator::Each { is_optional: true } if !matches!(input.kind(), Kind::Array | Kind::Object) => {
                Ok(())
            }
            Generator::Each { .. } => self.for_each_child(*input, |child| take(&child)),
            Generator::Descend => self.descend(input, 0, take),
            Generator::Comma(terms) => {
                self.spend(terms.len())?;
                terms.iter().try_for_each(|term| self.generate(term, input, take))
            }
            Generator::Pipe(sides) => {
                self.generate(&sides[0], input, &mut |item| self.generate(&sides[1], item, take))
            }
            Generator::Bind(slot, parts) => self.generate(&parts[0], input, &mut |item| {
                self.slots[*slot].set(*item);
                self.generate(&parts[1], input, take)
            }),
            Generator::If(parts) => match self.optional(&parts.0, input)? {
                Some(condition) => {
                    self.generate(if condition.is_true() { &parts.1 } else { &parts.2 }, input, take)
                }
                None => Ok(()),
            },
            Generator::Alternative(sides) => {
                let mut is_found = false;
                self.generate(&sides[0], input, &mut |item: &Item<'a>| {
                    is_found |= item.is_true();
                    if item.is_true() { take(item) } else { Ok(()) }
                })?;
                if is_found { Ok(()) } else { self.generate(&sides[1], input, take) }
            }
            Generator::General(part) => {
                self.run_part(part, *input, &mut |item| self.spend(1).and_then(|()| take(item)))
            }
        }
    }

    fn descend(&self, item: &Item<'a>, depth: usize, take: Take<'_, 'a>) -> Outcome<()> {
        take(item)?;
        match item.kind() {
            _ if depth > MAX_DEPTH => Err(Exit::Fallback),
            Kind::Array | Kind::Object => {
                self.for_each_child(*item, |child| self.descend(&child, depth + 1, take))
            }
            _ => Ok(()),
        }
    }

    /// The first result that is wanted. The generator runs no further.
    pub fn find(
        &self,
        generator: &'a Generator,
        input: &Item<'a>,
        is_wanted: impl Fn(Item<'a>) -> bool,
    ) -> Outcome<Option<Item<'a>>> {
        let mut found = None;
        let ended = self.generate(generator, input, &mut |item| {
            found = is_wanted(*item).then_some(*item);
            found.map_or(Ok(()), |_| Err(Exit::Break))
        });
        if ended == Err(Exit::Break) { Ok(found) } else { ended.map(|()| None) }
    }
}
