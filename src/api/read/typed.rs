//! The typed getters: `(doc, path, vars, silent, on_error)`.

use pgrx::PgSqlErrorCode::{self, *};
use pgrx::pg_sys::{self, Datum};
use xmlb_core::edit;
use xmlb_core::xpath::{Item, Value};
use xmlb_model::atomic::{self, Atomic, Invalid, Moment, spellings};
use xmlb_model::error::excerpt;
use xmlb_model::tree::Tree;

use super::{by_query, nothing, reading};
use crate::args::result::return_value;
use crate::pg::EPOCH_DAY;
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::report::Report;
use crate::pg::{encoding, numbers};

sql_functions! {
    xmlb_int => |call| get(call, &BIGINT, |text| atomic::long(text).map(Datum::from)),
    xmlb_numeric => |call| get(call, &NUMERIC, numeric),
    xmlb_float => |call| get(call, &FLOAT, |text| atomic::double(text).map(float)),
    xmlb_bool => |call| get(call, &BOOLEAN, |text| atomic::boolean(text).map(Datum::from)),
    xmlb_date => |call| get(call, &DATE, |text| date(atomic::date(text)?)),
    xmlb_timestamptz => |call| get(call, &TIMESTAMPTZ, |text| timestamp(atomic::date_time(text)?)),
    xmlb_bytea => bytes,
}

const SILENT_ARGUMENT: usize = 3;
const ON_ERROR_ARGUMENT: usize = 4;

/// A getter's type. The codes are those of the type's own input function.
struct Target {
    name: &'static str,
    example: &'static str,
    /// Reads the spellings that XML Schema lacks. Indexes and constraints hold the answers of `silent => true`, so that
    /// never uses this.
    read_other: fn(&str) -> Result<Datum, Invalid>,
    bad_spelling: PgSqlErrorCode,
    out_of_range: PgSqlErrorCode,
}

const BIGINT: Target = Target::scalar("bigint", "-12", |text| spellings::integer(text).map(Datum::from));
const NUMERIC: Target = Target::scalar("numeric", "-12.50", |text| match text {
    "NaN" | "INF" | "+INF" | "-INF" => Ok(numbers::parse_numeric(text)),
    _ => Err(Invalid::Spelling),
});
const FLOAT: Target = Target::scalar("double precision", "1.5E3, INF or NaN", |_| Err(Invalid::Spelling));
const BOOLEAN: Target =
    Target::scalar("boolean", "true, false, 1 or 0", |text| spellings::boolean(text).map(Datum::from));
const BYTEA: Target = Target::scalar("bytea", "eG1sYg==, which is base64", |_| Err(Invalid::Spelling));
const DATE: Target = Target::time("date", "2024-02-29", |text| date(spellings::moment(text)?.day));
const TIMESTAMPTZ: Target = Target::time("timestamp with time zone", "2024-02-29T13:45:00+01:00", |text| {
    spellings::moment(text).map(Moment::instant).and_then(timestamp)
});

impl Target {
    const fn scalar(name: &'static str, example: &'static str, read_other: fn(&str) -> Result<Datum, Invalid>) -> Self {
        let (bad_spelling, out_of_range) = (ERRCODE_INVALID_TEXT_REPRESENTATION, ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE);
        Self { name, example, read_other, bad_spelling, out_of_range }
    }

    const fn time(name: &'static str, example: &'static str, read_other: fn(&str) -> Result<Datum, Invalid>) -> Self {
        let (bad_spelling, out_of_range) = (ERRCODE_INVALID_DATETIME_FORMAT, ERRCODE_DATETIME_FIELD_OVERFLOW);
        Self { name, example, read_other, bad_spelling, out_of_range }
    }

    /// For `text` that XML Schema's spelling does not fit.
    #[inline(never)]
    fn read_or_refuse(&self, text: &str, why: Invalid, on_error: OnError) -> Answer {
        if on_error == OnError::Silent {
            return Ok(None);
        }
        match (self.read_other)(text) {
            Ok(datum) => Ok(Some(datum)),
            Err(_) if on_error == OnError::Null => Ok(None),
            Err(other) => Err(self.refuse(text, if why == Invalid::Range { why } else { other })),
        }
    }

    #[cold]
    fn refuse(&self, text: &str, why: Invalid) -> Report {
        let name = self.name;
        let hint = match self.two_readings(text) {
            Some(hint) => hint.into(),
            None => format!(
                "Values are read in spellings such as {}. Pass on_error => 'null' to get NULL instead.",
                self.example
            ),
        };
        let text = excerpt(text);
        let (code, message) = match why {
            Invalid::Spelling => (self.bad_spelling, format!("invalid input syntax for type {name}: \"{text}\"")),
            Invalid::Range => (self.out_of_range, format!("value \"{text}\" is out of range for type {name}")),
        };
        Report::new(code, message, &hint)
    }

