//! Builtins that take or make strings.

use crate::builtins::Row;
use crate::tape::context::Context;
use crate::tape::item::Item;
use crate::tape::write::Writer;
use crate::tape::{Exit, Outcome};
use crate::value::{for_each_part, is_canonical};
use jsonl_core::Kind;

/// Appends `tostring` of a value.
#[inline]
pub(in crate::tape) fn push_as_text<'a>(
    context: &Context<'a>,
    item: Item<'a>,
    out: &mut String,
) -> Outcome<()> {
    if item.kind() == Kind::String { context.push_text(item, out) } else { push_json(context, item, out) }
}

fn push_json<'a>(context: &Context<'a>, item: Item<'a>, out: &mut String) -> Outcome<()> {
    let start = out.len();
    match item {
        Item::Parsed(number) if number.as_number_text().is_ok_and(is_canonical) => out.push_str(number.raw()),
        _ => {
            let mut json = context.scratch.json.borrow_mut();
            json.clear();
            Writer::for_text(&mut json).item(&item)?;
            out.push_str(str::from_utf8(&json).map_err(|_| Exit::Fallback)?);
        }
    }
    context.spend((out.len() - start) / 8)
}

pub(in crate::tape) fn to_json<'a>(context: &Context<'a>, input: Item<'a>) -> Outcome<Item<'a>> {
    context.build_text(|text| push_json(context, input, text))
}

pub(in crate::tape) fn to_string<'a>(context: &Context<'a>, input: Item<'a>) -> Outcome<Item<'a>> {
    if input.kind() == Kind::String { Ok(input) } else { to_json(context, input) }
}

pub(in crate::tape) fn change_case<'a>(
    context: &Context<'a>,
    input: Item<'a>,
    change: fn(&mut str),
) -> Outcome<Item<'a>> {
    context.build_text(|text| context.push_text(input, text).map(|()| change(text)))
}

pub(in crate::tape) fn split<'a>(
    context: &Context<'a>,
    input: Item<'a>,
    separator: Item<'a>,
) -> Outcome<Item<'a>> {
    let text = context.text(input)?;
    let separator = context.text(separator)?;
    let mut parts = context.list(16);
    for_each_part(text, separator, |part| parts.push(Item::Text(part)));
    context.finish(parts).map(Item::Array)
}

pub(in crate::tape) fn join<'a>(
    context: &Context<'a>,
    input: Item<'a>,
    separator: Item<'a>,
) -> Outcome<Item<'a>> {
    let separator = Item::Text(context.text(separator)?);
    let elements = context.elements(input)?;
    context.build_text(|text| {
        elements.iter().enumerate().try_for_each(|(index, &element)| {
            if index > 0 {
                context.push_text(separator, text)?;
            }
            match element.kind() {
                Kind::Null => Ok(()),
                Kind::Array | Kind::Object => Err(Exit::Fallback),
                _ => push_as_text(context, element, text),
            }
        })
    })
}

/// `@csv` and `@tsv`
pub(in crate::tape) fn row<'a>(context: &Context<'a>, input: Item<'a>, row: Row) -> Outcome<Item<'a>> {
    let cells = context.elements(input)?;
    context.build_text(|text| {
        cells.iter().enumerate().try_for_each(|(index, &cell)| {
            text.extend((index > 0).then_some(row.separator));
            match cell.kind() {
                Kind::Null => Ok(()),
                Kind::Array | Kind::Object => Err(Exit::Fallback),
                Kind::String => {
                    let cell = context.text(cell)?;
                    context.spend(cell.len() / 8).map(|()| row.push_text(cell, text))
                }
                _ if !matches!(cell, Item::Parsed(_)) && cell.as_float().is_some_and(f64::is_nan) => Ok(()),
                _ => push_json(context, cell, text),
            }
        })
    })
}
