//! Decodes numbers whose text is known to be valid.

use crate::ValueError;
use crate::tape::Token;

/// A number of either kind, from [`Value::as_number`](crate::Value::as_number).
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    /// Written with neither a fraction nor an exponent.
    Integer(i128),
    /// Written with a fraction or an exponent.
    Float(f64),
}

const ZEROS: u64 = 0x3030_3030_3030_3030;
const POWERS_OF_TEN: [u64; 20] = {
    let mut powers = [1; 20];
    let mut exponent = 1;
    while exponent < 20 {
        powers[exponent] = powers[exponent - 1] * 10;
        exponent += 1;
    }
    powers
};

/// The bytes that the fast path may read from a number's start.
const READ_AHEAD: usize = 40;
/// Set in each byte of valid JSON that is no digit, once XORed with `ZEROS`, as a number has no colon after it.
const NOT_DIGITS: u64 = 0xf0f0_f0f0_f0f0_f0f0;

#[inline(always)]
fn eight_bytes(bytes: &[u8; READ_AHEAD], at: usize) -> u64 {
    let mut word = [0; 8];
    word.copy_from_slice(&bytes[at % 32..][..8]);
    u64::from_le_bytes(word) ^ ZEROS
}

/// The value of eight digits, the first in the lowest byte.
#[inline(always)]
fn value_of(digits: u64) -> u64 {
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// The `count` bytes at `at`, at most 8, with zeros before them.
#[inline(always)]
fn right_aligned(bytes: &[u8; READ_AHEAD], at: usize, count: usize) -> u64 {
    let half_shift = 32 - 4 * count;
    eight_bytes(bytes, at) << half_shift << half_shift
}

/// The value of the `count` bytes at `at`, at most 19, if all are digits. It has no branch on the count,
/// which is what makes most parsers slow on numbers of mixed lengths.
#[inline(always)]
fn long_digits(bytes: &[u8; READ_AHEAD], at: usize, count: usize) -> Option<u64> {
    let (low_count, high_count) = (count.min(8), count.saturating_sub(16));
    let middle_count = count - low_count - high_count;
    let high = right_aligned(bytes, at, high_count);
    let middle = right_aligned(bytes, at + high_count, middle_count);
    let low = right_aligned(bytes, at + count - low_count, low_count);
    ((high | middle | low) & NOT_DIGITS == 0)
        .then(|| (value_of(high) * 100_000_000 + value_of(middle)) * 100_000_000 + value_of(low))
}

#[inline(always)]
pub(crate) fn integer<T: TryFrom<i128>>(token: Token<'_>) -> Result<T, ValueError> {
    let integer = match Decimal::of(token) {
        Some(decimal) if decimal.scale == 0 => decimal.to_integer(),
        _ => long_integer(token.scalar_text())?,
    };
    T::try_from(integer).map_err(|_| ValueError::OutOfRange)
}

#[inline(never)]
fn long_integer(text: &str) -> Result<i128, ValueError> {
    // A short number comes here if the input ends soon after it, as a lone record does.
    let add_digit = |sum: u64, byte: u8| byte.is_ascii_digit().then(|| sum * 10 + u64::from(byte - b'0'));
    if text.len() <= 19
        && let Some(integer) = text.bytes().try_fold(0, add_digit)
    {
        return Ok(integer.into());
    }
    if text.bytes().any(|byte| matches!(byte, b'.' | b'e' | b'E')) {
        return Err(ValueError::NotInteger);
    }
    text.parse().map_err(|_| ValueError::OutOfRange)
}

/// A number with no exponent, at most 19 digits, and at most 8 before a point: most numbers.
struct Decimal {
    is_negative: bool,
    mantissa: u64,
    /// The digits after the point.
    scale: usize,
}

impl Decimal {
    #[inline(always)]
    fn of(token: Token<'_>) -> Option<Decimal> {
        let len = token.scalar_text().len();
        let bytes = token.rest_of_input().first_chunk()?;
        let is_negative = bytes[0] == b'-';
        let sign = usize::from(is_negative);
        let first = eight_bytes(bytes, sign);
        let whole_count = (first & NOT_DIGITS).trailing_zeros() as usize / 8;
        let point = sign + whole_count;
        let whole = first << ((64 - 8 * whole_count) % 64);
        if point == len {
            return Some(Decimal { is_negative, mantissa: value_of(whole), scale: 0 });
        }
        if bytes[point] != b'.' {
            let mantissa =
                if len - sign <= 19 { long_digits(bytes, sign, len - sign)? } else { return None };
            return Some(Decimal { is_negative, mantissa, scale: 0 });
        }
        let whole = value_of(whole);
        let scale = len - point - 1;
        let fraction = if scale <= 4 {
            Some(right_aligned(bytes, point + 1, scale))
                .filter(|digits| digits & NOT_DIGITS == 0)
                .map(value_of)?
        } else if whole_count + scale <= 19 + usize::from(whole == 0) {
            long_digits(bytes, point + 1, scale)?
        } else {
            return None;
        };
        Some(Decimal { is_negative, mantissa: whole * POWERS_OF_TEN[scale] + fraction, scale })
    }

    #[inline(always)]
    fn to_integer(&self) -> i128 {
        if self.is_negative { -i128::from(self.mantissa) } else { self.mantissa.into() }
    }

    #[inline(always)]
    fn to_f64(&self) -> Option<f64> {
        Some(f64::from_bits(divide(self.mantissa, self.scale)?.to_bits() | u64::from(self.is_negative) << 63))
    }
}

#[inline(always)]
pub(crate) fn float(token: Token<'_>) -> Result<f64, ValueError> {
    match Decimal::of(token).and_then(|decimal| decimal.to_f64()) {
        Some(float) => Ok(float),
        None => any_float(token.scalar_text()),
    }
}

#[inline(always)]
pub(crate) fn any(token: Token<'_>) -> Result<Number, ValueError> {
    if let Some(decimal) = Decimal::of(token) {
        if decimal.scale == 0 {
            return Ok(Number::Integer(decimal.to_integer()));
        }
        if let Some(float) = decimal.to_f64() {
            return Ok(Number::Float(float));
        }
    }
    match long_integer(token.scalar_text()) {
        Err(ValueError::NotInteger) => any_float(token.scalar_text()).map(Number::Float),
        integer => integer.map(Number::Integer),
    }
}

/// For each power of ten, its reciprocal in 64 significant bits, rounded down.
const RECIPROCALS: [u64; 20] = {
    let mut reciprocals = [1 << 63; 20];
    let mut exponent = 1;
    while exponent < 20 {
        let power = POWERS_OF_TEN[exponent];
        reciprocals[exponent] = ((1u128 << (64 + power.ilog2())) / power as u128) as u64;
        exponent += 1;
    }
    reciprocals
};

/// `mantissa / 10^scale`, correctly rounded, unless it is too near a tie to decide.
#[inline(always)]
fn divide(mantissa: u64, scale: usize) -> Option<f64> {
    if scale == 0 || mantissa == 0 {
        return Some(mantissa as f64);
    }
    let zeros = mantissa.leading_zeros();
    // The true quotient lies in [product, product + 2), as the reciprocal and the product were truncated.
    let product = ((u128::from(mantissa << zeros) * u128::from(RECIPROCALS[scale])) >> 64) as u64;
    let dropped = 10 + (product >> 63) as u32;
    let half = 1 << (dropped - 1);
    if (product & (2 * half - 1)).wrapping_sub(half - 1) <= 1 {
        return None;
    }
    let rounded = ((product >> (dropped - 1)) + 1) >> 1;
    // The leading bit of `rounded`, or its carry, adds to the exponent field.
    let exponent = 1023 + 51 + dropped - zeros - POWERS_OF_TEN[scale].ilog2();
    Some(f64::from_bits((u64::from(exponent) << 52) + rounded))
}

#[inline(never)]
fn any_float(text: &str) -> Result<f64, ValueError> {
    fast_float2::parse(text).ok().filter(|value: &f64| value.is_finite()).ok_or(ValueError::OutOfRange)
}
