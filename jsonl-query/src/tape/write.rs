//! Follows a plan through a record, writing as it goes.

use super::evaluate::Item;
use super::{Expression, Plan, Unusual};
use crate::builtins::Row;
use crate::print::Printer;
use crate::session::State;
use crate::value::{Number, Numbers, has_plain_keys, is_canonical, write_parsed};
use jsonl_core::{Kind, Record, Style};

/// Past this much output, and so many times the record, the general evaluator takes over: it can stream.
const OUTPUT_ALLOWANCE: (usize, usize) = (1 << 20, 4);

struct Run<'r> {
    state: &'r State,
    printer: &'r mut Printer,
    out: &'r mut Vec<u8>,
    limit: usize,
    /// Inside an array or object, the values written so far, each with a comma after it.
    inner_values: Option<usize>,
}

impl Plan {
    /// Appends the results for `record`. If it returns false, it has changed nothing.
    #[inline]
    pub fn run(&self, record: &Record<'_>, state: &State, printer: &mut Printer, out: &mut Vec<u8>) -> bool {
        let start = out.len();
        let tally = printer.tally;
        let limit = start + OUTPUT_ALLOWANCE.0 + OUTPUT_ALLOWANCE.1 * record.bytes().len();
        let mut run = Run { state, printer, out, limit, inner_values: None };
        let is_done = run.follow(self, Item::Parsed(record.value())).is_ok();
        if !is_done {
            out.truncate(start);
            printer.tally = tally;
        }
        is_done
    }
}

impl Run<'_> {
    fn follow<'a>(&mut self, mut plan: &'a Plan, mut input: Item<'a>) -> Result<(), Unusual> {
        let start = self.out.len();
        loop {
            plan = match plan {
                Plan::Then(expression, next) => {
                    let Some(item) = expression.evaluate(input, self.state)? else { return Ok(()) };
                    input = item;
                    next
                }
                Plan::Select(condition, next) if condition.decide(input, self.state)? == Some(true) => next,
                Plan::Select(..) => return Ok(()),
                Plan::If(condition, then, otherwise) => match condition.decide(input, self.state)? {
                    Some(true) => then,
                    Some(false) => otherwise,
                    None => return Ok(()),
                },
                Plan::Text(pieces, row) => return self.text(pieces, *row, input),
                Plan::Both(first, second) => {
                    return self.follow(first, input).and_then(|()| self.follow(second, input));
                }
                Plan::Each { is_optional, next } => return self.each(input, *is_optional, next),
                Plan::Write => return self.write(input),
                Plan::Array(elements) => {
                    self.out.push(b'[');
                    self.nested(elements, input)?;
                    return self.close(b']', start);
                }
                Plan::Object(members) => {
                    self.out.push(b'{');
                    for (key, value) in members {
                        self.out.extend_from_slice(key);
                        if self.nested(value, input)? != 1 {
                            return Err(Unusual);
                        }
                    }
                    return self.close(b'}', start);
                }
            };
        }
    }

    fn each<'a>(&mut self, input: Item<'a>, is_optional: bool, next: &'a Plan) -> Result<(), Unusual> {
        match (input, input.kind()) {
            (Item::Parsed(array), Kind::Array) => {
                array.elements().try_for_each(|element| self.follow(next, Item::Parsed(element)))
            }
            (Item::Parsed(object), Kind::Object) if has_plain_keys(object) => {
                object.members().try_for_each(|(_, member)| self.follow(next, Item::Parsed(member)))
            }
            (_, kind) if is_optional && kind != Kind::Object => Ok(()),
            _ => Err(Unusual),
        }
    }

    fn text<'a>(
        &mut self,
        pieces: &'a [Expression],
        row: Option<Row>,
        input: Item<'a>,
    ) -> Result<(), Unusual> {
        let mut text = self.state.joined.borrow_mut();
        text.clear();
        for (index, piece) in pieces.iter().enumerate() {
            let item = piece.evaluate(input, self.state)?.ok_or(Unusual)?;
            text.extend(row.filter(|_| index > 0).map(|row| row.separator));
            match (item, item.kind(), row) {
                (_, Kind::String, Some(row)) => {
                    item.with_text(self.state, |cell| row.push_text(cell, &mut text))?
                }
                (_, Kind::String, None) => item.with_text(self.state, |piece| text.push_str(piece))?,
                (_, Kind::Null, Some(_)) => {}
                (_, Kind::Null, None) => text.push_str("null"),
                (_, Kind::Bool, _) => text.push_str(if item.is_true() { "true" } else { "false" }),
                (Item::Parsed(number), Kind::Number, _) if is_canonical(number.raw()) => {
                    text.push_str(number.raw())
                }
                (Item::Computed(float), ..) if !float.is_nan() => {
                    let start = self.out.len();
                    Number::Float(float).write(Numbers::Canonical, self.out);
                    text.extend(self.out.drain(start..).map(char::from));
                }
                _ => return Err(Unusual),
            }
        }
        self.write(Item::Text(&text))
    }

    /// Writes values inside an array or object, and counts them.
    fn nested<'a>(&mut self, plan: &'a Plan, input: Item<'a>) -> Result<usize, Unusual> {
        let outer = self.inner_values.replace(0);
        self.follow(plan, input)?;
        Ok(std::mem::replace(&mut self.inner_values, outer).unwrap_or(0))
    }

    fn close(&mut self, closer: u8, start: usize) -> Result<(), Unusual> {
        self.out.pop_if(|last| *last == b',');
        self.out.push(closer);
        self.complete(start)
    }

    fn write(&mut self, item: Item<'_>) -> Result<(), Unusual> {
        let start = self.out.len();
        match item {
            _ if self.printer.layout.is_raw && self.inner_values.is_none() && item.kind() == Kind::String => {
                item.with_text(self.state, |text| self.printer.raw(text, self.out))?;
                return self.check_size();
            }
            Item::Parsed(value) => write_parsed(value, self.out),
            Item::Null => self.out.extend_from_slice(b"null"),
            Item::Bool(flag) => self.out.extend_from_slice(if flag { b"true" } else { b"false" }),
            Item::Computed(float) => Number::Float(float).write(Numbers::AsRead, self.out),
            Item::Text(text) => Style::new().write_str(text, self.out),
        }
        self.complete(start)
    }

    #[inline]
    fn complete(&mut self, start: usize) -> Result<(), Unusual> {
        match &mut self.inner_values {
            Some(count) => {
                *count += 1;
                self.out.push(b',');
            }
            None => self.printer.complete(start, self.out),
        }
        self.check_size()
    }

    fn check_size(&self) -> Result<(), Unusual> {
        if self.out.len() > self.limit { Err(Unusual) } else { Ok(()) }
    }
}
