//! Reads the table of dictionaries as the server reads its catalogs: with no check of rights, and with a
//! snapshot that sees every committed row or, in logical decoding, those of the time being decoded.

use std::ffi::CStr;
use std::ptr::null_mut;

use pgrx::pg_sys::{self, Datum, HeapTuple, InvalidOid, Oid, TupleDesc};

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

/// `None` if this database lacks the extension.
pub fn table() -> Option<Oid> {
    let key =
        Key { column: pg_sys::Anum_pg_extension_extname, equal: pg_sys::F_NAMEEQ, value: c"xmlb".as_ptr().into() };
    // SAFETY: the key is a name, as the column is, and the row is one of `pg_extension`.
    let table = unsafe {
        let schema = with_row(pg_sys::ExtensionRelationId, pg_sys::ExtensionNameIndexId.into(), key, |row, _| {
            (*pg_sys::heap_tuple_get_struct::<pg_sys::FormData_pg_extension>(row)).extnamespace
        })?;
        pg_sys::get_relname_relid(TABLE.as_ptr(), schema)
    };
    (table != InvalidOid).then_some(table)
}

pub fn read(table: Oid, id: u32) -> Option<Row> {
    let key = Key { column: ID_COLUMN, equal: pg_sys::F_INT4EQ, value: (id as i32).into() };
    // SAFETY: the install script gives the table an `integer` and a `bytea` column.
    unsafe {
        // Logical decoding finds the new file of a rewritten table, but not that of a rebuilt index.
        let index = match pg_sys::HistoricSnapshotActive() {
            true => InvalidOid,
            false => pg_sys::get_relname_relid(INDEX.as_ptr(), pg_sys::get_rel_namespace(table)),
        };
        with_row(table, index, key, |row, columns| {
            let mut is_null = false;
            let entries = pg_sys::heap_getattr(row, ENTRIES_COLUMN, columns, &mut is_null);
            Row {
                entries: if is_null { Vec::new() } else { Varlena::new(entries).detoast().to_vec() },
                committed: pg_sys::TransactionIdDidCommit(compat::HeapTupleHeaderGetXmin((*row).t_data)),
            }
        })
    }
}

struct Key {
    column: u32,
    /// The function that compares the column with `value`.
    equal: u32,
    value: Datum,
}

/// Lends `read` the first row that has the key. `index` may be invalid.
///
/// # Safety
/// The key's function and value suit its column.
unsafe fn with_row<T>(table: Oid, index: Oid, key: Key, read: impl FnOnce(HeapTuple, TupleDesc) -> T) -> Option<T> {
    let (lock, strategy) = (pg_sys::AccessShareLock as i32, pg_sys::BTEqualStrategyNumber as u16);
    let mut scan_key = pg_sys::ScanKeyData::default();
    // SAFETY: the row is used only while the scan is open. After an error, the server closes both.
    unsafe {
        let table = pg_sys::try_table_open(table, lock).as_mut()?;
        pg_sys::ScanKeyInit(&mut scan_key, key.column as i16, strategy, key.equal.into(), key.value);
        let scan = pg_sys::systable_beginscan(table, index, index != InvalidOid, null_mut(), 1, &mut scan_key);
        let row = pg_sys::systable_getnext(scan);
        let found = (!row.is_null()).then(|| read(row, table.rd_att));
        pg_sys::systable_endscan(scan);
        pg_sys::table_close(table, lock);
        found
    }
}
