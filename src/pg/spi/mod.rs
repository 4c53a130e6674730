//! Runs statements, with the caller's rights.

mod as_role;
mod cursor;
mod plans;

use std::ffi::CStr;
use std::ptr::null_mut;

use pgrx::pg_sys::{self, Datum};
use smallvec::SmallVec;
use xmlb_model::{Result, fallible};

use crate::pg::interrupts;
use crate::pg::varlena::{Detoasted, Varlena};
pub use as_role::{count_as, read_catalogs};
pub use cursor::each_document;
use plans::with_plan;

/// Which rows a statement sees.
#[derive(Clone, Copy)]
pub enum Visibility {
    /// Those of the calling statement.
    Statement,
    /// Those of a snapshot from [`with_new_snapshot`].
    Snapshot(pg_sys::Snapshot),
    /// The newest that the isolation level allows. Only this can write.
    Latest,
}

#[derive(Clone, Copy)]
pub enum Argument<'a> {
    Integer(i64),
    Bytes(&'a [u8]),
    /// In the database's encoding.
    Text(&'a [u8]),
    Tuple(&'a pg_sys::ItemPointerData),
}

impl Argument<'_> {
    fn type_id(&self) -> pg_sys::Oid {
        match self {
            Self::Integer(_) => pg_sys::INT8OID,
            Self::Bytes(_) => pg_sys::BYTEAOID,
            Self::Text(_) => pg_sys::TEXTOID,
            Self::Tuple(_) => pg_sys::TIDOID,
        }
    }
}

/// A row of a result. Its columns count from 0, and none is NULL.
pub struct Fields<'a> {
    table: &'a pg_sys::SPITupleTable,
    tuple: pg_sys::HeapTuple,
}

impl Fields<'_> {
    fn datum(&self, column: i32) -> Datum {
        let mut null = false;
        // SAFETY: the tuple has this descriptor.
        let datum = unsafe { pg_sys::SPI_getbinval(self.tuple, self.table.tupdesc, column + 1, &mut null) };
        assert!(!null, "no column that is read can be NULL");
        datum
    }

    pub fn integer(&self, column: i32) -> i64 {
        self.datum(column).value() as i64
    }

    pub fn bytes(&self, column: i32) -> Result<Vec<u8>> {
        // SAFETY: each column that is read as bytes is text or bytea.
        let value = unsafe { Varlena::new(self.datum(column)) }.detoast();
        fallible::copy(&value)
    }

    pub fn tuple(&self, column: i32) -> pg_sys::ItemPointerData {
        // SAFETY: each column that is read as a tuple ID is `ctid`, which is passed by reference.
        unsafe { self.datum(column).cast_mut_ptr::<pg_sys::ItemPointerData>().read_unaligned() }
    }

    pub fn transaction(&self, column: i32) -> pg_sys::TransactionId {
        (self.datum(column).value() as u32).into()
    }
}

/// Runs `sql`, which must always be given arguments of the same kinds, and reads each row of its result.
pub fn run<T>(
    sql: &'static CStr,
    visibility: Visibility,
    arguments: &[Argument],
    read: impl Fn(Fields) -> T,
) -> Result<Vec<T>> {
    let mut rows = Vec::new();
    execute(sql, visibility, arguments, 0, &mut |row| fallible::push(&mut rows, read(row))).map(|()| rows)
}

/// As [`run`], for a query that stops at its first row.
pub fn first<T>(
    sql: &'static CStr,
    visibility: Visibility,
    arguments: &[Argument],
    read: impl Fn(Fields) -> Result<T>,
) -> Result<Option<T>> {
    let mut first = None;
    execute(sql, visibility, arguments, 1, &mut |row| read(row).map(|row| first = Some(row))).map(|()| first)
}

/// A `limit` of 0 is none.
fn execute(
    sql: &'static CStr,
    visibility: Visibility,
    arguments: &[Argument],
    limit: std::ffi::c_long,
    visit: &mut dyn FnMut(Fields) -> Result<()>,
) -> Result<()> {
    let mut copies = SmallVec::<[Detoasted; 4]>::new();
    let mut values = SmallVec::<[Datum; 8]>::new();
    for argument in arguments {
        values.push(match *argument {
            Argument::Integer(number) => number.into(),
            Argument::Tuple(tuple) => std::ptr::from_ref(tuple).into(),
            Argument::Bytes(bytes) | Argument::Text(bytes) => {
                copies.push(Detoasted::new(bytes)?);
                copies[copies.len() - 1].varlena().datum()
            }
        });
    }
    let (snapshot, read_only) = match visibility {
        Visibility::Statement => (null_mut(), true),
        Visibility::Snapshot(snapshot) => (snapshot, true),
        Visibility::Latest => (null_mut(), false),
    };
    // SAFETY: the values have the types that the plan was made for, and the rows are read before SPI frees them.
    // After an error, the rollback ends the connection.
    unsafe {
        pg_sys::SPI_connect();
        let types = || arguments.iter().map(Argument::type_id).collect();
        let values = values.as_mut_ptr();
        let status = with_plan(sql, types, |plan| {
            pg_sys::SPI_execute_snapshot(plan, values, null_mut(), snapshot, null_mut(), read_only, true, limit)
        });
        assert!(status > 0, "SPI refused a statement of xmlb");
        let count = pg_sys::SPI_processed as usize;
        let visited = pg_sys::SPI_tuptable.as_ref().map_or(Ok(()), |table| {
            (0..count).try_for_each(|row| {
                if row > 0 {
                    interrupts::poll();
                }
                visit(Fields { table, tuple: *table.vals.add(row) })
            })
        });
        pg_sys::SPI_finish();
        visited
    }
}

/// Calls `work` with a snapshot that sees all that this transaction has done so far, and nothing that it does later. At
/// READ COMMITTED it includes what others have committed, so it is only for documents that this transaction has locked.
pub fn with_new_snapshot<T>(work: impl FnOnce(Visibility) -> T) -> T {
    // SAFETY: the copy stays on the stack of active snapshots while it is lent; after an error, the rollback pops it.
    unsafe {
        pg_sys::CommandCounterIncrement();
        pg_sys::PushCopiedSnapshot(pg_sys::GetTransactionSnapshot());
        let result = work(Visibility::Snapshot(pg_sys::GetActiveSnapshot()));
        pg_sys::PopActiveSnapshot();
        result
    }
}
