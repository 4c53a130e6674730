//! Results of variable length.

use pgrx::pg_sys::Datum;
use xmlb_model::Result;

use crate::pg::call::Answer;
use crate::pg::encoding;
use crate::pg::varlena::Detoasted;

/// For `xmlb`, `bytea` and the like.
pub fn return_value(value: &[u8]) -> Answer {
    Ok(Some(Detoasted::new(value)?.into_datum()))
}

/// In the database's encoding.
#[inline(always)]
pub fn text(text: &str) -> Result<Detoasted<'static>> {
    Detoasted::new(&encoding::to_database(text)?)
}

#[inline(always)]
pub fn return_text(value: &str) -> Answer {
    Ok(Some(text(value)?.into_datum()))
}

/// For a column of a row.
pub fn optional_text(value: Option<&str>) -> Result<Option<Detoasted<'static>>> {
    value.map(text).transpose()
}

/// It is valid for as long as `value` is.
pub fn datum(value: &Option<Detoasted>) -> Option<Datum> {
    value.as_ref().map(|value| value.varlena().datum())
}
