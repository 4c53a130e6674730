//! Trains and stores a dictionary. The sample query and the insertion both run as the caller.

use std::ptr::{null, null_mut};

use pgrx::PgSqlErrorCode::ERRCODE_DATATYPE_MISMATCH;
use pgrx::pg_sys::{self, Datum, Oid};
use xmlb_core::render;
use xmlb_core::value::{Document, TextTrainer, Trainer};

use super::table;
use crate::pg::catalog::type_named;
use crate::pg::palloc;
use crate::pg::report::{Report, Result};
use crate::pg::varlena::{Detoasted, Varlena};

/// `query` is in the database's encoding, and `schema` is the extension's. With `least_documents`, text is learned too.
pub fn train(id: i32, query: &[u8], least_documents: Option<u32>, schema: Oid) -> Result<()> {
    // SAFETY: SPI is connected around its uses; after an error, the server disconnects it.
    unsafe {
        pg_sys::SPI_connect();
        let rows = match least_documents {
            None => {
                let mut trainer = Trainer::default();
                read_sample(query, schema, |document| trainer.add(document))?;
                vec![trainer.finish()?]
            }
            Some(least) => {
                let mut trainer = TextTrainer::new(least);
                read_sample(query, schema, |document| trainer.add(document, render::hash(document, 0)?))?;
                trainer.finish()?
            }
        };
        for (part, row) in rows.iter().enumerate() {
            insert(schema, id, part as i16, Detoasted::new(row)?.into_datum());
        }
        pg_sys::SPI_finish();
    }
    Ok(())
}

/// # Safety
/// SPI is connected.
unsafe fn read_sample(
    query: &[u8],
    schema: Oid,
    mut add: impl FnMut(&Document) -> xmlb_model::Result<()>,
) -> Result<()> {
    // SAFETY: opening raises an error unless the query is one statement that returns rows and changes nothing.
    // Each value is read as `xmlb` only after the column's type is checked, and before its row is freed.
    unsafe {
        let query = palloc::cstring(query);
        let options = pg_sys::CURSOR_OPT_NO_SCROLL as i32;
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
                add(&Document::open(&Varlena::new(value).detoast())?)?;
            }
            pg_sys::SPI_freetuptable(rows);
        }
        pg_sys::SPI_cursor_close(cursor);
    }
    Ok(())
}

/// # Safety
/// SPI is connected, and `entries` is a `bytea`.
unsafe fn insert(schema: Oid, id: i32, part: i16, entries: Datum) {
    let mut types = [pg_sys::INT4OID, pg_sys::BYTEAOID, pg_sys::INT2OID];
    let mut values = [id.into(), entries, part.into()];
    // The table of release 0.1.0 has no third column.
    let row: &[u8] = if part == 0 { b" VALUES ($1, $2)" } else { b" VALUES ($1, $2, $3)" };
    // SAFETY: the names are terminated, and both arrays have an item for each parameter.
    unsafe {
        let table = pg_sys::quote_qualified_identifier(pg_sys::get_namespace_name(schema), table::TABLE.as_ptr());
        let statement = [b"INSERT INTO ", std::ffi::CStr::from_ptr(table).to_bytes(), row].concat();
        let statement = palloc::cstring(&statement);
        pg_sys::SPI_execute_with_args(statement, 3, types.as_mut_ptr(), values.as_mut_ptr(), null(), false, 0);
    }
}
