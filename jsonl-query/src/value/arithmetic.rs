//! The operators `+ - * / %`, on every type that has them.

use super::{Fallible, Number, Object, Val, deep, fail};
use jaq_core::ops::Math;
use jsonl_core::Kind;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};
use std::rc::Rc;

/// jq's limit, which also keeps a wrong count from exhausting memory.
const MAX_REPEATED_LEN: usize = i32::MAX as usize;

fn apply(left: Val, operator: Math, right: Val) -> Fallible {
    let by_zero = match (left.as_float(), right.as_float()) {
        (Some(left), Some(right)) => match Number::compute(left, operator, right) {
            Some(result) => return Ok(result.into()),
            None => " because the divisor is zero",
        },
        _ => "",
    };
    match (left.kind(), operator, right.kind()) {
        (Kind::Null, Math::Add, _) => return Ok(right),
        (_, Math::Add, Kind::Null) => return Ok(left),
        (Kind::Number, Math::Mul, Kind::String) => return apply(right, operator, left),
        _ => {}
    }
    let left =
        if let Val::IllFormed(string) = &left { Val::Str(string.decoded.clone()) } else { left.opened() };
    let right = right.opened();
    match (left, operator, &right, right.as_str()) {
        (Val::Str(mut text), Math::Add, _, Some(more)) => {
            text.push_str(more);
            Ok(Val::Str(text))
        }
        (Val::Str(text), Math::Div, _, Some(separator)) => Ok(split(&text, separator)),
        (Val::Str(text), Math::Mul, Val::Number(times), _) => repeat(&text, times.float()),
        (Val::Array(mut array), Math::Add, Val::Array(more), _) => {
            Rc::make_mut(&mut array).extend_from_slice(more);
            Ok(Val::Array(array))
        }
        (Val::Array(array), Math::Sub, Val::Array(unwanted), _) => {
            Ok(array.iter().filter(|element| !unwanted.contains(element)).cloned().collect())
        }
        (Val::Object(mut object), Math::Add | Math::Mul, Val::Object(more), _) => {
            merge(Rc::make_mut(&mut object), more, operator == Math::Mul);
            Ok(Val::Object(object))
        }
        (left, ..) => {
            let done = match operator {
                Math::Add => "added",
                Math::Sub => "subtracted",
                Math::Mul => "multiplied",
                Math::Div => "divided",
                Math::Rem => "divided (remainder)",
            };
            left.operands_error(&right, &format!("cannot be {done}{by_zero}"))
        }
    }
}

fn merge(object: &mut Object, more: &Object, recursively: bool) {
    for (key, value) in more.iter() {
        let member = object.entry(key);
        if recursively
            && let Some(more) = value.to_object()
            && let Val::Object(inner) = member.open()
        {
            deep(|| merge(Rc::make_mut(inner), &more, true));
        } else {
            *member = value.clone();
        }
    }
}

fn split(text: &str, separator: &str) -> Val {
    let mut parts = Vec::with_capacity(8);
    for_each_part(text, separator, |part| parts.push(part.into()));
    parts.into()
}

/// The parts of `text / separator`.
#[inline]
pub fn for_each_part<'t>(text: &'t str, separator: &str, mut take: impl FnMut(&'t str)) {
    let Some(&first) = separator.as_bytes().first().filter(|_| !text.is_empty()) else {
        return text.split_inclusive(|_| true).for_each(take);
    };
    let mut start = 0;
    for at in memchr::memchr_iter(first, text.as_bytes()) {
        if separator.len() == 1 || at >= start && text.as_bytes()[at..].starts_with(separator.as_bytes()) {
            take(&text[start..at]);
            start = at + separator.len();
        }
    }
    take(&text[start..]);
}

fn repeat(text: &str, times: f64) -> Fallible {
    if times < 0.0 || times.is_nan() {
        return Ok(Val::Null);
    }
    if text.len().saturating_mul(times as usize) >= MAX_REPEATED_LEN {
        return fail("Repeat string result too long");
    }
    Ok(text.repeat(times as usize).into())
}

macro_rules! operators {
    ($($operator:ident $method:ident,)*) => {$(
        impl $operator for Val {
            type Output = Fallible;

            fn $method(self, right: Val) -> Fallible {
                apply(self, Math::$operator, right)
            }
        }
    )*};
}

operators! { Add add, Sub sub, Mul mul, Div div, Rem rem, }

impl Neg for Val {
    type Output = Fallible;

    fn neg(self) -> Fallible {
        match &self {
            Val::Number(number) => Ok(Val::Number(number.negated())),
            other => other.type_error("cannot be negated"),
        }
    }
}
