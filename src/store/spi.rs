//! Runs the store's own statements, with the caller's rights.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::CStr;
use std::ptr::null_mut;

use pgrx::pg_sys::{self, Datum};
use smallvec::SmallVec;

use crate::memory::{Detoasted, Varlena};

/// Which rows a statement sees.
#[derive(Clone, Copy)]
pub enum Sight {
    /// Those of the calling statement.
    Caller,
    /// Those of a snapshot from [`with_new_snapshot`].
    Pinned(pg_sys::Snapshot),
    /// The newest that the isolation level allows. Only this can write.
    Writer,
}

#[derive(Clone, Copy)]
pub enum Argument<'a> {
    Integer(i64),
    Bytes(&'a [u8]),
    /// In the database's encoding.
    Text(&'a [u8]),
}

/// A row of a result. Its columns count from 0, and none is NULL.
pub struct Fields<'a>(&'a pg_sys::SPITupleTable, pg_sys::HeapTuple);

impl Fields<'_> {
    fn datum(&self, column: i32) -> Datum {
        let mut null = false;
        // SAFETY: the tuple has this descriptor.
        let datum = unsafe { pg_sys::SPI_getbinval(self.1, self.0.tupdesc, column + 1, &mut null) };
        assert!(!null, "the store's columns are NOT NULL");
        datum
    }

    pub fn integer(&self, column: i32) -> i64 {
        self.datum(column).value() as i64
    }

    pub fn bytes(&self, column: i32) -> Vec<u8> {
        // SAFETY: each column that is read as bytes is text or bytea.
        unsafe { Varlena::new(self.datum(column)) }.detoast().to_vec()
    }
}

thread_local! {
    static PLANS: RefCell<HashMap<*const u8, pg_sys::SPIPlanPtr>> = RefCell::default();
}

/// # Safety
/// SPI is connected.
unsafe fn plan(sql: &'static CStr, arguments: &[Argument]) -> pg_sys::SPIPlanPtr {
    if let Some(plan) = PLANS.with_borrow(|plans| plans.get(&sql.as_ptr().cast()).copied()) {
        return plan;
    }
    let type_of = |argument: &Argument| match argument {
        Argument::Integer(_) => pg_sys::INT8OID,
        Argument::Bytes(_) => pg_sys::BYTEAOID,
        Argument::Text(_) => pg_sys::TEXTOID,
    };
    let mut types: Vec<_> = arguments.iter().map(type_of).collect();
    // SAFETY: the text is terminated, and the server copies the types. A kept plan lasts as long as the backend.
    unsafe {
        let generic = pg_sys::CURSOR_OPT_GENERIC_PLAN as i32;
        let plan = pg_sys::SPI_prepare_cursor(sql.as_ptr(), types.len() as i32, types.as_mut_ptr(), generic);
        pg_sys::SPI_keepplan(plan);
        PLANS.with_borrow_mut(|plans| plans.insert(sql.as_ptr().cast(), plan));
        plan
    }
}

/// Runs `sql`, which must always be given arguments of the same kinds, and reads each row of its result.
pub fn run<T>(
    sql: &'static CStr,
    sight: Sight,
    arguments: &[Argument],
    read: impl Fn(Fields) -> T,
) -> xmlb_core::Result<Vec<T>> {
    let (mut copies, mut values) = (SmallVec::<[Detoasted; 4]>::new(), SmallVec::<[Datum; 8]>::new());
    for argument in arguments {
        values.push(match *argument {
            Argument::Integer(number) => number.into(),
            Argument::Bytes(bytes) | Argument::Text(bytes) => {
                copies.push(Detoasted::copy(bytes)?);
                copies[copies.len() - 1].varlena().datum()
            }
        });
    }
    let (snapshot, read_only) = match sight {
        Sight::Caller => (null_mut(), true),
        Sight::Pinned(snapshot) => (snapshot, true),
        Sight::Writer => (null_mut(), false),
    };
    // SAFETY: the values have the types that the plan was made for, and the rows are read before SPI frees them.
    // After an error, the rollback ends the connection and restores the settings.
    unsafe {
        pg_sys::SPI_connect();
        // A plan that was made while a table was tiny would otherwise go on scanning it as it grows.
        let settings = pg_sys::NewGUCNestLevel();
        for name in [c"enable_seqscan", c"enable_bitmapscan"] {
            use pg_sys::{GucAction::GUC_ACTION_SAVE, GucContext::PGC_USERSET, GucSource::PGC_S_SESSION};
            pg_sys::set_config_option(
                name.as_ptr(),
                c"off".as_ptr(),
                PGC_USERSET,
                PGC_S_SESSION,
                GUC_ACTION_SAVE,
                true,
                0,
                false,
            );
        }
        let plan = plan(sql, arguments);
        let status = pg_sys::SPI_execute_snapshot(
            plan,
            values.as_mut_ptr(),
            null_mut(),
            snapshot,
            null_mut(),
            read_only,
            true,
            0,
        );
        assert!(status > 0, "SPI refused a statement of the node store");
        let rows = pg_sys::SPI_tuptable.as_ref().map_or(Vec::new(), |table| {
            (0..pg_sys::SPI_processed as usize).map(|row| read(Fields(table, *table.vals.add(row)))).collect()
        });
        pg_sys::AtEOXact_GUC(true, settings);
        pg_sys::SPI_finish();
        Ok(rows)
    }
}

/// Lends a sight of all that this transaction has done so far, and of nothing that it does later.
pub fn with_new_snapshot<T>(work: impl FnOnce(Sight) -> T) -> T {
    // SAFETY: the copy stays on the stack of active snapshots while it is lent; after an error, the rollback pops it.
    unsafe {
        pg_sys::CommandCounterIncrement();
        pg_sys::PushCopiedSnapshot(pg_sys::GetTransactionSnapshot());
        let result = work(Sight::Pinned(pg_sys::GetActiveSnapshot()));
        pg_sys::PopActiveSnapshot();
        result
    }
}
