//! Results of variable length.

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
