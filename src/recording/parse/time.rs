//! Dates and times of day, as seconds.

use jiff::Timestamp;
use jiff::civil::{Date, DateTime, Time};
use jiff::fmt::strtime::BrokenDownTime;
use jiff::tz::Offset;

use crate::base::error::{Error, Result};
use crate::preset::DateOrder;

/// Phones and browsers put a narrow space before PM.
fn with_plain_spaces(text: &str) -> String {
    text.replace(char::is_whitespace, " ")
}

/// The rule of POSIX: 69 is 1969, and 68 is 2068.
fn full_year(year: i16) -> i16 {
    match year {
        0..69 => year + 2000,
        69..100 => year + 1900,
        _ => year,
    }
}

/// The three numbers of a date such as 31/12/2024, 2024/12/31 or 20241231, and the time of day after it.
fn split(text: &str) -> Option<([i16; 3], &str)> {
    let (date, rest) = text.split_once([' ', 'T', '_']).unwrap_or((text, ""));
    let parts: Vec<&str> = if date.len() == 8 && date.bytes().all(|byte| byte.is_ascii_digit()) {
        vec![&date[..4], &date[4..6], &date[6..]]
    } else {
        date.trim_end_matches(',').split(['/', '.', '-']).collect()
    };
    let numbers: Vec<i16> = parts.iter().map(|part| part.parse().ok()).collect::<Option<_>>()?;
    Some((numbers.try_into().ok()?, rest.trim()))
}

/// The order that this date proves, because one of its numbers is no month.
pub fn proven_order(text: &str) -> Option<DateOrder> {
    match split(&with_plain_spaces(text))?.0 {
        [13..=31, _, _] => Some(DateOrder::DayFirst),
        [..=12, 13..=31, _] => Some(DateOrder::MonthFirst),
        _ => None,
    }
}

/// Whether it is a date that reads differently with the day first and with the month first.
pub fn needs_order(text: &str) -> bool {
    seconds(text, None).is_err() && seconds(text, Some(&DateOrder::DayFirst)).is_ok()
}

fn time_of_day(text: &str) -> Option<Time> {
    let text = text.replace(',', ".");
    ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S%.f %p", "%I:%M %p"]
        .into_iter()
        .find_map(|format| Time::strptime(format, &text).ok())
}

/// Of +01, +0100 or +01:00.
fn utc_offset(text: &str) -> Option<Offset> {
    let minutes = if text.len() == "+01".len() { "00" } else { "" };
    BrokenDownTime::parse("%z", text.replace(':', "") + minutes).ok()?.offset()
}

/// A date whose month is a word, and which therefore has one reading.
fn with_month_name(text: &str) -> Option<Timestamp> {
    const DATES: [&str; 5] = ["%d %b %Y", "%b %d %Y", "%Y %b %d", "%d %B %Y", "%B %d %Y"];
    let text = text.trim_end_matches(['Z']).trim_end_matches("UTC").trim_end_matches("GMT");
    let mut words: Vec<&str> = text.split([' ', ',']).filter(|word| !word.is_empty()).collect();
    if words.first().is_some_and(|first| ["%a", "%A"].iter().any(|form| BrokenDownTime::parse(form, first).is_ok())) {
        words.remove(0);
    }
    let mut time = Time::midnight();
    let mut offset = Offset::UTC;
    if let Some(at) = words.iter().position(|word| word.contains(':')) {
        let has_half = words.get(at + 1).is_some_and(|word| ["AM", "PM"].contains(&&*word.to_uppercase()));
        time = time_of_day(&words.drain(at..=at + usize::from(has_half)).collect::<Vec<_>>().join(" "))?;
        if words.get(at).is_some_and(|word| word.starts_with(['+', '-'])) {
            offset = utc_offset(words.remove(at))?;
        }
    }
    let date = words.join(" ").replace(['-', '/'], " ").replace('.', "");
    let date = DATES.into_iter().find_map(|form| Date::strptime(form, &date).ok())?;
    let date = Date::new(full_year(date.year()), date.month(), date.day()).ok().filter(|date| date.year() >= 1000)?;
    offset.to_timestamp(DateTime::from_parts(date, time)).ok()
}

