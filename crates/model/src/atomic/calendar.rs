//! Dates, times and durations, to the nanosecond.

use std::fmt::Write;

use super::{Invalid, Result, Scanner, Type, civil, day_number, first_of_month, long, require, write};

pub const SECOND: i128 = 1_000_000_000;
pub const MINUTE: i128 = 60 * SECOND;
pub const HOUR: i128 = 60 * MINUTE;
pub const DAY: i128 = 24 * HOUR;
const LAST_YEAR: i64 = 999_999_999;

/// A value of any type of dates and times. The fields that its type lacks are those of 1972-01-01T00:00:00, a leap year.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DateTime {
    /// Nanoseconds since 1970-01-01T00:00:00, on the clock of its own zone.
    pub local: i128,
    /// Minutes east of UTC.
    pub zone: Option<i16>,
}

/// Which fields a type of dates and times has.
#[derive(Clone, Copy)]
pub struct Fields {
    pub year: bool,
    pub month: bool,
    pub day: bool,
    pub time: bool,
}

impl Fields {
    pub fn of(kind: Type) -> Self {
        use Type::*;
        let kind = kind.primitive();
        Self {
            year: matches!(kind, DateTime | Date | GYearMonth | GYear),
            month: matches!(kind, DateTime | Date | GYearMonth | GMonthDay | GMonth),
            day: matches!(kind, DateTime | Date | GMonthDay | GDay),
            time: matches!(kind, DateTime | Time),
        }
    }
}

impl DateTime {
    /// Fails if the year would have more than nine digits.
    pub fn new(local: i128, zone: Option<i16>) -> Result<Self> {
        let days = i128::from(first_of_month(-LAST_YEAR, 1))..i128::from(first_of_month(LAST_YEAR + 1, 1));
        require(days.contains(&local.div_euclid(DAY)), Invalid::Range).map(|()| Self { local, zone })
    }

    /// A field that is out of its range is a wrong spelling. Only a year with too many digits is out of range.
    pub fn parse(text: &str, kind: Type) -> Result<Self> {
        let has = Fields::of(kind);
        let rest = &mut Scanner(text);
        let mut year = "1972";
        let mut sign = 1;
        if has.year {
            sign = if rest.eat('-') { -1 } else { 1 };
            year = rest.digits();
            require(year.len() == 4 || year.len() > 4 && !year.starts_with('0'), Invalid::Spelling)?;
        } else if has.month || has.day {
            require(rest.eat('-') && (has.month || rest.eat('-')), Invalid::Spelling)?;
        }
        let month = if has.month { rest.field('-')? } else { 1 };
        let day = if has.day { rest.field('-')? } else { 1 };
        require(!has.time || !has.day || rest.eat('T'), Invalid::Spelling)?;
        let time = if has.time { time_of_day(rest)? } else { 0 };
        let zone = (!rest.0.is_empty()).then(|| rest.zone()).transpose().map_err(|_| Invalid::Spelling)?;
        require(zone.is_some() || kind != Type::DateTimeStamp, Invalid::Spelling)?;
        require(year.len() <= 9, Invalid::Range)?;
        let day = day_number(sign * long(year)?, month, day).map_err(|_| Invalid::Spelling)?;
        Self::new(i128::from(day) * DAY + if has.day { time } else { time % DAY }, zone.map(|minutes| minutes as i16))
    }

    /// Days since 1970-01-01.
    pub fn day(self) -> i64 {
        self.local.div_euclid(DAY) as i64
    }

    /// The year, the month and the day of the month.
    pub fn civil(self) -> (i64, i64, i64) {
        civil(self.day())
    }

    /// Nanoseconds since midnight.
    pub fn time(self) -> i128 {
        self.local.rem_euclid(DAY)
    }

    /// Nanoseconds since 1970-01-01T00:00:00Z. No zone means UTC.
    pub fn instant(self) -> i128 {
        self.local - i128::from(self.zone.unwrap_or(0)) * MINUTE
    }

    /// With only the fields that `kind` has.
    pub fn as_type(self, kind: Type) -> Self {
        let has = Fields::of(kind);
        let (year, month, day) = self.civil();
        let first = first_of_month(if has.year { year } else { 1972 }, if has.month { month } else { 1 });
        let day = first + if has.day { day - 1 } else { 0 };
        Self { local: i128::from(day) * DAY + if has.time { self.time() } else { 0 }, ..self }
    }

    /// A day that the new month lacks becomes its last.
    pub fn plus_months(self, months: i64) -> Result<Self> {
        let (year, month, day) = self.civil();
        let months = (year * 12 + month - 1).saturating_add(months);
        let (year, month) = (months.div_euclid(12), months.rem_euclid(12) + 1);
        require(year.abs() <= LAST_YEAR, Invalid::Range)?;
        let day = (first_of_month(year, month) + day).min(first_of_month(year, month + 1)) - 1;
        Self::new(i128::from(day) * DAY + self.time(), self.zone)
    }

