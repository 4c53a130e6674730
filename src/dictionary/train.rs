//! Trains and stores a dictionary. The sample query and the insertion both run as the caller.

use std::ptr::null;

use pgrx::pg_sys::{self, Datum, Oid};
use xmlb_core::render;
use xmlb_core::value::{Document, TextTrainer, Trainer};

use super::table;
use crate::pg::report::Result;
use crate::pg::varlena::Detoasted;
use crate::pg::{palloc, spi};

/// `query` is in the database's encoding, and `schema` is the extension's. With `least_documents`, text is learned too.
pub fn train(id: i32, query: &[u8], least_documents: Option<u32>, schema: Oid) -> Result<()> {
    let rows = match least_documents {
        None => {
            let mut trainer = Trainer::default();
            read_sample(query, |document| trainer.add(document))?;
            vec![trainer.finish()?]
        }
        Some(least) => {
            let mut trainer = TextTrainer::new(least);
            read_sample(query, |document| trainer.add(document, render::hash(document, 0)?))?;
            trainer.finish()?
        }
    };
    // SAFETY: SPI is connected around its uses; after an error, the server disconnects it.
    unsafe {
        pg_sys::SPI_connect();
        for (part, row) in rows.iter().enumerate() {
            insert(schema, id, part as i16, Detoasted::new(row)?.into_datum());
        }
        pg_sys::SPI_finish();
    }
    Ok(())
}

fn read_sample(query: &[u8], mut add: impl FnMut(&Document) -> xmlb_model::Result<()>) -> Result<()> {
    spi::each_document(query, "sample query", |bytes| Ok(add(&Document::open(bytes)?)?))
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
