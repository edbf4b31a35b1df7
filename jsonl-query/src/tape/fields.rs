//! Lets a plan run on the fields that the scanner has found, with no tape of the record.
//!
//! Each constant path from the root becomes a [`Field`]. Any other use of the root goes through
//! [`Expression::Whole`], which hands the line back to be parsed. So a leading `select` spares most tapes.

use super::context::Context;
use super::item::Item;
use super::plan::{Expression, Generator};
use super::predicate::Predicate;
use super::{Exit, Outcome};
use crate::compile::Key;
use jsonl_core::{Paths, Row, Value};
use std::sync::Arc;

/// A path from the root.
#[derive(Clone)]
pub(super) struct Field {
    pub keys: Vec<Key>,
    /// The number of its pointer.
    pub column: usize,
    /// How many of the keys that pointer follows.
    depth: usize,
    /// The bracket that the root must start with. A pointer takes "0" for a key and for an index, and finds
    /// nothing where jq fails.
    opener: u8,
}

impl Field {
    #[inline(always)]
    fn applies_to(&self, row: &Row<'_>) -> bool {
        row.bytes().first() == Some(&self.opener)
    }

    /// Its value, if the row has just that.
    #[inline(always)]
    pub fn found<'a>(&self, row: &Row<'a>) -> Option<Value<'a>> {
        if self.depth == self.keys.len() && self.applies_to(row) { row.get(self.column) } else { None }
    }
}

/// Paths whose values are read from a row with no evaluator.
pub struct PlainFields {
    pub paths: Paths,
    fields: Vec<Field>,
}

impl PlainFields {
    /// None unless the scanner can follow each path to its end.
    pub fn new(paths: &[&[Key]]) -> Option<Self> {
        let mut finder = Finder { pointers: Vec::new() };
        let field = |keys: &&[Key]| finder.field(keys).filter(|field| field.depth == keys.len());
        let fields = paths.iter().map(field).collect::<Option<_>>()?;
        Some(PlainFields { paths: Paths::new(finder.pointers).ok()?, fields })
    }

    /// Visits each path's value, or None if it is missing. It returns false where only the evaluator can tell.
    #[inline(always)]
    pub fn read<'a>(&self, row: &Row<'a>, mut visit: impl FnMut(Option<Value<'a>>)) -> bool {
        self.fields.iter().all(|field| {
            let value = row.get(field.column);
            visit(value);
            field.applies_to(row) && (value.is_some() || field.depth == 1)
        })
    }
}

impl<'a> Context<'a> {
    #[inline(always)]
    pub fn field(&self, field: &Field, root: &Item<'a>) -> Outcome<Item<'a>> {
        let Some(row) = self.row else { return self.follow(root, &field.keys) };
        match row.get(field.column) {
            _ if !field.applies_to(row) => Err(Exit::Fallback),
            Some(value) if field.depth == field.keys.len() => Ok(Item::Parsed(value)),
            Some(value) => self.follow_any(Item::Parsed(value), &field.keys[field.depth..]),
            None if field.depth == 1 => Ok(Item::Null),
            None => Err(Exit::Fallback),
        }
    }
}

/// What a plan asks of the scanner.
pub struct Pointers {
    pub all: Arc<Paths>,
    /// The first of those, if the predicate needs only some.
    pub predicate: Option<Arc<Paths>>,
}

/// Rewrites the plan, and returns its predicate and, if it has fields, their pointers.
pub(super) fn find(root: &mut Generator) -> (Predicate, Option<Pointers>) {
    let mut finder = Finder { pointers: Vec::new() };
    finder.consume_all(root);
    let predicate = Predicate::of(root);
    let first = |count| Paths::new(&finder.pointers[..count]).ok().filter(|_| count > 0).map(Arc::new);
    let columns = predicate.columns();
    let pointers = first(finder.pointers.len())
        .map(|all| Pointers { predicate: first(columns).filter(|_| columns < all.len()), all });
    (predicate, pointers)
}

/// Walks the nodes whose input is the root.
struct Finder {
    pointers: Vec<String>,
}

impl Finder {
    fn field(&mut self, keys: &[Key]) -> Option<Field> {
        let mut pointer = String::new();
        let mut depth = 0;
        for key in keys {
            // Below the root, nothing tells whether a step of digits has met an object or an array.
            let step = match key {
                Key::Name(name) if depth == 0 || !name.bytes().all(|byte| byte.is_ascii_digit()) => {
                    name.clone()
                }
                Key::Index(index @ 0..) if depth == 0 => index.to_string(),
                _ => break,
            };
            pointer += &Paths::pointer_to([step]);
            depth += 1;
        }
        if depth == 0 {
            return None;
        }
        let column = self.pointers.iter().position(|known| *known == pointer).unwrap_or_else(|| {
            self.pointers.push(pointer);
            self.pointers.len() - 1
        });
        let opener = if let Key::Name(_) = keys[0] { b'{' } else { b'[' };
        Some(Field { keys: keys.to_vec(), column, depth, opener })
    }

