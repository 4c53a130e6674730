//! Reads the table of dictionaries as the server reads its catalogs: with no check of rights, and with a
//! snapshot that sees every committed row, whatever the isolation level.

use std::ffi::CStr;

use pgrx::pg_sys::{self, InvalidOid, Oid};

use crate::pg::catalog::{self, CATALOG_SNAPSHOT, Key, with_row};
use crate::pg::compat;
use crate::pg::varlena::Varlena;

pub const TABLE: &CStr = c"_xmlb_dictionaries";
const INDEX: &CStr = c"_xmlb_dictionaries_pkey";
const ID_COLUMN: u32 = 1;
const ENTRIES_COLUMN: i32 = 2;

pub struct Row {
    pub entries: Vec<u8>,
    pub committed: bool,
}

/// `None` if this database lacks the extension.
pub fn id() -> Option<Oid> {
    catalog::relation_named(TABLE, catalog::extension()?.schema)
}

pub fn has_dictionaries() -> bool {
    id().is_some_and(catalog::has_rows)
}

pub fn read(table: Oid, id: u32) -> Option<Row> {
    let key = Key { column: ID_COLUMN, equal: pg_sys::F_INT4EQ, value: (id as i32).into() };
    // SAFETY: the install script gives the table an `integer` and a `bytea` column.
    unsafe {
        let find = |index, snapshot| {
            with_row(table, index, Some(key), snapshot, |row, columns| {
                let mut is_null = false;
                let entries = pg_sys::heap_getattr(row, ENTRIES_COLUMN, columns, &mut is_null);
                Row {
                    entries: if is_null { Vec::new() } else { Varlena::new(entries).detoast().to_vec() },
                    committed: pg_sys::TransactionIdDidCommit(compat::HeapTupleHeaderGetXmin((*row).t_data)),
                }
            })
        };
        if !pg_sys::HistoricSnapshotActive() {
            let index = catalog::relation_named(INDEX, pg_sys::get_rel_namespace(table)).unwrap_or(InvalidOid);
            return find(index, CATALOG_SNAPSHOT);
        }
        // Logical decoding finds the new file of a rewritten table, but not that of a rebuilt index, so no index is
        // used. Only the historic snapshot shows what the transaction being decoded has added and not yet committed.
        // But that snapshot misses a dictionary if the decoder restarted between the row and its commit, which carries
        // no invalidation. A dictionary never changes, so the current row then serves as well.
        find(InvalidOid, CATALOG_SNAPSHOT).or_else(|| find(InvalidOid, &raw mut pg_sys::SnapshotSelfData))
    }
}
