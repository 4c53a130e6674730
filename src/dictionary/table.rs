//! Reads the table of dictionaries as the server reads its catalogs: with no check of rights, and with a
//! snapshot that sees every committed row, whatever the isolation level.

use std::ffi::CStr;

use pgrx::pg_sys::{self, InvalidOid, Oid};
use xmlb_core::value::SharedDictionary;
use xmlb_model::Result;

use crate::pg::catalog::{self, CATALOG_SNAPSHOT, Key, find_row};
use crate::pg::compat;
use crate::pg::varlena::Varlena;

pub const TABLE: &CStr = c"_xmlb_dictionaries";
const INDEX: &CStr = c"_xmlb_dictionaries_pkey";
const ID_COLUMN: u32 = 1;
const ENTRIES_COLUMN: i32 = 2;
/// Release 0.1.0 lacks this column, and has one row for each dictionary.
const PART_COLUMN: i32 = 3;

struct Row {
    part: usize,
    entries: Vec<u8>,
    committed: bool,
}

pub struct Rows {
    pub parts: Vec<Vec<u8>>,
    pub committed: bool,
}

/// `None` if this database lacks the extension.
pub fn id() -> Option<Oid> {
    catalog::relation_named(TABLE, catalog::extension()?.schema)
}

pub fn has_dictionaries() -> bool {
    id().is_some_and(catalog::has_rows)
}

/// `None` until all the rows of the dictionary are there, which in a restore may take several statements.
pub fn read(table: Oid, id: u32) -> Result<Option<Rows>> {
    let key = Key { column: ID_COLUMN, equal: pg_sys::F_INT4EQ, value: (id as i32).into() };
    // SAFETY: the install script gives the table an `integer`, a `bytea` and perhaps a `smallint` column.
    unsafe {
        let find = |index, snapshot| {
            let mut rows = Vec::new();
            find_row(table, index, Some(key), snapshot, |row, columns| {
                let field = |column: i32| {
                    let mut is_null = column > (*columns).natts;
                    let value = (!is_null).then(|| pg_sys::heap_getattr(row, column, columns, &mut is_null));
                    value.filter(|_| !is_null)
                };
                rows.push(Row {
                    part: field(PART_COLUMN).map_or(0, |part| part.value() as u16).into(),
                    entries: field(ENTRIES_COLUMN).map_or(Vec::new(), |bytes| Varlena::new(bytes).detoast().to_vec()),
                    committed: pg_sys::TransactionIdDidCommit(compat::HeapTupleHeaderGetXmin((*row).t_data)),
                });
                None::<()>
            });
            assemble(id, rows)
        };
        if !pg_sys::HistoricSnapshotActive() {
            let index = catalog::relation_named(INDEX, pg_sys::get_rel_namespace(table)).unwrap_or(InvalidOid);
            return find(index, CATALOG_SNAPSHOT);
        }
        // Logical decoding finds the new file of a rewritten table, but not that of a rebuilt index, so no index is
        // used. Only the historic snapshot shows what the transaction being decoded has added and not yet committed.
        // But that snapshot misses a dictionary if the decoder restarted between the row and its commit, which carries
        // no invalidation. A dictionary never changes, so the current rows then serve as well.
        match find(InvalidOid, CATALOG_SNAPSHOT)? {
            None => find(InvalidOid, &raw mut pg_sys::SnapshotSelfData),
            found => Ok(found),
        }
    }
}

/// The first row says how many there are. Any beyond those were added by hand, and must not spoil the dictionary.
fn assemble(id: u32, mut rows: Vec<Row>) -> Result<Option<Rows>> {
    rows.sort_by_key(|row| row.part);
    let Some(first) = rows.first().filter(|row| row.part == 0) else { return Ok(None) };
    let count = SharedDictionary::row_count(id, &first.entries)?;
    rows.retain(|row| row.part < count);
    Ok((rows.len() == count).then(|| Rows {
        committed: rows.iter().all(|row| row.committed),
        parts: rows.into_iter().map(|row| row.entries).collect(),
    }))
}
