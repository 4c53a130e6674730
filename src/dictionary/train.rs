//! `xmlb_train`. The sample query and the insertion both run as the caller.

use std::ptr::{null, null_mut};

use pgrx::PgSqlErrorCode::{ERRCODE_DATATYPE_MISMATCH, ERRCODE_DUPLICATE_OBJECT, ERRCODE_NULL_VALUE_NOT_ALLOWED};
use pgrx::pg_sys::{self, Datum, Oid};
use xmlb_core::value::{Document, Trainer};

use super::{bad_id, cache, catalog};
use crate::call::{Answer, Call};
use crate::memory::{self, Detoasted, Varlena};
use crate::nodes::type_named;
use crate::report::{Report, Result};

pub fn train(call: &Call) -> Answer {
    if !call.has(0) || !call.has(1) {
        let hint = "Give an ID and a query, as in xmlb_train(1, 'SELECT doc FROM orders LIMIT 1000').";
        return Err(Report::new(
            ERRCODE_NULL_VALUE_NOT_ALLOWED,
            "arguments of xmlb_train must not be null".into(),
            hint,
        ));
    }
    let id = call.datum(0).value() as i32;
    if id < 1 {
        return Err(bad_id(format!("invalid xmlb dictionary ID {id}")));
    }
    if cache::find(id as u32)?.is_some() {
        let hint = "A dictionary never changes. Train the new one under another ID.";
        return Err(Report::new(ERRCODE_DUPLICATE_OBJECT, format!("xmlb dictionary {id} already exists"), hint));
    }
    let schema = call.schema();
    // SAFETY: SPI is connected around its uses; after an error, the server disconnects it.
    unsafe {
        pg_sys::SPI_connect();
        let entries = sample(&call.bytes(1), schema)?.finish()?;
        insert(schema, id, Detoasted::new(&entries)?.into_datum());
        pg_sys::SPI_finish();
    }
    Ok(Some(Datum::null()))
}

/// # Safety
/// SPI is connected.
unsafe fn sample(query: &[u8], schema: Oid) -> Result<Trainer> {
    let mut trainer = Trainer::default();
    // SAFETY: opening raises an error unless the query is one statement that returns rows and changes nothing.
    // Each value is read as `xmlb` only after the column's type is checked, and before its row is freed.
    unsafe {
        let (query, options) = (memory::cstring(query), pg_sys::CURSOR_OPT_NO_SCROLL as i32);
        let cursor = pg_sys::SPI_cursor_open_with_args(null(), query, 0, null_mut(), null_mut(), null(), true, options);
        let columns = (*cursor).tupDesc;
        if (*columns).natts != 1
            || pg_sys::getBaseType(pg_sys::SPI_gettypeid(columns, 1)) != type_named(c"xmlb", schema)
        {
            let message = "sample query must return one column of type xmlb".into();
            return Err(Report::new(ERRCODE_DATATYPE_MISMATCH, message, "Cast text or xml with ::xmlb."));
        }
        loop {
            // One row at a time, because each may be a gigabyte.
            pg_sys::SPI_cursor_fetch(cursor, true, 1);
            let rows = pg_sys::SPI_tuptable;
            if pg_sys::SPI_processed == 0 {
                break;
            }
            let mut is_null = false;
            let value = pg_sys::SPI_getbinval(*(*rows).vals, (*rows).tupdesc, 1, &mut is_null);
            if !is_null {
                trainer.add(&Document::open(&Varlena::new(value).detoast())?)?;
            }
            pg_sys::SPI_freetuptable(rows);
        }
        pg_sys::SPI_cursor_close(cursor);
    }
    Ok(trainer)
}

/// # Safety
/// SPI is connected, and `entries` is a `bytea`.
unsafe fn insert(schema: Oid, id: i32, entries: Datum) {
    let (mut types, mut values) = ([pg_sys::INT4OID, pg_sys::BYTEAOID], [id.into(), entries]);
    // SAFETY: the names are terminated, and both arrays have an item for each parameter.
    unsafe {
        let table = pg_sys::quote_qualified_identifier(pg_sys::get_namespace_name(schema), catalog::TABLE.as_ptr());
        let statement = [b"INSERT INTO ", std::ffi::CStr::from_ptr(table).to_bytes(), b" VALUES ($1, $2)"].concat();
        let statement = memory::cstring(&statement);
        pg_sys::SPI_execute_with_args(statement, 2, types.as_mut_ptr(), values.as_mut_ptr(), null(), false, 0);
    }
}
