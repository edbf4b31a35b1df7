//! Dates and times as RFC 3339 writes them, counted from 1970.
//!
//! The calendar is jiff's. Its parser is not used: it takes forms that name no instant, and not BigQuery's.

use jiff::civil::Date;

const MINUTES_A_DAY: i64 = 24 * 60;
pub(crate) const SECONDS_A_DAY: i64 = MINUTES_A_DAY * 60;

/// The number that exactly `len` digits spell, if it is at most `most`.
fn number(text: &str, len: usize, most: i64) -> Option<i64> {
    let is_digits = text.len() == len && text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|&number| is_digits && number <= most)
}

/// `2026-05-04`, in days.
pub(crate) fn date(text: &str) -> Option<i64> {
    let (year, rest) = text.split_once('-')?;
    let (month, day) = rest.split_once('-')?;
    let date =
        Date::new(number(year, 4, 9999)? as i16, number(month, 2, 12)? as i8, number(day, 2, 31)? as i8)
            .ok()?;
    Some(date.duration_since(Date::constant(1970, 1, 1)).as_secs() / SECONDS_A_DAY)
}

/// `2026-05-04T09:12:01.5+02:00`, in ticks of ten to the power of minus `digits` seconds. No offset means
/// UTC, and no time means midnight. A time between two ticks does not fit.
///
/// The offset may be `+02`, `+0200` or `UTC`, and follow a space. A leap second counts as the second after it, as in
/// POSIX.
pub(crate) fn timestamp(text: &str, digits: u32) -> Option<i64> {
    let (day, time) = text.split_once(['T', 't', ' ']).unwrap_or((text, "00:00:00"));
    let (time, zone) = time.split_at(time.find(['Z', 'z', 'U', '+', '-']).unwrap_or(time.len()));
    let time = time.strip_suffix(' ').filter(|_| !zone.is_empty()).unwrap_or(time);
    let (clock, fraction) = time.split_once('.').unwrap_or((time, "0"));
    let (clock, second) = clock.rsplit_once(':')?;
    let offset = match zone.split_at(zone.len().min(1)) {
        ("" | "Z" | "z", "") | ("U", "TC") => 0,
        ("+", offset) => offset_minutes(offset)?,
        ("-", offset) => -offset_minutes(offset)?,
        _ => return None,
    };
    let minute = date(day)? * MINUTES_A_DAY + minutes(clock)? - offset;
    let ends_day = minute.rem_euclid(MINUTES_A_DAY) == MINUTES_A_DAY - 1;
    let seconds = minute * 60 + number(second, 2, if ends_day { 60 } else { 59 })?;
    let (kept, dropped) = fraction.split_at_checked(fraction.len().min(digits as usize))?;
    if fraction.is_empty() || dropped.bytes().any(|digit| digit != b'0') {
        return None;
    }
    let kept_ticks = if kept.is_empty() { 0 } else { number(kept, kept.len(), i64::MAX)? };
    let ticks = kept_ticks * 10i64.pow(digits - kept.len() as u32);
    (i128::from(seconds) * 10i128.pow(digits) + i128::from(ticks)).try_into().ok()
}

/// As [`minutes`], or the hours alone.
fn offset_minutes(text: &str) -> Option<i64> {
    minutes(text).or_else(|| Some(number(text, 2, 23)? * 60))
}

/// `09:12` or `0912`.
fn minutes(text: &str) -> Option<i64> {
    let (hour, minute) = text.split_once(':').or_else(|| text.split_at_checked(2))?;
    Some(number(hour, 2, 23)? * 60 + number(minute, 2, 59)?)
}
