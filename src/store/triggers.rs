//! Triggers for the rows that reach the store's tables from elsewhere: from a dump, or from a publisher.
//!
//! A restore that could not drop the extension still copies its rows in, and sets the sequence of ids back.
//! A subscriber's sequence never moves. So a second sequence, which no dump has, holds the highest id ever seen.

use std::ffi::CStr;

use pgrx::PgSqlErrorCode::*;
use pgrx::direct_function_call_as_datum;
use pgrx::pg_sys::{self, Datum, Oid};

use super::document_row::DocumentRow;
use super::inserts;
use super::statement::store_relation;
use crate::pg::call::{Answer, Call};
use crate::pg::report::{Report, Result};

/// A row that is about to be inserted. The first column of either table is a document's id.
struct NewRow<'a>(&'a pg_sys::TriggerData);

impl<'a> NewRow<'a> {
    fn of(call: &'a Call) -> Result<Self> {
        const BEFORE_ROW: u32 = pg_sys::TRIGGER_EVENT_BEFORE | pg_sys::TRIGGER_EVENT_ROW;
        let is_before_insert = |row: &Self| row.0.tg_event == BEFORE_ROW | pg_sys::TRIGGER_EVENT_INSERT;
        call.context().map(Self).filter(is_before_insert).ok_or_else(misplaced)
    }

    fn table(&self) -> &pg_sys::RelationData {
        // SAFETY: a trigger's table is open while it runs.
        unsafe { &*self.0.tg_relation }
    }

    /// `None` if it is NULL, which the table goes on to refuse. Any role can attach a function to a table of its own,
    /// so the row must be checked to be one of `table`.
    fn document(&self, table: &CStr) -> Result<Option<i64>> {
        if self.table().rd_id != store_relation(table) {
            return Err(misplaced());
        }
        let mut is_null = false;
        // SAFETY: the tuple has the table's descriptor.
        let id = unsafe { pg_sys::SPI_getbinval(self.0.tg_trigtuple, self.table().rd_att, 1, &mut is_null) };
        Ok((!is_null).then_some(id.value() as i64))
    }

    fn unchanged(&self) -> Answer {
        Ok(Some(self.0.tg_trigtuple.into()))
    }

    fn with_document(&self, id: i64) -> Answer {
        let tuple = self.0.tg_trigtuple;
        let columns = self.table().rd_att;
        // SAFETY: the tuple has this descriptor, whose first column is a bigint.
        let changed =
            unsafe { pg_sys::heap_modify_tuple_by_cols(tuple, columns, 1, &mut 1, &mut id.into(), &mut false) };
        Ok(Some(changed.into()))
    }

    /// Calls `work` with the sequence `highest_document_id`, locked against other backends. It runs as the table's
    /// owner, so that a load needs only the right to insert.
    fn with_ids<T>(&self, work: impl FnOnce(&Sequence) -> T) -> T {
        const LOCK: pg_sys::LOCKMODE = pg_sys::ExclusiveLock as _;
        let highest = Sequence(store_relation(c"highest_document_id"));
        let mut user = Oid::INVALID;
        let mut context = 0;
        // SAFETY: no code of the user's runs meanwhile. After an error, the rollback restores the user and unlocks.
        unsafe {
            let owner = (*self.table().rd_rel).relowner;
            pg_sys::LockDatabaseObject(pg_sys::RelationRelationId, highest.0, 0, LOCK);
            pg_sys::GetUserIdAndSecContext(&mut user, &mut context);
            pg_sys::SetUserIdAndSecContext(owner, context | pg_sys::SECURITY_LOCAL_USERID_CHANGE as i32);
            let result = work(&highest);
            pg_sys::SetUserIdAndSecContext(user, context);
            pg_sys::UnlockDatabaseObject(pg_sys::RelationRelationId, highest.0, 0, LOCK);
            result
        }
    }
}

fn misplaced() -> Report {
    Report::new(
        ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED,
        "this function must be fired before each insert into its own table of the node store".into(),
        "CREATE EXTENSION makes the only trigger that needs it.",
    )
}

struct Sequence(Oid);

impl Sequence {
    /// 0 until it has been set.
    fn get(&self) -> i64 {
        // SAFETY: the function takes a regclass, and gives a bigint or NULL.
        let last = unsafe { direct_function_call_as_datum(pg_sys::pg_sequence_last_value, &[Some(self.0.into())]) };
        last.map_or(0, |last: Datum| last.value() as i64)
    }

    fn set(&self, value: i64) {
        // SAFETY: the function takes a regclass and a bigint.
        unsafe { direct_function_call_as_datum(pg_sys::setval_oid, &[Some(self.0.into()), Some(value.into())]) };
    }

    fn raise_to(&self, value: i64) {
        if value > self.get() {
            self.set(value);
        }
    }
}

/// Notes each id, and gives a new document one that is above them all.
pub fn guard_document(call: &Call) -> Answer {
    let row = NewRow::of(call)?;
    let Some(offered) = row.document(c"stored_documents")? else { return row.unchanged() };
    if !inserts::is_own_insert() {
        row.with_ids(|highest| highest.raise_to(offered));
        return row.unchanged();
    }
    let id = row.with_ids(|highest| {
        let id = highest.get().checked_add(1)?.max(offered);
        highest.set(id);
        if id != offered {
            Sequence(store_relation(c"stored_documents_id_seq")).raise_to(id);
        }
        Some(id)
    });
    row.with_document(id.ok_or_else(|| {
        Report::new(
            ERRCODE_SEQUENCE_GENERATOR_LIMIT_EXCEEDED,
            "the node store has no document ids left".into(),
            "A superuser can set the sequence xmlstore.highest_document_id to the highest id that has been in use.",
        )
    })?)
}

/// The primary key cannot keep out an older version of a page, because it includes the revision.
pub fn guard_page(call: &Call) -> Answer {
    let row = NewRow::of(call)?;
    if inserts::is_own_insert() {
        return row.unchanged();
    }
    let Some(document) = row.document(c"stored_pages")? else { return row.unchanged() };
    if inserts::is_being_filled(document) {
        return row.unchanged();
    }
    if DocumentRow::has_all_nodes(document)? {
        return Err(Report::new(
            ERRCODE_UNIQUE_VIOLATION,
            format!("stored document {document} already has its pages"),
            "Restore into a database whose store is empty.",
        ));
    }
    // These pages may stay even if their document's row is refused.
    row.with_ids(|highest| highest.raise_to(document));
    inserts::begin_filling(document)?;
    row.unchanged()
}
