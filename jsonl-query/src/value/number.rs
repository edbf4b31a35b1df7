//! Numbers as jq has them: exact as long as they are only moved or compared, doubles once computed.

use super::Numbers;
use super::decimal::Decimal;
use ecow::EcoString;
use jaq_core::ops::Math;
use jsonl_core::Value;
use std::cmp::Ordering;

#[derive(Clone)]
pub enum Number {
    Int(i64),
    Float(f64),
    /// Valid JSON text, and the nearest double.
    Literal(f64, EcoString),
}

impl Number {
    /// `value` is a number.
    #[inline]
    pub fn of(value: Value<'_>) -> Number {
        match value.as_i64() {
            Ok(integer) if integer != 0 || value.raw() == "0" => Number::Int(integer),
            _ => Number::Literal(Number::float_of(value), value.raw().into()),
        }
    }

    /// The nearest double to a parsed number, infinite if it is too large.
    #[inline]
    pub fn float_of(value: Value<'_>) -> f64 {
        value
            .as_f64()
            .unwrap_or_else(|_| if value.raw().starts_with('-') { -f64::INFINITY } else { f64::INFINITY })
    }

    /// Reads what `tonumber` takes, which is more than JSON: `+1`, `.5`, `007`, `nan`.
    pub fn parse(text: &str) -> Option<Number> {
        if let Ok(integer @ (..=-1 | 1..)) = text.parse() {
            return Some(Number::Int(integer));
        }
        let float = text.parse().ok()?;
        if text.ends_with(char::is_alphabetic) {
            return Some(Number::Float(float));
        }
        let is_plain = |(whole, fraction): (&str, &str)| {
            let starts_well =
                whole.starts_with(|first| matches!(first, '1'..='9')) || whole == "0" && float > 1e-6;
            starts_well && !fraction.is_empty() && fraction.bytes().all(|byte| byte.is_ascii_digit())
        };
        let is_canonical = text.split_once('.').is_some_and(is_plain);
        Some(Number::Literal(
            float,
            if is_canonical { text.into() } else { Decimal::parse(text).as_literal().into() },
        ))
    }

    #[inline]
    pub fn float(&self) -> f64 {
        match *self {
            Number::Int(integer) => integer as f64,
            Number::Float(float) | Number::Literal(float, _) => float,
        }
    }

    /// None where the divisor is zero.
    #[inline]
    pub fn compute(left: f64, operator: Math, right: f64) -> Option<f64> {
        match operator {
            Math::Add => Some(left + right),
            Math::Sub => Some(left - right),
            Math::Mul => Some(left * right),
            Math::Div => (right != 0.0).then(|| left / right),
            Math::Rem if left.is_nan() || right.is_nan() => Some(f64::NAN),
            Math::Rem => (right as i64 != 0).then(|| (left as i64).wrapping_rem(right as i64) as f64),
        }
    }

    pub fn negated(&self) -> Number {
        match self {
            Number::Float(float) => Number::Float(-float),
            Number::Int(i64::MIN) => {
                Number::Literal(-self.float(), i64::MIN.unsigned_abs().to_string().into())
            }
            Number::Int(integer) => Number::Int(-integer),
            Number::Literal(float, text) => match text.strip_prefix('-') {
                Some(size) => Number::Literal(-float, size.into()),
                None if Decimal::parse(text).is_zero() => self.clone(),
                None => Number::Literal(-float, ecow::eco_format!("-{text}")),
            },
        }
    }

    /// Two literals compare exactly, and any other pair as doubles. As in jq, NaN is less than every
    /// number, itself included.
    #[inline]
    pub fn compare(&self, other: &Number) -> Ordering {
        match (self, other) {
            (Number::Float(_), _) | (_, Number::Float(_)) => {
                let unordered = if self.float().is_nan() { Ordering::Less } else { Ordering::Greater };
                self.float().partial_cmp(&other.float()).unwrap_or(unordered)
            }
            _ => self.sort_order(other),
        }
    }

    /// A total order, which `compare` is not: a double counts as the digits that it prints as.
    #[inline]
    pub fn sort_order(&self, other: &Number) -> Ordering {
        let (left, right) = (self.float(), other.float());
        match (self, other, left.partial_cmp(&right)) {
            (Number::Int(left), Number::Int(right), _) => left.cmp(right),
            (_, _, None) => right.is_nan().cmp(&left.is_nan()),
            (Number::Literal(_, left), Number::Literal(_, right), _) if left == right => Ordering::Equal,
            (Number::Float(_), Number::Float(_), Some(order)) => order,
            (_, _, Some(order)) => order.then_with(|| self.decimal().compare(&other.decimal())),
        }
    }

    pub(super) fn decimal(&self) -> Decimal {
        let mut text = Vec::new();
        self.write(Numbers::AsRead, &mut text);
        Decimal::parse(&String::from_utf8_lossy(&text))
    }

    #[inline]
    pub fn write(&self, numbers: Numbers, out: &mut Vec<u8>) {
        match self {
            Number::Int(integer) => out.extend_from_slice(itoa::Buffer::new().format(*integer).as_bytes()),
            Number::Float(float) => write_float(*float, out),
            Number::Literal(_, text) if numbers == Numbers::Canonical && !is_canonical(text) => {
                out.extend_from_slice(Decimal::parse(text).as_literal().as_bytes());
            }
            Number::Literal(_, text) => out.extend_from_slice(text.as_bytes()),
        }
    }
}

/// True only if jq spells this JSON number the same way.
pub fn is_canonical(number: &str) -> bool {
    !number.contains(['e', 'E']) && !number.trim_start_matches('-').starts_with("0.000000")
}

/// JSON has no NaN or infinity, so jq writes null and the largest double.
fn write_float(float: f64, out: &mut Vec<u8>) {
    if float.is_nan() {
        return out.extend_from_slice(b"null");
    }
    let size = float.abs().min(f64::MAX);
    if float.is_sign_negative() {
        out.push(b'-');
    }
    if size < 1e15 && size as u64 as f64 == size {
        return out.extend_from_slice(itoa::Buffer::new().format(size as u64).as_bytes());
    }
    let mut buffer = zmij::Buffer::new();
    let shortest = buffer.format_finite(size);
    if (1e-4..1e15).contains(&size) && !shortest.contains('e') {
        out.extend_from_slice(shortest.as_bytes());
    } else {
        out.extend_from_slice(Decimal::parse(shortest).as_computed().as_bytes());
    }
}
