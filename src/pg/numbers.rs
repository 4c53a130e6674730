//! The server's own conversions of numbers.

use std::ffi::CStr;

use pgrx::pg_sys::{self, Datum};

use super::palloc;

/// As `float8` prints it.
pub fn float8_text(number: f64) -> Vec<u8> {
    // SAFETY: it takes any number, and returns a terminated string.
    unsafe { CStr::from_ptr(pg_sys::float8out_internal(number)) }.to_bytes().to_vec()
}

/// The server raises its own error for text that is no `numeric`.
pub fn parse_numeric(text: &str) -> Datum {
    let text = palloc::cstring(text.as_bytes());
    let arguments = [Some(text.into()), Some(pg_sys::InvalidOid.into()), Some(Datum::from(-1))];
    // SAFETY: these are the arguments of a type's input function, which keeps no pointer to the text.
    unsafe {
        let number = pgrx::direct_function_call_as_datum(pg_sys::numeric_in, &arguments);
        pg_sys::pfree(text.cast());
        number.expect("an input function gives a value for text")
    }
}

/// The `numeric` that has these digits, with `scale` of them after the point.
#[inline]
pub fn scaled_numeric(digits: i64, scale: i32) -> Datum {
    // SAFETY: it takes any two integers.
    unsafe { pg_sys::int64_div_fast_to_numeric(digits, scale) }.into()
}
