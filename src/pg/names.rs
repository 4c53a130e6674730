//! Names of the server's objects, for writing SQL. They are taken and given in UTF-8.

use std::ffi::{CStr, CString, c_char};

use pgrx::pg_sys::{self, Oid};
use xmlb_model::Result;

use super::{catalog, encoding};

fn terminated(name: &str) -> Result<CString> {
    Ok(CString::new(encoding::to_database(name)?).unwrap_or_default())
}

/// # Safety
/// `name` is null or terminated.
unsafe fn copied(name: *const c_char) -> Result<Option<String>> {
    // SAFETY: as the caller promises.
    let name = (!name.is_null()).then(|| unsafe { CStr::from_ptr(name) });
    name.map(|name| Ok(encoding::from_database(name.to_bytes())?.into_owned())).transpose()
}

/// In quotes if it needs them.
pub fn identifier(name: &str) -> Result<String> {
    let name = terminated(name)?;
    // SAFETY: it gives its argument, or a terminated copy.
    unsafe { copied(pg_sys::quote_identifier(name.as_ptr())) }.map(Option::unwrap_or_default)
}

/// Would the server keep all of it?
pub fn fits(name: &str) -> bool {
    encoding::to_database_lossy(name).len() < pg_sys::NAMEDATALEN as usize
}

/// With its schema if the search path would find another type.
pub fn of_type(type_id: Oid) -> Result<String> {
    // SAFETY: it gives a terminated string, or raises an error for an unknown type.
    unsafe { copied(pg_sys::format_type_be(type_id)) }.map(Option::unwrap_or_default)
}

/// Empty if there is no such schema. The session's temporary one is `pg_temp`.
pub fn of_schema(schema: Oid) -> Result<String> {
    // SAFETY: it gives a terminated copy, or NULL.
    unsafe { copied(pg_sys::get_namespace_name_or_temp(schema)) }.map(Option::unwrap_or_default)
}

pub struct Relation {
    pub name: String,
    pub schema: Oid,
}

pub fn of_relation(relation: Oid) -> Result<Option<Relation>> {
    // SAFETY: these give a terminated copy or NULL, and an ID that may be invalid.
    unsafe {
        let schema = pg_sys::get_rel_namespace(relation);
        Ok(copied(pg_sys::get_rel_name(relation))?.map(|name| Relation { name, schema }))
    }
}

/// `None` if the relation has no such column.
pub fn type_of_column(relation: Oid, column: &str) -> Result<Option<Oid>> {
    let column = terminated(column)?;
    // SAFETY: the name is terminated, and a column that is not found has the number 0.
    unsafe {
        let number = pg_sys::get_attnum(relation, column.as_ptr());
        Ok((number != 0).then(|| pg_sys::get_atttype(relation, number)))
    }
}

/// Would a new table or view of this name clash with something?
pub fn is_taken(schema: Oid, name: &str) -> Result<bool> {
    let name = terminated(name)?;
    Ok(catalog::relation_named(&name, schema).is_some() || catalog::type_named(&name, schema) != pg_sys::InvalidOid)
}
