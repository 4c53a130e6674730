//! Everything that differs between the supported versions of PostgreSQL.

use std::ffi::{c_char, c_int};

#[cfg(any(feature = "pg15", feature = "pg16"))]
pub use pg_sys::{pg_char_to_encoding, pg_encoding_to_char};
#[cfg(not(any(feature = "pg15", feature = "pg16")))]
pub use pg_sys::{
    pg_char_to_encoding_private as pg_char_to_encoding, pg_encoding_to_char_private as pg_encoding_to_char,
};
// From PostgreSQL 18 on, `pg_sys` has two functions of this name.
pub use pgrx::pg_sys::submodules::htup::HeapTupleHeaderGetXmin;
use pgrx::pg_sys::{self, FormData_pg_attribute, Node, Oid, TupleDescData, VacAttrStats};

/// # Safety
/// `descriptor` is the server's own, not a copy of its fixed part.
pub unsafe fn attributes<'a>(descriptor: *mut TupleDescData) -> &'a [FormData_pg_attribute] {
    // SAFETY: a descriptor ends with an array of `natts` attributes.
    unsafe {
        #[cfg(any(feature = "pg15", feature = "pg16", feature = "pg17"))]
        let first = (&raw const (*descriptor).attrs).cast();
        #[cfg(not(any(feature = "pg15", feature = "pg16", feature = "pg17")))]
        let first = pg_sys::TupleDescAttr(descriptor, 0);
        std::slice::from_raw_parts(first, (*descriptor).natts as usize)
    }
}

/// # Safety
/// ANALYZE made `stats`.
pub unsafe fn statistics_target(stats: *const VacAttrStats) -> c_int {
    // SAFETY: as the caller promises.
    unsafe {
        #[cfg(any(feature = "pg15", feature = "pg16"))]
        let stats = (*stats).attr;
        (*stats).attstattarget as _
    }
}

pub fn analyze_delay_point() {
    // SAFETY: it has no preconditions.
    unsafe {
        #[cfg(any(feature = "pg15", feature = "pg16", feature = "pg17"))]
        pg_sys::vacuum_delay_point();
        #[cfg(not(any(feature = "pg15", feature = "pg16", feature = "pg17")))]
        pg_sys::vacuum_delay_point(true);
    }
}

pub fn owns_extension(extension: Oid) -> bool {
    // SAFETY: these only read catalogs.
    unsafe {
        #[cfg(feature = "pg15")]
        return pg_sys::pg_extension_ownercheck(extension, pg_sys::GetUserId());
        #[cfg(not(feature = "pg15"))]
        return pg_sys::object_ownercheck(pg_sys::ExtensionRelationId, extension, pg_sys::GetUserId());
    }
}

// pgrx's bindings of these would catch the long jump that raises the error.
#[cfg(not(feature = "pg15"))]
unsafe extern "C-unwind" {
    pub fn errsave_start(context: *mut Node, domain: *const c_char) -> bool;
    pub fn errsave_finish(context: *mut Node, file: *const c_char, line: c_int, function: *const c_char);
}

#[cfg(feature = "pg15")]
pub use hard_errors::{errsave_finish, errsave_start};

/// No caller can ask for a soft error yet.
#[cfg(feature = "pg15")]
mod hard_errors {
    use super::{Node, c_char, c_int};
    use crate::pg::elog::{errfinish, errstart};

    pub unsafe fn errsave_start(_: *mut Node, domain: *const c_char) -> bool {
        // SAFETY: the contract is the same.
        unsafe { errstart(pgrx::PgLogLevel::ERROR as c_int, domain) }
    }

    pub unsafe fn errsave_finish(_: *mut Node, file: *const c_char, line: c_int, function: *const c_char) {
        // SAFETY: the contract is the same.
        unsafe { errfinish(file, line, function) }
    }
}