    /// How to say which reading is meant, if `text` has two.
    fn two_readings(&self, text: &str) -> Option<&'static str> {
        let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        if self.bad_spelling == ERRCODE_INVALID_DATETIME_FORMAT {
            let parts: Vec<_> = text.split(' ').next()?.splitn(4, ['.', '/', '-']).collect();
            (parts.len() == 3 && parts[0].len() <= 2 && parts.into_iter().all(is_number)).then_some(
                "The day or the month could come first. Say which, as in to_date(doc ->> path, 'DD.MM.YYYY').",
            )
        } else {
            (text.contains(',') && text.trim_start_matches(['+', '-']).split([',', '.', ' ']).all(is_number)).then_some(
                "A comma could mark decimals or thousands. Say which, as in replace(doc ->> path, ',', '.')::numeric.",
            )
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum OnError {
    Error,
    Null,
    /// NULL for any spelling but that of XML Schema.
    Silent,
}

impl OnError {
    #[inline(always)]
    fn of(call: &Call) -> Result<Self, Report> {
        if call.count() <= SILENT_ARGUMENT {
            return Ok(Self::Error);
        }
        let named =
            if call.has(ON_ERROR_ARGUMENT) { Self::named(&call.bytes(ON_ERROR_ARGUMENT))? } else { Self::Error };
        Ok(if call.boolean(SILENT_ARGUMENT) { Self::Silent } else { named })
    }

    fn named(name: &[u8]) -> Result<Self, Report> {
        match name {
            _ if name.eq_ignore_ascii_case(b"null") => Ok(Self::Null),
            _ if name.eq_ignore_ascii_case(b"error") => Ok(Self::Error),
            _ => Err(Report::new(
                ERRCODE_INVALID_PARAMETER_VALUE,
                format!("invalid value for on_error: \"{}\"", excerpt(&encoding::from_database(name)?)),
                "It can be 'error' or 'null'.",
            )),
        }
    }
}

#[inline(always)]
fn get(call: &Call, target: &Target, convert: impl Fn(&str) -> Result<Datum, Invalid>) -> Answer {
    let on_error = OnError::of(call)?;
    reading(
        call,
        |doc, path, vars| {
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
            if target.name == FLOAT.name
                && text.ends_with("Infinity")
                && let Value::Number(number) = path.evaluate(doc, vars)?
            {
                return Ok(Some(float(number)));
            }
            target.read_or_refuse(text, why, on_error)
        },
        |doc, query| {
            by_query::first_plain(doc, query, &|text| match text.trim_ascii() {
                "" => Ok(None),
                text => convert(text).map(Some).or_else(|why| target.read_or_refuse(text, why, on_error)),
            })
        },
    )
}

/// Empty text is the spelling of no bytes, so here only `xsi:nil` makes a match NULL.
fn bytes(call: &Call) -> Answer {
    let on_error = OnError::of(call)?;
    let decode = |text: &str| match atomic::base64(text)? {
        Some(bytes) => return_value(&bytes),
        None => BYTEA.read_or_refuse(text.trim_ascii(), Invalid::Spelling, on_error),
    };
    reading(
        call,
        |doc, path, vars| {
            let text = match path.first(doc, vars)? {
                None => return nothing(doc, path, vars),
                Some(Item::Text(text)) => text.into(),
                Some(Item::Node(node)) => {
                    let nil = edit::nil_attribute(doc, &node)?.map(|nil| doc.string_value(&nil)).transpose()?;
                    let text = doc.string_value(&node)?;
                    if text.trim_ascii().is_empty()
                        && nil.is_some_and(|nil| atomic::boolean(nil.trim_ascii()) == Ok(true))
                    {
                        return Ok(None);
                    }
                    text
                }
            };
            decode(&text)
        },
        |doc, query| {
            query.run(doc, doc.root(), |run, _| match run.first()? {
                Some(xmlb_xquery::Item::Atomic(Atomic::Binary(bytes, _))) => return_value(&bytes),
                item => item.map_or(Ok(None), |item| decode(&item.string_value()?)),
            })
        },
    )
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

/// `day` counts from 1970-01-01.
fn date(day: i64) -> Result<Datum, Invalid> {
    let day = day - EPOCH_DAY;
    let valid = FIRST_DAY..FIRST_DAY + i64::from(pg_sys::DATE_END_JULIAN);
    if valid.contains(&day) { Ok(Datum::from(day as i32)) } else { Err(Invalid::Range) }
}

/// `time` counts microseconds from 1970-01-01.
fn timestamp(time: i128) -> Result<Datum, Invalid> {
    let micros = |day: i64| i128::from(day) * atomic::MICROS_PER_DAY;
    let time = time - micros(EPOCH_DAY);
    let valid = micros(FIRST_DAY)..micros(FIRST_DAY + i64::from(pg_sys::TIMESTAMP_END_JULIAN));
    if valid.contains(&time) { Ok(Datum::from(time as i64)) } else { Err(Invalid::Range) }
}
