//! Decodes numbers whose text is known to be valid.

use crate::ValueError;
use crate::tape::Token;

/// A number of either sort, from [`Value::as_number`](crate::Value::as_number).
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

/// The bytes that the fast paths may read from a number's start.
const READ_AHEAD: usize = 48;

/// The value and the count of the digits that start the eight bytes at `at`.
#[inline(always)]
fn eight_digits(bytes: &[u8; READ_AHEAD], at: usize) -> (u64, usize) {
    let mut word = [0; 8];
    word.copy_from_slice(&bytes[at % 32..][..8]);
    let digits = u64::from_le_bytes(word) ^ ZEROS;
    // Of the bytes that can follow a digit in valid JSON, none has the digits' high nibble.
    let count = (digits & 0xf0f0_f0f0_f0f0_f0f0).trailing_zeros() as usize / 8;
    let digits = digits.unbounded_shl(64 - 8 * count as u32);
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32, count)
}

/// Appends up to 24 digits from `at` to `value`, wrapping past 19, and returns where they end.
#[inline(always)]
fn digits(bytes: &[u8; READ_AHEAD], mut at: usize, value: &mut u64) -> usize {
    for _ in 0..3 {
        let (more, count) = eight_digits(bytes, at);
        *value = value.wrapping_mul(POWERS_OF_TEN[count]).wrapping_add(more);
        at += count;
        if count < 8 {
            break;
        }
    }
    at
}

#[inline(always)]
pub(crate) fn integer<T: TryFrom<i64> + TryFrom<i128>>(token: Token<'_>) -> Result<T, ValueError> {
    let text = token.scalar_text();
    if let (..=18, Some(bytes)) = (text.len(), token.onwards().first_chunk()) {
        let (is_negative, mut magnitude) = (bytes[0] == b'-', 0);
        if digits(bytes, usize::from(is_negative), &mut magnitude) != text.len() {
            return Err(ValueError::NotInteger);
        }
        let value = if is_negative { -(magnitude as i64) } else { magnitude as i64 };
        return T::try_from(value).map_err(|_| ValueError::OutOfRange);
    }
    T::try_from(long_integer(text)?).map_err(|_| ValueError::OutOfRange)
}

fn long_integer(text: &str) -> Result<i128, ValueError> {
    if text.bytes().any(|byte| matches!(byte, b'.' | b'e' | b'E')) {
        return Err(ValueError::NotInteger);
    }
    text.parse().map_err(|_| ValueError::OutOfRange)
}

/// A number without an exponent and of at most 19 digits, which is most numbers.
struct Decimal {
    is_negative: bool,
    mantissa: u64,
    /// The digits after the point.
    scale: usize,
}

impl Decimal {
    #[inline(always)]
    fn of(token: Token<'_>) -> Option<Decimal> {
        let (len, bytes) = (token.scalar_text().len(), token.onwards().first_chunk()?);
        let (sign, mut mantissa) = (usize::from(bytes[0] == b'-'), 0);
        let point = digits(bytes, sign, &mut mantissa);
        if point == len {
            return (len - sign <= 19).then_some(Decimal { is_negative: sign == 1, mantissa, scale: 0 });
        }
        let significant = len - sign - 1 - usize::from(bytes[sign] == b'0');
        let is_plain = significant <= 19 && bytes[point] == b'.' && digits(bytes, point + 1, &mut mantissa) == len;
        is_plain.then_some(Decimal { is_negative: sign == 1, mantissa, scale: len - point - 1 })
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
            let magnitude = i128::from(decimal.mantissa);
            return Ok(Number::Integer(if decimal.is_negative { -magnitude } else { magnitude }));
        }
        if let Some(float) = decimal.to_f64() {
            return Ok(Number::Float(float));
        }
    }
    any_long(token.scalar_text())
}

#[inline(never)]
fn any_long(text: &str) -> Result<Number, ValueError> {
    match long_integer(text) {
        Err(ValueError::NotInteger) => any_float(text).map(Number::Float),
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

/// `mantissa / 10^scale`, correctly rounded, unless it is too near a tie to tell.
#[inline(always)]
fn divide(mantissa: u64, scale: usize) -> Option<f64> {
    if scale == 0 || mantissa == 0 {
        return Some(mantissa as f64);
    }
    let zeros = mantissa.leading_zeros();
    // The true quotient lies in [product, product + 2), as the reciprocal and the product were cut.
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

fn any_float(text: &str) -> Result<f64, ValueError> {
    fast_float2::parse(text).ok().filter(|value: &f64| value.is_finite()).ok_or(ValueError::OutOfRange)
}
