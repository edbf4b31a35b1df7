//! The text of the Arrow and Parquet types that JSON lacks. A function that gives None has written nothing.

use crate::time::SECONDS_A_DAY;
use jiff::SignedDuration;
use jiff::civil::Date;
use std::io::Write;

const NANOS_A_SECOND: i128 = 1_000_000_000;
const NANOS_A_DAY: i128 = SECONDS_A_DAY as i128 * NANOS_A_SECOND;
const JULIAN_DAY_OF_1970: i128 = 2_440_588;

/// `unscaled` is an integer's text, and `scale` of its digits stand after the point.
pub(crate) fn decimal(unscaled: &str, scale: usize, out: &mut Vec<u8>) {
    let digits = unscaled.trim_start_matches('-');
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(scale));
    out.extend_from_slice(&unscaled.as_bytes()[..unscaled.len() - digits.len()]);
    out.extend_from_slice(if whole.is_empty() { b"0" } else { whole.as_bytes() });
    if scale > 0 {
        out.push(b'.');
        out.extend(std::iter::repeat_n(b'0', scale - fraction.len()).chain(fraction.bytes()));
    }
}

fn digits(mut number: u32, len: usize, out: &mut Vec<u8>) {
    let start = out.len();
    out.resize(start + len, b'0');
    for digit in out[start..].iter_mut().rev() {
        *digit += (number % 10) as u8;
        number /= 10;
    }
}

/// The day that is `days` after the first of 1970, in the years that RFC 3339 has.
pub(crate) fn date(days: i64, out: &mut Vec<u8>) -> Option<()> {
    let since = SignedDuration::from_secs(days.checked_mul(SECONDS_A_DAY)?);
    let date = Date::constant(1970, 1, 1).checked_add(since).ok()?;
    digits(date.year().try_into().ok()?, 4, out);
    for part in [date.month(), date.day()] {
        out.push(b'-');
        digits(part as u32, 2, out);
    }
    Some(())
}

/// A time of day, with as many groups of three digits after the point as it needs. DuckDB has `24:00:00`.
pub(crate) fn time(nanos: i128, out: &mut Vec<u8>) -> Option<()> {
    let nanos = (0..=NANOS_A_DAY).contains(&nanos).then_some(nanos as u64)?;
    let (seconds, fraction) =
        ((nanos / NANOS_A_SECOND as u64) as u32, (nanos % NANOS_A_SECOND as u64) as u32);
    digits(seconds / 3600, 2, out);
    for part in [seconds / 60 % 60, seconds % 60] {
        out.push(b':');
        digits(part, 2, out);
    }
    if fraction > 0 {
        out.push(b'.');
        digits(fraction, 9, out);
        while out.ends_with(b"000") {
            out.truncate(out.len() - 3);
        }
    }
    Some(())
}

/// A time that is not `is_utc` is a local one of an unknown zone, and gets no offset.
pub(crate) fn timestamp(nanos: i128, is_utc: bool, out: &mut Vec<u8>) -> Option<()> {
    let days = nanos.div_euclid(NANOS_A_DAY);
    date(days.try_into().ok()?, out)?;
    out.push(b'T');
    time(nanos - days * NANOS_A_DAY, out)?;
    out.extend(is_utc.then_some(b'Z'));
    Some(())
}

/// The nanoseconds since 1970 of an INT96, which has those of its day and then the Julian day.
pub(crate) fn nanos_of_int96(bytes: &[u8]) -> i128 {
    let nanos = bytes.first_chunk().map_or(0, |&nanos| i64::from_le_bytes(nanos));
    let day = bytes.last_chunk().map_or(0, |&day| i32::from_le_bytes(day));
    (i128::from(day) - JULIAN_DAY_OF_1970) * NANOS_A_DAY + i128::from(nanos)
}

/// A length of time in seconds, as an ISO 8601 duration.
pub(crate) fn duration(nanos: i128, out: &mut Vec<u8>) -> Option<()> {
    let sign = if nanos < 0 { "-" } else { "" };
    write!(out, "{sign}PT{}S", seconds(nanos.abs())).ok()
}

fn seconds(nanos: i128) -> String {
    let fraction = format!(".{:09}", nanos % NANOS_A_SECOND);
    format!("{}{}", nanos / NANOS_A_SECOND, fraction.trim_end_matches(['0', '.']))
}

/// Months, days and milliseconds, as an ISO 8601 duration.
pub(crate) fn interval(bytes: &[u8], out: &mut Vec<u8>) -> Option<()> {
    let [months, days, millis] = <[_; 3]>::try_from(bytes.as_chunks().0).ok()?.map(u32::from_le_bytes);
    write!(out, "P{months}M{days}DT{}S", seconds(i128::from(millis) * 1_000_000)).ok()
}

pub(crate) fn uuid(bytes: &[u8], out: &mut Vec<u8>) -> Option<()> {
    for (index, byte) in bytes.iter().enumerate() {
        out.extend(matches!(index, 4 | 6 | 8 | 10).then_some(b'-'));
        out.extend([byte >> 4, byte & 15].map(|half| b"0123456789abcdef"[usize::from(half)]));
    }
    Some(())
}
