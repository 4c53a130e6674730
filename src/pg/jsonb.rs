//! `jsonb` from and to text, and the members of an object in place.

use std::borrow::Cow;

use pgrx::pg_sys::{self, Datum, jbvType};
use xmlb_model::Result;

use super::encoding;
use super::varlena::{Detoasted, Varlena};

// pgrx's binding would catch the errors.
unsafe extern "C-unwind" {
    pub fn jsonb_in(call: pg_sys::FunctionCallInfo) -> Datum;
}

pub fn text(jsonb: Varlena) -> Result<String> {
    // SAFETY: the argument is declared `jsonb`.
    unsafe { super::sql_value::printed(jsonb.datum(), pg_sys::JSONBOID) }
}

pub fn parse(text: &str) -> Result<Datum> {
    let text = super::palloc::cstring(&encoding::to_database(text)?);
    // SAFETY: an input function takes a terminated string.
    Ok(unsafe { pgrx::direct_function_call_as_datum(pg_sys::jsonb_in, &[Some(text.into())]) }
        .expect("an input function gives a value for text"))
}

/// Is it `{}`?
pub fn is_empty_object(jsonb: Varlena) -> bool {
    *jsonb.detoast() == pg_sys::JB_FOBJECT.to_ne_bytes()
}

pub struct Object<'a>(Detoasted<'a>);

pub enum Member<'a> {
    Boolean(bool),
    Number(f64),
    String(Cow<'a, str>),
    Array,
    /// A null or an object.
    Other,
}

impl<'a> Object<'a> {
    /// `None` if the value is not an object.
    pub fn new(jsonb: Varlena<'a>) -> Option<Self> {
        let jsonb = jsonb.detoast_aligned();
        let header = u32::from_ne_bytes(*jsonb.first_chunk()?);
        (header & pg_sys::JB_FOBJECT != 0).then_some(Self(jsonb))
    }

    pub fn get(&self, name: &str) -> Result<Option<Member<'_>>> {
        let key = encoding::to_database(name)?;
        let mut found = pg_sys::JsonbValue::default();
        // SAFETY: the container is an aligned object and is only read. `type_` says which field of `val` is set,
        // and what that points to lies within the container.
        unsafe {
            let container = self.0.as_ptr().cast_mut().cast();
            if pg_sys::getKeyJsonValueFromContainer(container, key.as_ptr().cast(), key.len() as i32, &mut found)
                .is_null()
            {
                return Ok(None);
            }
            Ok(Some(match found.type_ {
                jbvType::jbvBool => Member::Boolean(found.val.boolean),
                jbvType::jbvNumeric => {
                    let number = [Some(found.val.numeric.into())];
                    let number = pgrx::direct_function_call(pg_sys::numeric_float8_no_overflow, &number);
                    Member::Number(number.unwrap_or(f64::NAN))
                }
                jbvType::jbvString => {
                    let bytes = std::slice::from_raw_parts(found.val.string.val.cast(), found.val.string.len as usize);
                    Member::String(encoding::from_database(bytes)?)
                }
                jbvType::jbvBinary if (*found.val.binary.data).header & pg_sys::JB_FARRAY != 0 => Member::Array,
                _ => Member::Other,
            }))
        }
    }
}
