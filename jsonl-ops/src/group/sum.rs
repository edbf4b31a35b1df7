//! Exact sums. Nothing is rounded before the result, so that does not depend on the order of the terms.

use super::totals::{put_bytes, take_bytes};
use crate::place::take;
use jsonl_pipeline::{Number, Value};
use num_bigint::{BigInt, Sign};
use std::io::Write;

/// The bits after the point in `fixed`, which then holds any double from about a millionth to 10^16.
const FIXED_BITS: u32 = 72;
/// Those in `rest`, whose unit is the smallest double.
const ALL_BITS: u32 = 1074;
const MANTISSA_BITS: u32 = 52;

/// The sum of its three parts. Most terms fit one of the two that need no allocation.
#[derive(Clone, Default)]
pub(super) struct Sum {
    integers: i128,
    fixed: i128,
    rest: Option<Box<BigInt>>,
    has_float: bool,
}

impl Sum {
    /// `value` is a number in the range of doubles. One with a fraction or an exponent counts as the nearest double.
    #[inline]
    pub fn add(&mut self, value: Value<'_>) {
        match value.as_number() {
            Ok(Number::Integer(integer)) => self.add_integer(integer),
            Ok(Number::Float(float)) => self.add_float(float),
            Err(_) => self.add_to_rest(value.raw().parse::<BigInt>().unwrap_or_default() << ALL_BITS),
        }
    }

    #[inline]
    fn add_integer(&mut self, integer: i128) {
        match self.integers.checked_add(integer) {
            Some(sum) => self.integers = sum,
            None => self.add_to_rest(BigInt::from(integer) << ALL_BITS),
        }
    }

    #[inline]
    fn add_float(&mut self, float: f64) {
        self.has_float = true;
        let bits = float.abs().to_bits();
        // The size is `mantissa << shift` of the smallest double.
        let shift = ((bits >> MANTISSA_BITS) as u32).saturating_sub(1);
        let size = i128::from(bits - (u64::from(shift) << MANTISSA_BITS));
        let mantissa = if float < 0.0 { -size } else { size };
        match shift.checked_sub(ALL_BITS - FIXED_BITS) {
            _ if mantissa == 0 => {}
            Some(shift) if shift < i128::BITS - MANTISSA_BITS - 1 => self.add_fixed(mantissa << shift),
            _ => self.add_to_rest(BigInt::from(mantissa) << shift),
        }
    }

    #[inline]
    fn add_fixed(&mut self, term: i128) {
        match self.fixed.checked_add(term) {
            Some(sum) => self.fixed = sum,
            None => {
                let full = std::mem::replace(&mut self.fixed, term);
                self.add_to_rest(BigInt::from(full) << (ALL_BITS - FIXED_BITS));
            }
        }
    }

    #[cold]
    fn add_to_rest(&mut self, term: BigInt) {
        **self.rest.get_or_insert_default() += term;
    }

    pub fn merge(&mut self, other: &Sum) {
        self.add_integer(other.integers);
        self.add_fixed(other.fixed);
        other.rest.iter().for_each(|rest| self.add_to_rest(BigInt::clone(rest)));
        self.has_float |= other.has_float;
    }

    /// In units of the smallest double.
    fn exact(&self) -> BigInt {
        let parts =
            (BigInt::from(self.integers) << ALL_BITS) + (BigInt::from(self.fixed) << (ALL_BITS - FIXED_BITS));
        self.rest.iter().fold(parts, |sum, rest| sum + &**rest)
    }

    /// The nearest double, which may be infinite.
    fn rounded(&self) -> f64 {
        let small =
            self.integers.checked_mul(1 << FIXED_BITS).and_then(|integers| integers.checked_add(self.fixed));
        match small.filter(|_| self.rest.is_none()) {
            Some(sum) => sum as f64 / (1_u128 << FIXED_BITS) as f64,
            None => nearest_double(&self.exact()),
        }
    }

    /// Appends all digits of a sum of integers, and otherwise the nearest double if there is one.
    pub fn write(&self, out: &mut Vec<u8>) {
        if !self.has_float && self.rest.is_none() {
            return out.extend_from_slice(itoa::Buffer::new().format(self.integers).as_bytes());
        }
        match self.rounded() {
            sum if self.has_float && sum.is_finite() => write_float(sum, out),
            _ => out.extend_from_slice((self.exact() >> ALL_BITS).to_string().as_bytes()),
        }
    }

    pub fn write_mean(&self, count: u64, out: &mut Vec<u8>) {
        let sum = self.rounded();
        write_float(
            if sum.is_finite() { sum / count as f64 } else { nearest_double(&(self.exact() / count)) },
            out,
        );
    }

    pub fn heap_size(&self) -> usize {
        self.rest.as_ref().map_or(0, |rest| size_of::<BigInt>() + rest.bits() as usize / 8)
    }

    pub fn encode(&self, out: &mut Vec<u8>) {
        out.extend(self.integers.to_le_bytes());
        out.extend(self.fixed.to_le_bytes());
        out.push(self.has_float.into());
        put_bytes(&self.rest.as_ref().map_or_else(Vec::new, |rest| rest.to_signed_bytes_le()), out);
    }

    pub fn decode(bytes: &mut &[u8]) -> Sum {
        let integers = i128::from_le_bytes(take(bytes));
        let fixed = i128::from_le_bytes(take(bytes));
        let has_float = take(bytes) == [1];
        let rest = Some(take_bytes(bytes)).filter(|rest| !rest.is_empty());
        Sum { integers, fixed, rest: rest.map(|rest| BigInt::from_signed_bytes_le(rest).into()), has_float }
    }
}

/// `exact` is in units of the smallest double. A tie goes to the even one.
fn nearest_double(exact: &BigInt) -> f64 {
    let size = exact.magnitude();
    let shift = size.bits().saturating_sub(u64::from(MANTISSA_BITS) + 1);
    let mantissa = (size >> shift).iter_u64_digits().next().unwrap_or(0);
    let rounds_up =
        shift > 0 && size.bit(shift - 1) && (mantissa & 1 == 1 || size.trailing_zeros() < Some(shift - 1));
    // The mantissa's leading bit, or its carry, adds to the exponent.
    let bits = (shift.min(0x7ff) << MANTISSA_BITS) + mantissa + u64::from(rounds_up);
    let size = f64::from_bits(bits.min(f64::INFINITY.to_bits()));
    if exact.sign() == Sign::Minus { -size } else { size }
}

/// The shortest digits that give the double back, with no `.0`.
fn write_float(float: f64, out: &mut Vec<u8>) {
    let is_plain = float == 0.0 || (1e-5..1e17).contains(&float.abs());
    let _ = if is_plain { write!(out, "{float}") } else { write!(out, "{float:e}") };
}
