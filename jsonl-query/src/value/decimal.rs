//! The exact value of a number's text.

use std::cmp::Ordering;

/// `digits` times ten to the `exponent`.
pub struct Decimal {
    is_negative: bool,
    /// Without leading zeros, so zero has none.
    digits: String,
    exponent: i64,
}

impl Decimal {
    /// `text` is a number, perhaps with a plus sign, leading zeros, or a bare point.
    pub fn parse(text: &str) -> Decimal {
        const FAR: i64 = 1 << 60;
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let exponent = exponent.parse().unwrap_or(if exponent.starts_with('-') { -FAR } else { FAR });
        let decimals = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        Decimal {
            is_negative: text.starts_with('-'),
            digits: mantissa.chars().filter(char::is_ascii_digit).skip_while(|&digit| digit == '0').collect(),
            exponent: exponent.clamp(-FAR, FAR) - decimals as i64,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.digits.is_empty()
    }

    /// The position of the decimal point, counted from the first digit.
    fn point(&self) -> i64 {
        self.digits.len() as i64 + self.exponent
    }

    fn significant(&self) -> &str {
        self.digits.trim_end_matches('0')
    }

    pub fn compare(&self, other: &Decimal) -> Ordering {
        let sign = |of: &Decimal| i8::from(!of.is_zero()) * if of.is_negative { -1 } else { 1 };
        let size = (self.point(), self.significant()).cmp(&(other.point(), other.significant()));
        sign(self).cmp(&sign(other)).then(match sign(self) {
            0 => Ordering::Equal,
            1 => size,
            _ => size.reverse(),
        })
    }

    /// Appends bytes that are ordered as numbers of this sign are. It is not zero.
    pub fn encode(&self, out: &mut Vec<u8>) {
        let point = (self.point() as u64 ^ 1 << 63).to_be_bytes();
        let size = point.into_iter().chain(self.significant().bytes()).chain([0]);
        out.extend(size.map(|byte| if self.is_negative { !byte } else { byte }));
    }

    /// As jq writes a literal: `1.10`, `1E+3`.
    pub fn as_literal(&self) -> String {
        let digits = if self.digits.is_empty() { "0" } else { &self.digits };
        let point = digits.len() as i64 + self.exponent;
        let exponent = (self.exponent > 0 || point < -5).then(|| format!("E{:+}", point - 1));
        self.lay_out(digits, point, exponent)
    }

    /// As jq writes a computed number other than zero: `1.1`, `1e+17`, `1e-05`.
    pub fn as_computed(&self) -> String {
        let digits = self.significant();
        let point = self.point();
        let exponent =
            (point < -3 || point > digits.len() as i64 + 15).then(|| format!("e{:+03}", point - 1));
        self.lay_out(digits, point, exponent)
    }

    fn lay_out(&self, digits: &str, point: i64, exponent: Option<String>) -> String {
        let sign = if self.is_negative { "-" } else { "" };
        let point = if exponent.is_some() { 1 } else { point };
        let zeros = |count: i64| "0".repeat(count as usize);
        let mantissa = match point {
            ..=0 => format!("0.{}{digits}", zeros(-point)),
            _ if point >= digits.len() as i64 => format!("{digits}{}", zeros(point - digits.len() as i64)),
            _ => format!("{}.{}", &digits[..point as usize], &digits[point as usize..]),
        };
        format!("{sign}{mantissa}{}", exponent.unwrap_or_default())
    }
}
