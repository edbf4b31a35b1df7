//! The kinds of value that inference tells apart.

use crate::scalar::{is_exact_as_float, underflows};
use jsonl_pipeline::{Text, Value, ValueError};

/// A set of the constants below.
pub(crate) type Seen = u16;

pub(crate) const BOOL: Seen = 1;
pub(crate) const STRING: Seen = 2;
pub(crate) const INTEGER: Seen = 4;
pub(crate) const NEGATIVE: Seen = 8;
/// An integer that no `f64` holds.
pub(crate) const INEXACT: Seen = 16;
/// An integer that needs a `u64`.
pub(crate) const UNSIGNED: Seen = 32;
pub(crate) const FLOAT: Seen = 64;
/// A number that is too large or too small for any type.
pub(crate) const EXTREME: Seen = 128;
pub(crate) const LIST: Seen = 1 << 8;
pub(crate) const OBJECT: Seen = 1 << 9;
/// A container past the deepest level.
pub(crate) const DEEP: Seen = 1 << 10;
/// A fraction with more digits than any `f64` is written with.
pub(crate) const LONG_FRACTION: Seen = 1 << 11;
/// A string or a key that UTF-8 cannot hold.
pub(crate) const LONE_SURROGATE: Seen = 1 << 12;

/// Seventeen digits tell any two `f64` apart.
const FLOAT_DIGITS: usize = 17;

#[inline(always)]
pub(crate) fn of_number(number: Value<'_>, is_exact: bool) -> Seen {
    let text = number.raw().as_bytes();
    let seen = match number.as_i64() {
        Ok(integer) if integer.unsigned_abs() <= 1 << 53 => {
            return INTEGER | if integer < 0 { NEGATIVE } else { 0 };
        }
        Err(ValueError::NotInteger) if text.len() <= 32 && text.iter().all(|&byte| byte <= b'9') => FLOAT,
        _ => of_extreme_number(number),
    };
    let is_long =
        is_exact && seen == FLOAT && text.len() > FLOAT_DIGITS + 1 && significant_digits(text) > FLOAT_DIGITS;
    if is_long { seen | LONG_FRACTION } else { seen }
}

#[inline(never)]
fn of_extreme_number(number: Value<'_>) -> Seen {
    match (number.as_i128(), number.as_f64()) {
        (Ok(integer), _) if (i128::from(i64::MIN)..=u64::MAX.into()).contains(&integer) => {
            let when = |holds: bool, seen: Seen| if holds { seen } else { 0 };
            INTEGER
                | when(integer < 0, NEGATIVE)
                | when(integer > i64::MAX.into(), UNSIGNED)
                | when(!is_exact_as_float(integer), INEXACT)
        }
        (Err(ValueError::NotInteger), Ok(float)) if !underflows(number, float) => FLOAT,
        _ => EXTREME,
    }
}

fn significant_digits(number: &[u8]) -> usize {
    let mantissa = &number[..number.iter().position(|&byte| byte > b'9').unwrap_or(number.len())];
    let is_significant = |byte: &u8| *byte > b'0';
    let first = mantissa.iter().position(is_significant).unwrap_or(0);
    let last = mantissa.iter().rposition(is_significant).unwrap_or(0);
    mantissa[first..=last].iter().filter(|&&byte| byte != b'.').count()
}

#[inline(always)]
pub(crate) fn has_lone_surrogate(text: Text<'_>) -> bool {
    text.as_plain().is_none() && escapes_a_lone_surrogate(text.raw().as_bytes())
}

fn escapes_a_lone_surrogate(mut raw: &[u8]) -> bool {
    let half_at = |rest: &[u8]| match rest {
        [b'\\', b'u', b'd' | b'D', b'8' | b'9' | b'a' | b'b' | b'A' | b'B', ..] => Some(true),
        [b'\\', b'u', b'd' | b'D', b'c'..=b'f' | b'C'..=b'F', ..] => Some(false),
        _ => None,
    };
    while let Some(at) = memchr::memchr(b'\\', raw) {
        let len = match half_at(&raw[at..]) {
            None => 2,
            Some(true) if half_at(&raw[at + 6..]) == Some(false) => 12,
            Some(_) => return true,
        };
        raw = &raw[at + len..];
    }
    false
}
