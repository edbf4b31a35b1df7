//! Builtins on strings.

use super::Builtin;
use crate::value::{Fallible, Val, fail, unlimited_parser};
use ecow::EcoString;
use jaq_core::ValT;
use jsonl_core::Kind;

pub fn all() -> Vec<Builtin> {
    vec![
        function!("tostring", |input| Ok(input.into_string())),
        function!("tojson", |input| Ok(input.to_json().into())),
        function!("fromjson", session, |input| {
            let Some(json) = input.as_str() else { return input.type_error("only strings can be parsed") };
            let mut parser = session.state.parser.borrow_mut();
            Val::parse(parser.get_or_insert_with(unlimited_parser), json, Val::copy_of)
                .or_else(|cause| input.type_error(&format!("is not JSON: {cause}")))
        }),
        function!("toboolean", |input| match input.as_str().map(EcoString::as_str) {
            Some(word @ ("true" | "false")) => Ok((word == "true").into()),
            _ if input.kind() == Kind::Bool => Ok(input),
            _ => input.type_error("cannot be parsed as a boolean"),
        }),
        function!("utf8bytelength", |input| match input.as_str() {
            Some(text) => Ok(text.len().into()),
            None => input.type_error("only strings have UTF-8 byte length"),
        }),
        function!("ascii_downcase", |input| Ok(text(&input, "ascii_downcase")?.to_ascii_lowercase().into())),
        function!("ascii_upcase", |input| Ok(text(&input, "ascii_upcase")?.to_ascii_uppercase().into())),
        function!("trim", |input| Ok(text(&input, "trim")?.trim().into())),
        function!("ltrim", |input| Ok(text(&input, "trim")?.trim_start().into())),
        function!("rtrim", |input| Ok(text(&input, "trim")?.trim_end().into())),
        function!("explode", |input| Ok(text(&input, "explode")?
            .chars()
            .map(|code| (code as i64).into())
            .collect())),
        function!("implode", |input| {
            let Some(codes) = input.to_array() else { return fail("implode input must be an array") };
            codes.iter().map(character).collect::<Fallible<EcoString>>().map(Val::from)
        }),
        function!("startswith", |input, start| Ok(rest(&input, &start, Side::Start)?.is_some().into())),
        function!("endswith", |input, end| Ok(rest(&input, &end, Side::End)?.is_some().into())),
        function!("ltrimstr", |input, start| Ok(rest(&input, &start, Side::Start)?
            .map(Val::from)
            .unwrap_or(input))),
        function!("rtrimstr", |input, end| Ok(rest(&input, &end, Side::End)?
            .map(Val::from)
            .unwrap_or(input))),
        function!("join", |input, separator| join(input, &separator)),
    ]
}

fn text<'v>(input: &'v Val, builtin: &str) -> Fallible<&'v EcoString> {
    input.as_str().map_or_else(|| fail(format_args!("{builtin} input must be a string")), Ok)
}

fn character(code: &Val) -> Fallible<char> {
    match code.as_float().filter(|code| !code.is_nan()) {
        Some(code) => Ok(u32::try_from(code as i64)
            .ok()
            .and_then(char::from_u32)
            .unwrap_or(char::REPLACEMENT_CHARACTER)),
        None => code.type_error("can't be imploded, unicode codepoint needs to be numeric"),
    }
}

enum Side {
    Start,
    End,
}

/// The input without `affix`, if it has that on this side.
fn rest<'v>(input: &'v Val, affix: &Val, side: Side) -> Fallible<Option<&'v str>> {
    match (input.as_str().zip(affix.as_str()), side) {
        (Some((text, affix)), Side::Start) => Ok(text.strip_prefix(affix.as_str())),
        (Some((text, affix)), Side::End) => Ok(text.strip_suffix(affix.as_str())),
        (None, Side::Start) => fail("startswith() requires string inputs"),
        (None, Side::End) => fail("endswith() requires string inputs"),
    }
}

fn join(input: Val, separator: &Val) -> Fallible {
    let mut joined = String::new();
    for (index, child) in input.children()?.enumerate() {
        match separator.as_str() {
            _ if index == 0 || separator.is_null() => {}
            Some(separator) => joined.push_str(separator),
            None => return Val::from(joined) + separator.clone(),
        }
        match child.kind() {
            Kind::Null => {}
            Kind::Array | Kind::Object => return Val::from(joined) + child,
            _ => joined.push_str(&child.to_text()),
        }
    }
    Ok(joined.into())
}
