//! Builtins on numbers, beyond the mathematics that jaq has.

use super::Builtin;
use crate::value::{Fallible, Val};
use jaq_core::ValT;

pub fn all() -> Vec<Builtin> {
    vec![
        function!("nan", |_| Ok(f64::NAN.into())),
        function!("infinite", |_| Ok(f64::INFINITY.into())),
        function!("isnan", |input| Ok(input.as_float().is_some_and(f64::is_nan).into())),
        function!("isinfinite", |input| Ok(input.as_float().is_some_and(f64::is_infinite).into())),
        function!("isnormal", |input| Ok(input.as_float().is_some_and(f64::is_normal).into())),
        function!("floor", |input| whole(&input, f64::floor)),
        function!("ceil", |input| whole(&input, f64::ceil)),
        function!("round", |input| whole(&input, f64::round)),
        function!("abs", |input| if input < Val::from(0_i64) { -input } else { Ok(input) }),
        function!("tonumber", |input| match input.as_str() {
            Some(text) => Val::from_num(text),
            None if input.as_float().is_some() => Ok(input),
            None => input.type_error("cannot be parsed as a number"),
        }),
    ]
}

fn whole(input: &Val, round: fn(f64) -> f64) -> Fallible {
    input.as_float().map_or_else(|| input.type_error("number required"), |float| Ok(round(float).into()))
}