    pub fn spell(self, kind: Type) -> String {
        let has = Fields::of(kind);
        let mut text = String::new();
        if has.year || has.month || has.day {
            let date = write::date(self.day());
            let (year, month_and_day) = date.split_at(date.len() - "-01-01".len());
            let (month, day) = month_and_day.split_at("-01".len());
            text += if has.year { year } else { "-" };
            text += if has.month {
                month
            } else if has.day {
                "-"
            } else {
                ""
            };
            text += if has.day { day } else { "" };
        }
        if has.time {
            let time = self.time();
            let separator = if has.day { "T" } else { "" };
            let padding = if time % MINUTE < 10 * SECOND { "0" } else { "" };
            _ = write!(
                text,
                "{separator}{:02}:{:02}:{padding}{}",
                time / HOUR,
                time % HOUR / MINUTE,
                seconds(time % MINUTE)
            );
        }
        match self.zone {
            None => text,
            Some(0) => text + "Z",
            Some(east) => {
                format!("{text}{}{:02}:{:02}", if east < 0 { '-' } else { '+' }, east.abs() / 60, east.abs() % 60)
            }
        }
    }
}

fn time_of_day(rest: &mut Scanner) -> Result<i128> {
    let [hour, minute, second] = [rest.two_digits()?, rest.field(':')?, rest.field(':')?].map(i128::from);
    let time = hour * HOUR + minute * MINUTE + second * SECOND + fraction(rest)?;
    require(minute < 60 && second < 60 && time <= DAY, Invalid::Spelling).map(|()| time)
}

/// Of a second, in nanoseconds. Further digits are dropped.
fn fraction(rest: &mut Scanner) -> Result<i128> {
    let digits = if rest.eat('.') { rest.digits() } else { "0" };
    require(!digits.is_empty(), Invalid::Spelling)?;
    Ok(digits.bytes().chain([b'0'; 9]).take(9).fold(0, |sum, digit| sum * 10 + i128::from(digit - b'0')))
}

fn seconds(nanos: i128) -> String {
    let text = format!("{}.{:09}", nanos / SECOND, nanos % SECOND);
    text.trim_end_matches('0').trim_end_matches('.').into()
}

/// The two parts never differ in sign.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Duration {
    pub months: i64,
    pub nanos: i128,
}

impl Duration {
    /// Fails for a duration far longer than any two dates are apart.
    pub fn new(months: i128, nanos: i128) -> Result<Self> {
        let fits = months.unsigned_abs() < 1 << 40 && nanos.unsigned_abs() < 1 << 95;
        require(fits, Invalid::Range).map(|()| Self { months: months as i64, nanos })
    }

    pub fn parse(text: &str, kind: Type) -> Result<Self> {
        let rest = &mut Scanner(text);
        let sign = if rest.eat('-') { -1 } else { 1 };
        require(rest.eat('P') && !rest.0.is_empty(), Invalid::Spelling)?;
        let mut months = 0;
        if kind != Type::DayTimeDuration {
            months = part(rest, 'Y', 12)?.saturating_add(part(rest, 'M', 1)?);
        }
        let mut nanos = 0;
        if kind != Type::YearMonthDuration {
            nanos = part(rest, 'D', DAY)?;
            if rest.eat('T') {
                require(!rest.0.is_empty(), Invalid::Spelling)?;
                for (letter, unit) in [('H', HOUR), ('M', MINUTE), ('S', SECOND)] {
                    nanos = nanos.saturating_add(part(rest, letter, unit)?);
                }
            }
        }
        rest.end()?;
        Self::new(sign * months, sign * nanos)
    }

    /// With only the parts that `kind` has.
    pub fn as_type(self, kind: Type) -> Self {
        match kind {
            Type::YearMonthDuration => Self { nanos: 0, ..self },
            Type::DayTimeDuration => Self { months: 0, ..self },
            _ => self,
        }
    }

    pub fn spell(self, kind: Type) -> String {
        if self == Self::default() {
            return if kind == Type::YearMonthDuration { "P0M" } else { "PT0S" }.into();
        }
        let (months, nanos) = (i128::from(self.months.abs()), self.nanos.abs());
        let part = |count: i128, letter: char| if count == 0 { String::new() } else { format!("{count}{letter}") };
        let sign = if self.months < 0 || self.nanos < 0 { "-" } else { "" };
        let mut text = [sign, "P", &part(months / 12, 'Y'), &part(months % 12, 'M'), &part(nanos / DAY, 'D')].concat();
        if nanos % DAY != 0 {
            text.extend(["T", &part(nanos % DAY / HOUR, 'H'), &part(nanos % HOUR / MINUTE, 'M')]);
        }
        if nanos % MINUTE == 0 { text } else { text + &seconds(nanos % MINUTE) + "S" }
    }
}

/// A number and its `letter`, if they come next, times `unit`.
fn part(rest: &mut Scanner, letter: char, unit: i128) -> Result<i128> {
    let ahead = &mut Scanner(rest.0);
    let digits = ahead.digits();
    let fraction = if unit == SECOND { fraction(ahead)? } else { 0 };
    if digits.is_empty() || !ahead.eat(letter) {
        return Ok(0);
    }
    rest.0 = ahead.0;
    Ok(digits.parse().unwrap_or(i128::MAX).saturating_mul(unit).saturating_add(fraction))
}
