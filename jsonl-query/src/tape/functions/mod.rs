//! The operators and builtins that the tape evaluator has of its own. On a type that one of them does not
//! expect, it leaves the operation or the record to the general evaluator.

mod collections;
mod operators;
mod ordering;
mod strings;

pub(super) use collections::{add, from_entries, index, slice, to_entries};
pub(super) use operators::{compare, compute, negate};
pub(super) use ordering::order;
pub(super) use strings::{push_as_text, to_string};

use super::context::Context;
use super::item::Item;
use super::{Exit, Outcome};
use crate::builtins::Row;
use jaq_core::ValT;
use jsonl_core::Kind;

/// A builtin with no argument.
pub(super) type Unary = for<'a> fn(&Context<'a>, Item<'a>) -> Outcome<Item<'a>>;
/// A builtin with one argument, which is a value.
pub(super) type Binary = for<'a> fn(&Context<'a>, Item<'a>, Item<'a>) -> Outcome<Item<'a>>;

pub(super) fn unary(name: &str) -> Option<Unary> {
    Some(match name {
        "not" => |_, input| Ok(Item::Bool(!input.is_true())),
        "type" => |_, input| Ok(Item::Text(input.kind().name())),
        "values" => |_, input| keep_if(input, |kind| kind != Kind::Null),
        "nulls" => |_, input| keep_if(input, |kind| kind == Kind::Null),
        "booleans" => |_, input| keep_if(input, |kind| kind == Kind::Bool),
        "numbers" => |_, input| keep_if(input, |kind| kind == Kind::Number),
        "strings" => |_, input| keep_if(input, |kind| kind == Kind::String),
        "arrays" => |_, input| keep_if(input, |kind| kind == Kind::Array),
        "objects" => |_, input| keep_if(input, |kind| kind == Kind::Object),
        "iterables" => |_, input| keep_if(input, |kind| matches!(kind, Kind::Array | Kind::Object)),
        "scalars" => |_, input| keep_if(input, |kind| !matches!(kind, Kind::Array | Kind::Object)),
        "floor" => |_, input| round(input, f64::floor),
        "ceil" => |_, input| round(input, f64::ceil),
        "round" => |_, input| round(input, f64::round),
        "tonumber" => to_number,
        "length" => collections::length,
        "keys" => |context, input| collections::keys(context, input, true),
        "keys_unsorted" => |context, input| collections::keys(context, input, false),
        "to_entries" => to_entries,
        "from_entries" => from_entries,
        "add" => add,
        "reverse" => |context, input| context.array(context.elements(input)?.iter().rev().copied()),
        "tostring" => to_string,
        "@text" => |context, input| context.build_text(|text| push_as_text(context, input, text)),
        "tojson" | "@json" => strings::to_json,
        "utf8bytelength" => |context, input| Ok(Item::count(context.text(input)?.len())),
        "ascii_downcase" => |context, input| strings::change_case(context, input, str::make_ascii_lowercase),
        "ascii_upcase" => |context, input| strings::change_case(context, input, str::make_ascii_uppercase),
        "trim" => |context, input| Ok(Item::Text(context.text(input)?.trim())),
        "ltrim" => |context, input| Ok(Item::Text(context.text(input)?.trim_start())),
        "rtrim" => |context, input| Ok(Item::Text(context.text(input)?.trim_end())),
        "@csv" => |context, input| strings::row(context, input, Row::CSV),
        "@tsv" => |context, input| strings::row(context, input, Row::TSV),
        _ => return None,
    })
}

pub(super) fn binary(name: &str) -> Option<Binary> {
    Some(match name {
        "has" => collections::has,
        "contains" => collections::contains,
        "startswith" => {
            |context, input, start| Ok(Item::Bool(context.text(input)?.starts_with(context.text(start)?)))
        }
        "endswith" => {
            |context, input, end| Ok(Item::Bool(context.text(input)?.ends_with(context.text(end)?)))
        }
        "ltrimstr" => |context, input, start| {
            Ok(context.text(input)?.strip_prefix(context.text(start)?).map_or(input, Item::Text))
        },
        "rtrimstr" => |context, input, end| {
            Ok(context.text(input)?.strip_suffix(context.text(end)?).map_or(input, Item::Text))
        },
        "split" => strings::split,
        "join" => strings::join,
        _ => return None,
    })
}

fn keep_if(input: Item<'_>, is_wanted: fn(Kind) -> bool) -> Outcome<Item<'_>> {
    if is_wanted(input.kind()) { Ok(input) } else { Err(Exit::Empty) }
}

fn round(input: Item<'_>, round: fn(f64) -> f64) -> Outcome<Item<'_>> {
    input.as_float().map(|float| Item::Float(round(float))).ok_or(Exit::Error)
}

fn to_number<'a>(context: &Context<'a>, input: Item<'a>) -> Outcome<Item<'a>> {
    match input.kind() {
        Kind::Number => Ok(input),
        Kind::String => {
            let text = context.text(input)?;
            context.apply([], |[]| ValT::from_num(text))
        }
        _ => Err(Exit::Error),
    }
}