    /// Visits an expression whose result is used.
    fn consume(&mut self, expression: &mut Expression) {
        if self.visit(expression) {
            let passes_root = std::mem::replace(expression, Expression::Empty);
            *expression = Expression::Pipe([passes_root, Expression::Whole].into());
        }
    }

    fn consume_all(&mut self, generator: &mut Generator) {
        match generator {
            Generator::One(expression) => self.consume(expression),
            Generator::Comma(terms) => terms.iter_mut().for_each(|term| self.consume_all(term)),
            Generator::Bind(_, parts) | Generator::Alternative(parts) => {
                parts.iter_mut().for_each(|part| self.consume_all(part))
            }
            Generator::If(parts) => {
                self.consume(&mut parts.0);
                self.consume_all(&mut parts.1);
                self.consume_all(&mut parts.2);
            }
            Generator::Pipe(sides) => match &mut **sides {
                [Generator::One(left), right] => {
                    if self.visit(left) {
                        self.consume_all(right);
                    }
                }
                [left, _] => self.consume_all(left),
            },
            Generator::Each { .. } | Generator::Descend | Generator::General(_) => {
                let needs_root = std::mem::replace(generator, Expression::Empty.into());
                *generator = Generator::Pipe([Expression::Whole.into(), needs_root].into());
            }
        }
    }

    /// Returns whether the result is the root itself, not yet used.
    fn visit(&mut self, expression: &mut Expression) -> bool {
        use Expression::*;
        match expression {
            Input => return true,
            Select(condition) => {
                self.consume(condition);
                return true;
            }
            Pipe(sides) => return self.visit(&mut sides[0]) && self.visit(&mut sides[1]),
            Empty | Null | Bool(_) | Number(_) | Text(_) | Global(_) | Local(_) | Field(_) | Whole => {}
            Path(keys) => match self.field(keys) {
                Some(field) => *expression = Field(field),
                None => require_whole(expression),
            },
            Try(body) => self.consume(body),
            If(parts) => parts.iter_mut().for_each(|part| self.consume(part)),
            Index(parts)
            | Bind(_, parts)
            | Alternative(parts)
            | Logic(parts, _)
            | Compare(parts, _)
            | Compute(parts, _) => {
                parts.iter_mut().for_each(|part| self.consume(part));
            }
            Concatenate(pieces) => pieces.iter_mut().for_each(|piece| self.consume(piece)),
            Object(members) => members.iter_mut().for_each(|member| self.consume(&mut member.1)),
            ComputedObject(members) => members.iter_mut().flatten().for_each(|part| self.consume(part)),
            Array(generator) | First(generator) | Quantify(generator, _) => self.consume_all(generator),
            Reduce(source, _, parts) => {
                self.consume_all(source);
                self.consume(&mut parts[0]);
            }
            Slice(_) | Call(_) | CallWith(..) | Test(..) | Order(..) | Update(..) | General(_) => {
                require_whole(expression)
            }
        }
        false
    }
}

fn require_whole(expression: &mut Expression) {
    let needs_root = std::mem::replace(expression, Expression::Empty);
    *expression = Expression::Pipe([Expression::Whole, needs_root].into());
}
