//! Functions on dates, times and durations.

use xmlb_model::atomic::{Atomic, DAY, DateTime, Decimal, Duration, HOUR, MINUTE, Type};
use xmlb_model::{Error, Result};

use super::call::{Call, give, unless_empty};
use super::{Table, ietf_date};
use crate::data::Sequence;

pub const TABLE: Table = &[
    ("year-from-dateTime(xs:dateTime?) as xs:integer?", year),
    ("year-from-date(xs:date?) as xs:integer?", year),
    ("month-from-dateTime(xs:dateTime?) as xs:integer?", month),
    ("month-from-date(xs:date?) as xs:integer?", month),
    ("day-from-dateTime(xs:dateTime?) as xs:integer?", day),
    ("day-from-date(xs:date?) as xs:integer?", day),
    ("hours-from-dateTime(xs:dateTime?) as xs:integer?", hours),
    ("hours-from-time(xs:time?) as xs:integer?", hours),
    ("hours-from-duration(xs:duration?) as xs:integer?", hours),
    ("minutes-from-dateTime(xs:dateTime?) as xs:integer?", minutes),
    ("minutes-from-time(xs:time?) as xs:integer?", minutes),
    ("minutes-from-duration(xs:duration?) as xs:integer?", minutes),
    ("seconds-from-dateTime(xs:dateTime?) as xs:decimal?", seconds),
    ("seconds-from-time(xs:time?) as xs:decimal?", seconds),
    ("seconds-from-duration(xs:duration?) as xs:decimal?", seconds),
    ("timezone-from-dateTime(xs:dateTime?) as xs:dayTimeDuration?", zone),
    ("timezone-from-date(xs:date?) as xs:dayTimeDuration?", zone),
    ("timezone-from-time(xs:time?) as xs:dayTimeDuration?", zone),
    ("years-from-duration(xs:duration?) as xs:integer?", |call| {
        give(duration(call, 0).map(|it| Atomic::integer(it.months / 12)))
    }),
    ("months-from-duration(xs:duration?) as xs:integer?", |call| {
        give(duration(call, 0).map(|it| Atomic::integer(it.months % 12)))
    }),
    ("days-from-duration(xs:duration?) as xs:integer?", |call| {
        give(duration(call, 0).map(|it| Atomic::integer(it.nanos / DAY)))
    }),
    ("adjust-dateTime-to-timezone(xs:dateTime?, xs:dayTimeDuration? = none) as xs:dateTime?", |call| {
        adjust(call, Type::DateTime)
    }),
    ("adjust-date-to-timezone(xs:date?, xs:dayTimeDuration? = none) as xs:date?", |call| adjust(call, Type::Date)),
    ("adjust-time-to-timezone(xs:time?, xs:dayTimeDuration? = none) as xs:time?", |call| adjust(call, Type::Time)),
    ("dateTime(xs:date?, xs:time?) as xs:dateTime?", |call| {
        unless_empty(moment(call, 0).zip(moment(call, 1)), |(date, time)| match date.zone.zip(time.zone) {
            Some((one, other)) if one != other => fail!("FORG0008", "the date and the time have different time zones"),
            _ => Ok(typed(DateTime { local: date.local + time.time(), zone: date.zone.or(time.zone) }, Type::DateTime)),
        })
    }),
    ("current-dateTime() as xs:dateTimeStamp", |call| give(typed(call.state.now()?, Type::DateTimeStamp))),
    ("current-date() as xs:date", |call| give(typed(call.state.now()?, Type::Date))),
    ("current-time() as xs:time", |call| give(typed(call.state.now()?, Type::Time))),
    ("implicit-timezone() as xs:dayTimeDuration", |_| give(offset(0))),
    ("parse-ietf-date(xs:string?) as xs:dateTime?", |call| {
        unless_empty(call.optional_text(0), |text| Ok(typed(ietf_date::parse(text)?, Type::DateTime)))
    }),
];

pub(super) fn moment(call: &Call, index: usize) -> Option<DateTime> {
    if let Atomic::DateTime(value, _) = call.atomic(index)? { Some(**value) } else { None }
}

fn duration(call: &Call, index: usize) -> Option<Duration> {
    if let Atomic::Duration(value, _) = call.atomic(index)? { Some(**value) } else { None }
}

fn typed(value: DateTime, kind: Type) -> Atomic {
    Atomic::DateTime(value.as_type(kind).into(), kind)
}

fn offset(minutes: i16) -> Atomic {
    Atomic::Duration(Duration { months: 0, nanos: i128::from(minutes) * MINUTE }.into(), Type::DayTimeDuration)
}

fn year<'t>(call: &Call<'_, 't>) -> Result<Sequence<'t>> {
    give(moment(call, 0).map(|value| Atomic::integer(value.civil().0)))
}

fn month<'t>(call: &Call<'_, 't>) -> Result<Sequence<'t>> {
    give(moment(call, 0).map(|value| Atomic::integer(value.civil().1)))
}

fn day<'t>(call: &Call<'_, 't>) -> Result<Sequence<'t>> {
    give(moment(call, 0).map(|value| Atomic::integer(value.civil().2)))
}

/// The time of day, or what a duration has beyond whole days.
fn nanos(call: &Call) -> Option<i128> {
    moment(call, 0).map(DateTime::time).or_else(|| Some(duration(call, 0)?.nanos % DAY))
}

fn hours<'t>(call: &Call<'_, 't>) -> Result<Sequence<'t>> {
    give(nanos(call).map(|nanos| Atomic::integer(nanos / HOUR)))
}

fn minutes<'t>(call: &Call<'_, 't>) -> Result<Sequence<'t>> {
    give(nanos(call).map(|nanos| Atomic::integer(nanos % HOUR / MINUTE)))
}

fn seconds<'t>(call: &Call<'_, 't>) -> Result<Sequence<'t>> {
    give(nanos(call).map(|nanos| Atomic::Decimal(Decimal::from_i128_with_scale(nanos % MINUTE, 9).normalize())))
}

fn zone<'t>(call: &Call<'_, 't>) -> Result<Sequence<'t>> {
    give(moment(call, 0).and_then(|value| value.zone).map(offset))
}

fn adjust<'t>(call: &Call<'_, 't>, kind: Type) -> Result<Sequence<'t>> {
    let wanted = if call.args.len() == 1 { Some(0) } else { duration(call, 1).map(|offset| offset.nanos) };
    if wanted.is_some_and(|nanos| nanos.abs() > 14 * HOUR || nanos % MINUTE != 0) {
        return fail!("FODT0003", "a time zone must be whole minutes, and at most 14 hours");
    }
    unless_empty(moment(call, 0), |value| {
        let local = wanted.filter(|_| value.zone.is_some()).map_or(value.local, |offset| value.instant() + offset);
        let moved = DateTime::new(local, wanted.map(|nanos| (nanos / MINUTE) as i16));
        moved.map(|moved| typed(moved, kind)).map_err(|_| Error::coded("FODT0001", "a date is out of range"))
    })
}
