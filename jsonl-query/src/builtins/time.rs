//! Dates. A broken-down time is year, month from 0, day, hour, minute, second, weekday, day of the year.

use super::Builtin;
use crate::value::{Fallible, FilterError, Val, fail};
use jiff::civil::{Date, DateTime, Time};
use jiff::fmt::strtime::{BrokenDownTime, Config, PosixCustom};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Span, Timestamp, Zoned};

pub fn all() -> Vec<Builtin> {
    vec![
        function!("gmtime", |input| break_down(&input, TimeZone::UTC)),
        function!("localtime", |input| break_down(&input, TimeZone::system())),
        function!("mktime", |input| {
            let zoned = civil(&input, "mktime")?.to_zoned(TimeZone::UTC).map_err(FilterError::str)?;
            Ok(zoned.timestamp().as_second().into())
        }),
        function!("strftime", |input, format| write(&input, &format, TimeZone::UTC)),
        function!("strflocaltime", |input, format| write(&input, &format, TimeZone::system())),
        function!("strptime", |input, format| {
            let Some((text, format)) = input.as_str().zip(format.as_str()) else {
                return fail("strptime/1 requires string inputs and arguments");
            };
            let mismatch = || fail(format_args!("date \"{text}\" does not match format \"{format}\""));
            read(text, format).map_or_else(mismatch, |time| Ok(fields(time, 0.0)))
        }),
    ]
}

fn zoned(seconds: f64, zone: TimeZone) -> Fallible<Zoned> {
    match Timestamp::from_second(seconds.floor() as i64) {
        Ok(timestamp) if !seconds.is_nan() => Ok(timestamp.to_zoned(zone)),
        _ => Val::from(seconds).type_error("is out of range for seconds since 1970"),
    }
}

fn break_down(input: &Val, zone: TimeZone) -> Fallible {
    let Some(seconds) = input.as_float() else { return input.type_error("is not a number of seconds") };
    Ok(fields(zoned(seconds, zone)?.datetime(), seconds - seconds.floor()))
}

fn fields(time: DateTime, fraction: f64) -> Val {
    let fields: [f64; 8] = [
        time.year().into(),
        (time.month() - 1).into(),
        time.day().into(),
        time.hour().into(),
        time.minute().into(),
        f64::from(time.second()) + fraction,
        time.weekday().to_sunday_zero_offset().into(),
        (time.day_of_year() - 1).into(),
    ];
    fields.into_iter().map(Val::from).collect()
}

/// As in C, a field that is out of its range carries over: month 12 is January of the next year.
fn civil(input: &Val, builtin: &str) -> Fallible<DateTime> {
    let build = || {
        let fields = input.to_array()?;
        let field =
            |index| fields.get(index).map_or(Some(0.0), Val::as_float).map(|field| i64::from(field as i32));
        let months = field(0)? * 12 + field(1)?;
        let month = Date::ZERO.checked_add(Span::new().try_months(months).ok()?).ok()?;
        let seconds = (((field(2)? - 1) * 24 + field(3)?) * 60 + field(4)?) * 60 + field(5)?;
        DateTime::from(month).checked_add(SignedDuration::from_secs(seconds)).ok()
    };
    build().map_or_else(|| fail(format_args!("{builtin} requires parsed datetime inputs")), Ok)
}

fn write(input: &Val, format: &Val, zone: TimeZone) -> Fallible {
    let Some(format) = format.as_str() else { return fail("strftime/1 requires a string format") };
    let time = match input.as_float() {
        Some(seconds) => zoned(seconds, zone)?,
        None => civil(input, "strftime/1")?.to_zoned(zone).map_err(FilterError::str)?,
    };
    let config = Config::new().custom(PosixCustom::new()).lenient(true);
    BrokenDownTime::from(&time)
        .to_string_with_config(&config, format.as_str())
        .map(Val::from)
        .map_err(FilterError::str)
}

/// As in jq, an offset is read and not applied.
fn read(text: &str, format: &str) -> Option<DateTime> {
    let parsed = if format.contains("%Z") {
        let mut words = text.split(|character: char| !character.is_ascii_alphabetic());
        words.find_map(|zone| BrokenDownTime::parse(format.replace("%Z", zone), text).ok())?
    } else {
        BrokenDownTime::parse(format, text).ok()?
    };
    if let Some(timestamp) = parsed.timestamp() {
        return Some(TimeZone::UTC.to_datetime(timestamp));
    }
    let partial_date =
        || Date::new(parsed.year().unwrap_or(1900), parsed.month().unwrap_or(1), parsed.day().unwrap_or(1));
    let partial_time = || {
        Time::new(parsed.hour().unwrap_or(0), parsed.minute().unwrap_or(0), parsed.second().unwrap_or(0), 0)
    };
    let date = parsed.to_date().or_else(|_| partial_date()).ok()?;
    Some(date.to_datetime(parsed.to_time().or_else(|_| partial_time()).ok()?))
}
