//! Reads the table of dictionaries as the server reads its catalogs: with no check of rights, and with a
//! snapshot that sees every committed row, whatever the isolation level.

use std::ffi::CStr;
use std::ptr::null_mut;

use pgrx::pg_sys::{self, Datum, HeapTuple, InvalidOid, Oid, Snapshot, TupleDesc};

use crate::compat;
use crate::memory::Varlena;

pub const TABLE: &CStr = c"_xmlb_dictionaries";
const INDEX: &CStr = c"_xmlb_dictionaries_pkey";
const ID_COLUMN: u32 = 1;
const ENTRIES_COLUMN: i32 = 2;

pub struct Row {
    pub entries: Vec<u8>,
    pub committed: bool,
}

/// Asks for a new snapshot or, in logical decoding, that of the time being decoded.
const CATALOG_SNAPSHOT: Snapshot = null_mut();

/// `None` if this database lacks the extension.
pub fn table() -> Option<Oid> {
    let (extensions, by_name) = (pg_sys::ExtensionRelationId, pg_sys::ExtensionNameIndexId.into());
    let key =
        Key { column: pg_sys::Anum_pg_extension_extname, equal: pg_sys::F_NAMEEQ, value: c"xmlb".as_ptr().into() };
    // SAFETY: the key is a name, as the column is, and the row is one of `pg_extension`.
    let table = unsafe {
        let schema = with_row(extensions, by_name, Some(key), CATALOG_SNAPSHOT, |row, _| {
            (*pg_sys::heap_tuple_get_struct::<pg_sys::FormData_pg_extension>(row)).extnamespace
        })?;
        pg_sys::get_relname_relid(TABLE.as_ptr(), schema)
    };
    (table != InvalidOid).then_some(table)
}

pub fn has_rows(table: Oid) -> bool {
    // SAFETY: there is no key, and the row is not read.
    unsafe { with_row(table, InvalidOid, None, CATALOG_SNAPSHOT, |_, _| ()) }.is_some()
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
            let index = pg_sys::get_relname_relid(INDEX.as_ptr(), pg_sys::get_rel_namespace(table));
            return find(index, CATALOG_SNAPSHOT);
        }
        // Logical decoding finds the new file of a rewritten table, but not that of a rebuilt index.
        // Only its snapshot shows what the transaction being decoded has added and not yet committed. But it misses
        // a dictionary if the decoder restarted between that row and its commit, which carries no invalidation.
        // A dictionary never changes, so the row of today is as good.
        find(InvalidOid, CATALOG_SNAPSHOT).or_else(|| find(InvalidOid, &raw mut pg_sys::SnapshotSelfData))
    }
}

#[derive(Clone, Copy)]
struct Key {
    column: u32,
    /// The function that compares the column with `value`.
    equal: u32,
    value: Datum,
}

/// Lends `read` the first row that has the key, or with no key the first of all. `index` may be invalid.
///
/// # Safety
/// The key's function and value suit its column, and the snapshot is live or [`CATALOG_SNAPSHOT`].
unsafe fn with_row<T>(
    table: Oid,
    index: Oid,
    key: Option<Key>,
    snapshot: Snapshot,
    read: impl FnOnce(HeapTuple, TupleDesc) -> T,
) -> Option<T> {
    let (lock, strategy) = (pg_sys::AccessShareLock as i32, pg_sys::BTEqualStrategyNumber as u16);
    let mut scan_key = pg_sys::ScanKeyData::default();
    // SAFETY: the row is used only while the scan is open. After an error, the server closes both.
    unsafe {
        let table = pg_sys::try_table_open(table, lock).as_mut()?;
        if let Some(key) = key {
            pg_sys::ScanKeyInit(&mut scan_key, key.column as i16, strategy, key.equal.into(), key.value);
        }
        let key_count = key.is_some().into();
        let scan = pg_sys::systable_beginscan(table, index, index != InvalidOid, snapshot, key_count, &mut scan_key);
        let row = pg_sys::systable_getnext(scan);
        let found = (!row.is_null()).then(|| read(row, table.rd_att));
        pg_sys::systable_endscan(scan);
        pg_sys::table_close(table, lock);
        found
    }
}
