//! Turns what a column's path found into a value of the column's type.

use std::ffi::CStr;

use pgrx::pg_sys::{self, Datum, Oid};
use xmlb_core::error::excerpt;
use xmlb_core::value::{self, Document, Node};
use xmlb_core::xml::chars;
use xmlb_core::xpath::{Item, Path, Tree};
use xmlb_core::xsd;

use crate::call::Answer;
use crate::encoding::{Encoding, from_database, to_database, to_database_lossy};
use crate::memory;
use crate::report::{Report, Result, is_in_class};
use crate::server_error::{self, ServerError};
use crate::stored::{return_text, return_value};

/// What of a match the column's type is given.
enum Form {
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

pub struct Column {
    name: String,
    form: Form,
    type_id: Oid,
    modifier: i32,
    /// A domain may refuse NULL.
    is_domain: bool,
    input: *mut pg_sys::FmgrInfo,
    input_parameter: Oid,
}

impl Column {
    /// # Safety
    /// `memory` outlives the column.
    pub unsafe fn new(
        attribute: &pg_sys::FormData_pg_attribute,
        xmlb: Oid,
        memory: pg_sys::MemoryContext,
    ) -> Result<Self> {
        let (type_id, modifier) = (attribute.atttypid, attribute.atttypmod);
        let (mut function, mut input_parameter, mut category, mut preferred) = (Oid::INVALID, Oid::INVALID, 0, false);
        // SAFETY: the catalog look-ups write only to their outputs, and an attribute's name is terminated.
        let (name, base, input) = unsafe {
            let input = pg_sys::MemoryContextAllocZero(memory, size_of::<pg_sys::FmgrInfo>()).cast();
            pg_sys::getTypeInputInfo(type_id, &mut function, &mut input_parameter);
            pg_sys::fmgr_info_cxt(function, input, memory);
            pg_sys::get_type_category_preferred(type_id, &mut category, &mut preferred);
            (CStr::from_ptr(attribute.attname.data.as_ptr()), pg_sys::getBaseType(type_id), input)
        };
        let form = match base {
            _ if type_id == xmlb && modifier < 0 => Form::Stored,
            _ if base == xmlb || base == pg_sys::XMLOID => Form::Markup,
            _ if category as u8 == pg_sys::TYPCATEGORY_STRING => Form::String,
            _ if category as u8 == pg_sys::TYPCATEGORY_NUMERIC => Form::Number,
            _ => Form::Trimmed,
        };
        let name = from_database(name.to_bytes())?.into_owned();
        Ok(Self { name, form, type_id, modifier, is_domain: base != type_id, input, input_parameter })
    }

    #[inline]
    pub fn value(&self, doc: &Document, path: &Path, found: Option<Item<Node>>) -> Answer {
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
            Form::Number if matches!(item, Item::Text(_)) && path.gives_boolean() => {
                self.convert(if string()? == "true" { "1" } else { "0" })
            }
            Form::Trimmed | Form::Number => match chars::trim(&string()?) {
                "" => self.null(),
                text => self.convert(text),
            },
            Form::Markup => {
                let stored = stored()?;
                self.convert(&Encoding::database().with_repertoire(|known| Document::open(&stored)?.to_xml(known))?)
            }
            Form::Stored => return_value(&stored()?),
        }
    }

    fn null(&self) -> Answer {
        if self.is_domain {
            self.call_input(None)?;
        }
        Ok(None)
    }

    /// The commonest types skip their input function, unless it has an error to report.
    #[inline]
    fn convert(&self, text: &str) -> Answer {
        let quick = match self.type_id {
            pg_sys::TEXTOID | pg_sys::XMLOID => return return_text(text),
            pg_sys::INT4OID => text.parse::<i32>().ok().map(Datum::from),
            pg_sys::INT8OID => text.parse::<i64>().ok().map(Datum::from),
            pg_sys::NUMERICOID if self.modifier < 0 => short_numeric(text),
            pg_sys::DATEOID => plain_date(text),
            _ => None,
        };
        quick.map_or_else(|| self.call_input(Some(text)), Ok).map(Some)
    }

    fn call_input(&self, text: Option<&str>) -> Result<Datum> {
        let source = match text {
            Some(text) => memory::cstring(&to_database(text)?),
            None => std::ptr::null_mut(),
        };
        // SAFETY: these are the type's own input function and parameters; it takes a terminated string or none.
        let input = || unsafe { pg_sys::InputFunctionCall(self.input, source, self.input_parameter, self.modifier) };
        server_error::catch(input).map_err(|error| self.refuse(text, error))
    }

    /// Names the column in an error about the data. Any other, such as a cancel, goes on as it is.
    #[cold]
    fn refuse(&self, text: Option<&str>, mut error: ServerError) -> Report {
        use pgrx::PgSqlErrorCode::{ERRCODE_DATA_EXCEPTION, ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION};
        if is_in_class(error.code(), [ERRCODE_DATA_EXCEPTION, ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION]) {
            let value = text.map_or("null value".into(), |text| format!("value \"{}\"", excerpt(text)));
            let prefix = to_database_lossy(&format!("{value} does not fit column \"{}\": ", self.name));
            error.explain(&prefix, c"Declare the column as text to see every value as it is written.");
        }
        error.into()
    }
}

/// Digits with or without a point, few enough for an `i64` even when the server pads them.
fn short_numeric(text: &str) -> Option<Datum> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    if whole.is_empty() || text.len() > 15 {
        return None;
    }
    let mut digits = whole.bytes().chain(fraction.bytes());
    let scaled = digits.try_fold(0, |sum, digit| digit.is_ascii_digit().then(|| sum * 10 + i64::from(digit - b'0')))?;
    // SAFETY: it takes any two integers.
    Some(unsafe { pg_sys::int64_div_fast_to_numeric(scaled, fraction.len() as i32) }.into())
}

/// `YYYY-MM-DD`, which every DateStyle reads the same way.
fn plain_date(text: &str) -> Option<Datum> {
    let day = (text.len() == 10 && !text.starts_with("0000")).then(|| xsd::date(text).ok())??;
    Some(Datum::from(day as i32 - (pg_sys::POSTGRES_EPOCH_JDATE - pg_sys::UNIX_EPOCH_JDATE) as i32))
}
