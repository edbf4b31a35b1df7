//! Reads a value as one of Arrow's types of fixed width, or finds that it does not fit.

use crate::time;
use arrow_schema::{DataType, TimeUnit};
use jsonl_pipeline::{Value, ValueError};

/// A type of at most 64 bits.
#[derive(Clone, Copy)]
pub(crate) enum Word {
    Int64,
    /// Any other integer, by its bounds.
    Integer(i64, u64),
    Float32,
    Float64,
    Date,
    /// By the digits of its fraction of a second.
    Timestamp(u32),
}

impl Word {
    pub fn of(data_type: &DataType) -> Option<Word> {
        Some(match data_type {
            DataType::Int64 => Word::Int64,
            DataType::Float64 => Word::Float64,
            DataType::Float32 => Word::Float32,
            DataType::Date32 => Word::Date,
            DataType::Timestamp(TimeUnit::Second, _) => Word::Timestamp(0),
            DataType::Timestamp(TimeUnit::Millisecond, _) => Word::Timestamp(3),
            DataType::Timestamp(TimeUnit::Microsecond, _) => Word::Timestamp(6),
            DataType::Timestamp(TimeUnit::Nanosecond, _) => Word::Timestamp(9),
            _ if data_type.is_integer() => {
                let unused = 64 - 8 * data_type.primitive_width()?;
                match data_type.is_signed_integer() {
                    true => Word::Integer(i64::MIN >> unused, (i64::MAX >> unused) as u64),
                    false => Word::Integer(0, u64::MAX >> unused),
                }
            }
            _ => return None,
        })
    }

    /// The value's bits, in the low end of a word.
    #[inline(always)]
    pub fn read(self, value: Value<'_>) -> Option<u64> {
        match self {
            Word::Int64 => {
                value.as_i64().ok().or_else(|| scaled(value, 0)?.try_into().ok()).map(|n| n as u64)
            }
            Word::Float64 => float(value).map(f64::to_bits),
            _ => self.read_rarer(value),
        }
    }

    fn read_rarer(self, value: Value<'_>) -> Option<u64> {
        match self {
            Word::Integer(least, most) => {
                let integer = value.as_i128().ok().or_else(|| scaled(value, 0))?;
                (i128::from(least)..=most.into()).contains(&integer).then_some(integer as u64)
            }
            Word::Float32 => {
                let wide = float(value)?;
                let narrow = value.raw().parse::<f32>().ok()?;
                let may_round = narrow.is_finite() && narrow != 0.0 && !is_written_as_integer(value);
                (may_round || f64::from(narrow) == wide).then_some(narrow.to_bits().into())
            }
            Word::Date => time::date(&value.as_str().ok()?).map(|days| days as u64),
            Word::Timestamp(digits) => {
                let ticks = value.as_i64().ok().or_else(|| time::timestamp(&value.as_str().ok()?, digits));
                ticks.map(|ticks| ticks as u64)
            }
            Word::Int64 | Word::Float64 => self.read(value),
        }
    }
}

pub(crate) fn is_exact_as_float(integer: i128) -> bool {
    let magnitude = integer.unsigned_abs();
    magnitude.leading_zeros() + magnitude.trailing_zeros() >= 128 - f64::MANTISSA_DIGITS
}

/// Whether `float`, which is the nearest to `number`, is zero where that is not.
pub(crate) fn underflows(number: Value<'_>, float: f64) -> bool {
    let mut mantissa = number.raw().bytes().take_while(|&byte| byte <= b'9');
    float == 0.0 && mantissa.any(|digit| digit > b'0')
}

fn is_written_as_integer(number: Value<'_>) -> bool {
    number.as_i128() != Err(ValueError::NotInteger)
}

/// A fraction is rounded to the nearest; an integer must be exact.
#[inline(always)]
fn float(value: Value<'_>) -> Option<f64> {
    let float = value.as_f64().ok()?;
    let fits = match float.abs() {
        // As an integer, `-0` is 0; it must not matter whether it was read as one first.
        0.0 if value.raw() == "-0" => return Some(0.0),
        0.0 => !underflows(value, float),
        ..9e15 => true,
        _ => !is_written_as_integer(value) || value.as_i128().is_ok_and(is_exact_as_float),
    };
    fits.then_some(float)
}

/// The number times ten to the power of `scale`, if that is a whole number that fits.
#[inline(never)]
pub(crate) fn scaled(value: Value<'_>, scale: i8) -> Option<i128> {
    let text = value.as_number_text().ok()?;
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let fraction_len = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let significant = mantissa.trim_end_matches(['0', '.']);
    let zeros = mantissa[significant.len()..].matches('0').count();
    let mut digits = significant.bytes().filter(u8::is_ascii_digit);
    let magnitude =
        digits.try_fold(0i128, |sum, digit| sum.checked_mul(10)?.checked_add((digit - b'0').into()))?;
    if magnitude == 0 {
        return Some(0);
    }
    let power =
        i64::from(exponent.parse::<i32>().ok()?) + i64::from(scale) + zeros as i64 - fraction_len as i64;
    let magnitude = magnitude.checked_mul(10i128.checked_pow(power.try_into().ok()?)?)?;
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}
