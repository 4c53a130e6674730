//! The `paths` option of the operator class.

use std::cell::OnceCell;
use std::ffi::{CStr, c_char, c_int};
use std::mem::offset_of;

use pgrx::pg_sys;
use xmlb_core::gin::Coverage;

use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::report::Result;
use crate::pg::{boundary, encoding};

sql_functions! {
    xmlb_gin_options => declare,
}

/// The server fills this in, and puts the strings after it.
#[repr(C)]
struct Options {
    varlena_header: i32,
    /// An offset from the start; 0 if the option is not set.
    paths: c_int,
}

fn declare(call: &Call) -> Answer {
    let options = call.datum(0).cast_mut_ptr();
    let offset = offset_of!(Options, paths) as c_int;
    let name = c"paths".as_ptr();
    let description = c"the nodes to index".as_ptr();
    // SAFETY: the argument is the `local_relopts` to fill in, and the offset is that of a string's field.
    unsafe {
        pg_sys::init_local_reloptions(options, size_of::<Options>());
        pg_sys::add_local_string_reloption(options, name, description, std::ptr::null(), Some(validate), None, offset);
    }
    Ok(Some(pg_sys::Datum::null()))
}

unsafe extern "C-unwind" fn validate(paths: *const c_char) {
    // SAFETY: only the server calls this, with a terminated string, or with NULL for the default.
    unsafe { boundary::callback(|| if paths.is_null() { Ok(()) } else { parse(CStr::from_ptr(paths)).map(drop) }) }
}

fn parse(paths: &CStr) -> Result<Coverage> {
    Ok(Coverage::parse(&encoding::from_database(paths.to_bytes())?)?)
}

/// What the index that makes this call covers.
pub fn coverage(call: &Call) -> Result<&Coverage> {
    let kept = call.state::<OnceCell<Coverage>>().expect("GIN calls through the function manager");
    if let Some(coverage) = kept.get() {
        return Ok(coverage);
    }
    // SAFETY: the options, if any, were made as `declare` describes them.
    let paths = unsafe {
        let site = call.info().flinfo;
        let options = pg_sys::has_fn_opclass_options(site).then(|| pg_sys::get_fn_opclass_options(site));
        let options = options.map(|options| options.cast::<Options>()).filter(|&options| (*options).paths != 0);
        options.map(|options| CStr::from_ptr(options.byte_add((*options).paths as usize).cast()))
    };
    let coverage = paths.map(parse).transpose()?.unwrap_or_default();
    Ok(kept.get_or_init(|| coverage))
}
