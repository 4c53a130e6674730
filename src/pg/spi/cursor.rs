//! Runs a user's query for documents, with the caller's rights.

use std::ptr::{null, null_mut};

use pgrx::PgSqlErrorCode::ERRCODE_DATATYPE_MISMATCH;
use pgrx::pg_sys;

use crate::pg::report::{Report, Result};
use crate::pg::varlena::Varlena;
use crate::pg::{catalog, interrupts, palloc};

/// Visits the bytes of each `xmlb` value that is not NULL. `query` is in the database's encoding, and an error calls it `what`.
pub fn each_document(query: &[u8], what: &str, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    // SAFETY: SPI is connected around its uses; after an error, the server disconnects it. Opening raises an error unless
    // the query is one statement that returns rows and changes nothing. Each value is read as `xmlb` only after the
    // column's type is checked, and before its row is freed.
    unsafe {
        pg_sys::SPI_connect();
        let query = palloc::cstring(query);
        let options = pg_sys::CURSOR_OPT_NO_SCROLL as i32;
        let cursor = pg_sys::SPI_cursor_open_with_args(null(), query, 0, null_mut(), null_mut(), null(), true, options);
        let columns = (*cursor).tupDesc;
        if (*columns).natts != 1 || !catalog::is_xmlb(pg_sys::SPI_gettypeid(columns, 1)) {
            let message = format!("{what} must return one column of type xmlb");
            let hint =
                if (*columns).natts == 1 { "Cast text or xml with ::xmlb." } else { "Select only the documents." };
            return Err(Report::new(ERRCODE_DATATYPE_MISMATCH, message, hint));
        }
        loop {
            interrupts::poll();
            // One row at a time, because each may be a gigabyte.
            pg_sys::SPI_cursor_fetch(cursor, true, 1);
            let rows = pg_sys::SPI_tuptable;
            if pg_sys::SPI_processed == 0 {
                break;
            }
            let mut is_null = false;
            let value = pg_sys::SPI_getbinval(*(*rows).vals, (*rows).tupdesc, 1, &mut is_null);
            if !is_null {
                visit(&Varlena::new(value).detoast())?;
            }
            pg_sys::SPI_freetuptable(rows);
        }
        pg_sys::SPI_cursor_close(cursor);
        pg_sys::SPI_finish();
    }
    Ok(())
}
