//! SQL values in the spellings of XML Schema, which no setting changes.

use pgrx::PgSqlErrorCode::{ERRCODE_DATATYPE_MISMATCH, ERRCODE_DATETIME_FIELD_OVERFLOW};
use pgrx::pg_sys;
use xmlb_model::atomic::{MICROS_PER_DAY, write};

use crate::args::result::return_text;
use crate::pg::EPOCH_DAY;
use crate::pg::call::{Call, sql_functions};
use crate::pg::report::{Report, Result};

sql_functions! {
    xmlb_spelling => |call| return_text(&spell(call, 0)?),
}

fn spell(call: &Call, index: usize) -> Result<String> {
    let timestamp = || match call.int8(index) {
        i64::MIN | i64::MAX => Err(infinite()),
        micros => Ok(write::date_time(i128::from(micros) + i128::from(EPOCH_DAY) * MICROS_PER_DAY)),
    };
    Ok(match call.base_type(index) {
        pg_sys::BOOLOID => call.boolean(index).to_string(),
        pg_sys::INT2OID => (call.int4(index) as i16).to_string(),
        pg_sys::INT4OID => call.int4(index).to_string(),
        pg_sys::INT8OID => call.int8(index).to_string(),
        pg_sys::FLOAT4OID => write::float(f32::from_bits(call.int4(index) as u32)),
        pg_sys::FLOAT8OID => write::float(call.float8(index)),
        pg_sys::NUMERICOID => call.numeric_text(index).replace("Infinity", "INF"),
        pg_sys::DATEOID => match call.int4(index) {
            i32::MIN | i32::MAX => return Err(infinite()),
            day => write::date(i64::from(day) + EPOCH_DAY),
        },
        pg_sys::TIMESTAMPOID => timestamp()?,
        pg_sys::TIMESTAMPTZOID => timestamp()? + "Z",
        pg_sys::BYTEAOID => write::base64(&call.bytes(index))?,
        _ => {
            let message = "the type of the value has no XML Schema spelling".into();
            return Err(Report::new(ERRCODE_DATATYPE_MISMATCH, message, "Cast the value to text."));
        }
    })
}

fn infinite() -> Report {
    let message = "XML Schema has no spelling for an infinite date or timestamp".into();
    Report::new(ERRCODE_DATETIME_FIELD_OVERFLOW, message, "Cast the value to text to write it as PostgreSQL does.")
}
