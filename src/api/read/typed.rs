//! The typed getters: `(doc, path, vars, silent)`.

use pgrx::PgSqlErrorCode::{self, *};
use pgrx::pg_sys::{self, Datum};
use xmlb_core::xpath::Value;
use xmlb_model::atomic::{self, Invalid};
use xmlb_model::error::excerpt;

use super::{nothing, reading};
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::numbers;
use crate::pg::report::Report;

sql_functions! {
    xmlb_int => |call| get(call, &BIGINT, |text| atomic::long(text).map(Datum::from)),
    xmlb_numeric => |call| get(call, &NUMERIC, numeric),
    xmlb_float => |call| get(call, &FLOAT, |text| atomic::double(text).map(float)),
    xmlb_bool => |call| get(call, &BOOLEAN, |text| atomic::boolean(text).map(Datum::from)),
    xmlb_date => |call| get(call, &DATE, date),
    xmlb_timestamptz => |call| get(call, &TIMESTAMPTZ, timestamp),
}

const SILENT_ARGUMENT: usize = 3;

/// How to tell a user that text does not fit a type. The codes are those of the type's own input function.
#[derive(PartialEq)]
struct Target {
    name: &'static str,
    example: &'static str,
    bad_spelling: PgSqlErrorCode,
    out_of_range: PgSqlErrorCode,
}

const BIGINT: Target = Target::scalar("bigint", "-12");
const NUMERIC: Target = Target::scalar("numeric", "-12.50");
const FLOAT: Target = Target::scalar("double precision", "1.5E3, INF or NaN");
const BOOLEAN: Target = Target::scalar("boolean", "true, false, 1 or 0");
const DATE: Target = Target::time("date", "2024-02-29");
const TIMESTAMPTZ: Target = Target::time("timestamp with time zone", "2024-02-29T13:45:00+01:00");

impl Target {
    const fn scalar(name: &'static str, example: &'static str) -> Self {
        Self {
            name,
            example,
            bad_spelling: ERRCODE_INVALID_TEXT_REPRESENTATION,
            out_of_range: ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE,
        }
    }

    const fn time(name: &'static str, example: &'static str) -> Self {
        Self {
            name,
            example,
            bad_spelling: ERRCODE_INVALID_DATETIME_FORMAT,
            out_of_range: ERRCODE_DATETIME_FIELD_OVERFLOW,
        }
    }

    #[cold]
    fn refuse(&self, text: &str, why: Invalid) -> Report {
        let name = self.name;
        let text = excerpt(text);
        let (code, message) = match why {
            Invalid::Spelling => (self.bad_spelling, format!("invalid input syntax for type {name}: \"{text}\"")),
            Invalid::Range => (self.out_of_range, format!("value \"{text}\" is out of range for type {name}")),
        };
        let hint = format!(
            "Values are read as XML Schema spells them, such as {}. Pass silent => true to get NULL instead.",
            self.example
        );
        Report::new(code, message, &hint)
    }
}

#[inline(always)]
fn get(call: &Call, target: &Target, convert: impl FnOnce(&str) -> Result<Datum, Invalid>) -> Answer {
    reading(call, |doc, path, vars| {
        let Some(text) = path.first_text(doc, vars)? else { return nothing(doc, path, vars) };
        let text = text.trim_ascii();
        if text.is_empty() {
            return Ok(None);
        }
        let why = match convert(text) {
            Ok(datum) => return Ok(Some(datum)),
            Err(why) => why,
        };
        // XPath spells its own infinities differently from XML Schema.
        if *target == FLOAT
            && text.ends_with("Infinity")
            && let Value::Number(number) = path.evaluate(doc, vars)?
        {
            return Ok(Some(float(number)));
        }
        if call.boolean(SILENT_ARGUMENT) { Ok(None) } else { Err(target.refuse(text, why)) }
    })
}

fn float(number: f64) -> Datum {
    number.to_bits().into()
}

fn numeric(text: &str) -> Result<Datum, Invalid> {
    // The type's limits are checked first, because `silent` could not catch the server's error.
    let digits = atomic::decimal(text)?;
    if digits.before_point > 131_072 || digits.after_point > 16_383 {
        return Err(Invalid::Range);
    }
    Ok(numbers::parse_numeric(text))
}

/// Days from PostgreSQL's epoch, 2000-01-01, to 4714-11-24 BC, where both its dates and its timestamps start.
const FIRST_DAY: i64 = -(pg_sys::POSTGRES_EPOCH_JDATE as i64);
const EPOCH_DAY: i64 = (pg_sys::POSTGRES_EPOCH_JDATE - pg_sys::UNIX_EPOCH_JDATE) as i64;

fn date(text: &str) -> Result<Datum, Invalid> {
    let day = atomic::date(text)? - EPOCH_DAY;
    let valid = FIRST_DAY..FIRST_DAY + i64::from(pg_sys::DATE_END_JULIAN);
    if valid.contains(&day) { Ok(Datum::from(day as i32)) } else { Err(Invalid::Range) }
}

fn timestamp(text: &str) -> Result<Datum, Invalid> {
    let micros = |day: i64| i128::from(day) * atomic::MICROS_PER_DAY;
    let time = atomic::date_time(text)? - micros(EPOCH_DAY);
    let valid = micros(FIRST_DAY)..micros(FIRST_DAY + i64::from(pg_sys::TIMESTAMP_END_JULIAN));
    if valid.contains(&time) { Ok(Datum::from(time as i64)) } else { Err(Invalid::Range) }
}