/// Whether it has a time of day, with or without a date.
pub fn is_date_or_time(text: &str) -> bool {
    text.contains([':', 'T', '_'])
        && [DateOrder::DayFirst, DateOrder::MonthFirst].iter().any(|order| seconds(text, Some(order)).is_ok())
}

/// Unix time for a date, which is UTC unless it has an offset, and seconds since midnight for a time of day.
pub fn seconds(text: &str, order: Option<&DateOrder>) -> Result<f64> {
    let unknown = || {
        let fault = if text.is_empty() { "the time is empty".to_owned() } else { format!("`{text}` is not a time") };
        Error::input(format!("{fault}. Give seconds, or a date such as 2024-12-31 14:05:00"))
    };
    let text = &with_plain_spaces(text);
    if let Ok(stamp) = text.parse::<Timestamp>() {
        return Ok(stamp.as_duration().as_secs_f64());
    }
    if let Some(time) = time_of_day(text) {
        return Ok(time.duration_since(Time::midnight()).as_secs_f64());
    }
    let Some((numbers, rest)) = split(text.trim_end_matches("UTC").trim_end()) else {
        return with_month_name(text).map(|stamp| stamp.as_duration().as_secs_f64()).ok_or_else(unknown);
    };
    let (year, month, day) = match (numbers, order) {
        ([year @ 1000..=9999, month, day], _) => (year, month, day),
        ([day, month, year], Some(DateOrder::DayFirst)) | ([month, day, year], Some(DateOrder::MonthFirst)) => {
            (year, month, day)
        }
        ([day, month, year], None) if day == month => (year, month, day),
        _ => {
            return Err(Error::input(format!(
                "`{text}` could have the day or the month first. Set date_order to DayFirst or MonthFirst"
            )));
        }
    };
    let year = full_year(year);
    let date = month.try_into().ok().zip(day.try_into().ok()).and_then(|(month, day)| Date::new(year, month, day).ok());
    let (clock, offset) = match rest.rfind(['+', '-']) {
        Some(sign) if rest[..sign].contains(':') => (rest[..sign].trim_end(), utc_offset(&rest[sign..])),
        _ => (rest, Some(Offset::UTC)),
    };
    // Without the T, jiff refuses 120002, which could also be February 1200.
    let digits = clock.bytes().take_while(u8::is_ascii_digit).count();
    let without_colons = || format!("T{clock}").parse().ok().filter(|_| digits >= 4);
    let time = if clock.is_empty() { Some(Time::midnight()) } else { time_of_day(clock).or_else(without_colons) };
    let stamp = date.zip(time).and_then(|(date, time)| offset?.to_timestamp(DateTime::from_parts(date, time)).ok());
    stamp.map(|stamp| stamp.as_duration().as_secs_f64()).ok_or_else(unknown)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_may_lack_separators_or_centuries_and_have_any_kind_of_space() {
        // 2024 began 19,723 days after 1970 did.
        let noon = 19_723.5 * 86_400.0;
        for text in [
            "20240101T120000",
            "20240101T120000Z",
            "20240101T130000+0100",
            "20240101_1200",
            "20240101 12:00:00",
            "1/1/24, 12:00:00\u{202f}PM",
            "Jan 1, 2024, 12:00\u{a0}PM",
            "Jan 1 24 12:00",
        ] {
            assert_eq!(seconds(text, None).ok(), Some(noon), "{text}");
            assert!(is_date_or_time(text), "{text}");
        }
        for text in ["31/12/69 23:59:59", "31-Dec-69 23:59:59", "December 31, 69 23:59:59"] {
            assert_eq!(seconds(text, Some(&DateOrder::DayFirst)).ok(), Some(-1.0), "{text}");
        }
    }

    #[test]
    fn an_offset_may_follow_any_date() {
        // 2025 began 20,089 days after 1970 did.
        let new_year = 20_089.0 * 86_400.0;
        for text in
            ["2025-01-01 01:00:00 +0100", "2025/01/01 01:00+01:00", "31.12.2024 9:00 PM -03", "1 Jan 2025 1:00 +01"]
        {
            assert_eq!(seconds(text, Some(&DateOrder::DayFirst)).ok(), Some(new_year), "{text}");
        }
        for text in ["2025/01/01 01:00 +1", "2025/01/01 01:00 +", "2025/01/01 -0100"] {
            assert!(seconds(text, None).is_err(), "{text}");
        }
    }
}
