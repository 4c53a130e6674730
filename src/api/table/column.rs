//! Turns what a column's path found into a value of the column's type.

use pgrx::pg_sys::{self, Datum};
use xmlb_core::value::{self, Document, Node};
use xmlb_core::xpath::Item;
use xmlb_model::atomic::{self, Moment, spellings};
use xmlb_model::error::excerpt;
use xmlb_model::tree::Tree;
use xmlb_model::xml::chars;

use crate::args::result::{return_text, return_value};
use crate::pg::EPOCH_DAY;
use crate::pg::call::Answer;
use crate::pg::encoding::{Encoding, to_database_lossy};
use crate::pg::numbers;
use crate::pg::record_set::ResultColumn;
use crate::pg::report::{Report, Result, is_in_class};
use crate::pg::server_error::ServerError;

/// The form in which a match is passed to the column's type.
pub(super) enum Form {
    /// The string value as it is.
    String,
    /// The string value without the white space around it; nothing left means NULL.
    Trimmed,
    /// As `Trimmed`, but a boolean is 1 or 0.
    Number,
    Markup,
    /// The node as an `xmlb` value.
    Stored,
}

pub struct Column<'a> {
    pub(super) declared: &'a ResultColumn,
    /// Of its path in XPath 1.0.
    gives_boolean: bool,
    pub(super) form: Form,
}

impl<'a> Column<'a> {
    pub fn new(declared: &'a ResultColumn, gives_boolean: bool) -> Self {
        let form = match declared.category {
            _ if declared.is_xmlb && declared.type_id == declared.base_type && declared.modifier < 0 => Form::Stored,
            _ if declared.is_xmlb || declared.base_type == pg_sys::XMLOID => Form::Markup,
            pg_sys::TYPCATEGORY_STRING => Form::String,
            pg_sys::TYPCATEGORY_NUMERIC => Form::Number,
            _ => Form::Trimmed,
        };
        Self { declared, gives_boolean, form }
    }

    #[inline]
    pub fn value(&self, doc: &Document, found: Option<Item<Node>>) -> Answer {
        let Some(item) = found else { return self.null() };
        let string = || match &item {
            Item::Node(node) => doc.string_value(node),
            Item::Text(text) => Ok(text.into()),
        };
        let stored = || match &item {
            Item::Node(node) => doc.extract(*node),
            Item::Text(text) => value::text(text),
        };
        match self.form {
            Form::String => self.convert(&string()?),
            Form::Number if matches!(item, Item::Text(_)) && self.gives_boolean => {
                self.convert(if string()? == "true" { "1" } else { "0" })
            }
            Form::Trimmed | Form::Number => match chars::trim(&string()?) {
                "" => self.null(),
                text => self.convert(text),
            },
            Form::Markup | Form::Stored => self.of_stored(&stored()?),
        }
    }

    /// For a column of XML.
    pub(super) fn of_stored(&self, stored: &[u8]) -> Answer {
        if matches!(self.form, Form::Stored) {
            return return_value(stored);
        }
        Encoding::database().with_repertoire(|has| Document::open(stored)?.print(has, |xml| Ok(self.convert(xml))))?
    }

    pub(super) fn null(&self) -> Answer {
        // A domain may refuse NULL.
        if self.declared.base_type != self.declared.type_id {
            self.declared.parse(None)?.map_err(|error| self.refuse(None, error))?;
        }
        Ok(None)
    }

    /// The commonest types skip their input function, unless it has an error to report.
    #[inline]
    pub(super) fn convert(&self, text: &str) -> Answer {
        let quick = match self.declared.type_id {
            pg_sys::TEXTOID | pg_sys::XMLOID => return return_text(text),
            pg_sys::INT4OID => text.parse::<i32>().ok().map(Datum::from),
            pg_sys::INT8OID => text.parse::<i64>().ok().map(Datum::from),
            pg_sys::NUMERICOID if self.declared.modifier < 0 => short_numeric(text),
            pg_sys::DATEOID => plain_date(text),
            _ => None,
        };
        quick.map_or_else(|| self.in_any_spelling(text), Ok).map(Some)
    }

    /// What the type's input function would refuse is read as a getter reads it, and handed on in PostgreSQL's spelling.
    fn in_any_spelling(&self, text: &str) -> Result<Datum> {
        let respelled = match self.declared.base_type {
            pg_sys::INT2OID | pg_sys::INT4OID | pg_sys::INT8OID => {
                spellings::integer(text).ok().map(|it| it.to_string())
            }
            base @ (pg_sys::DATEOID | pg_sys::TIMESTAMPOID | pg_sys::TIMESTAMPTZOID) => {
                match self.declared.try_date_or_time(text)?? {
                    Some(value) if base == self.declared.type_id => return Ok(value),
                    Some(_) => None,
                    None => spellings::moment(text).ok().map(as_postgres_reads_it),
                }
            }
            _ => None,
        };
        self.declared.parse(Some(respelled.as_deref().unwrap_or(text)))?.map_err(|error| self.refuse(Some(text), error))
    }

    /// Names the column in an error about the data. Any other, such as a cancel, goes on as it is.
    #[cold]
    fn refuse(&self, text: Option<&str>, mut error: ServerError) -> Report {
        use pgrx::PgSqlErrorCode::{ERRCODE_DATA_EXCEPTION, ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION};
        if is_in_class(error.code(), &[ERRCODE_DATA_EXCEPTION, ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION]) {
            let value = text.map_or("null value".into(), |text| format!("value \"{}\"", excerpt(text)));
            let prefix = to_database_lossy(&format!("{value} does not fit column \"{}\": ", self.declared.name));
            error.explain(&prefix, c"Declare the column as text to see every value as it is written.");
        }
        error.into()
    }
}

/// In every DateStyle.
fn as_postgres_reads_it(Moment { day, time, zone }: Moment) -> String {
    let (year, month, day) = atomic::civil(day);
    let (year, era) = if year > 0 { (year, "") } else { (1 - year, " BC") };
    let zone = zone.map_or(String::new(), |east| {
        format!("{}{:02}:{:02}", if east < 0 { '-' } else { '+' }, east.abs() / 60, east.abs() % 60)
    });
    format!("{year:04}-{month:02}-{day:02} {}{zone}{era}", atomic::write::time(time.unwrap_or(0)))
}

/// Digits with or without a point, few enough for an `i64` even when the server pads them.
fn short_numeric(text: &str) -> Option<Datum> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    if whole.is_empty() || text.len() > 15 {
        return None;
    }
    let mut digits = whole.bytes().chain(fraction.bytes());
    let scaled = digits.try_fold(0, |sum, digit| digit.is_ascii_digit().then(|| sum * 10 + i64::from(digit - b'0')))?;
    Some(numbers::scaled_numeric(scaled, fraction.len() as i32))
}

/// `YYYY-MM-DD`, which every DateStyle reads the same way.
fn plain_date(text: &str) -> Option<Datum> {
    let day = (text.len() == 10 && !text.starts_with("0000")).then(|| atomic::date(text).ok())??;
    Some(Datum::from((day - EPOCH_DAY) as i32))
}
