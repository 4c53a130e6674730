//! Triggers for the rows that reach the store's tables from elsewhere: from a dump, or from a publisher.
//!
//! A restore that could not drop the extension still copies its rows in, and sets the sequence of ids back.
//! A subscriber's sequence never moves. So a second sequence, which no dump has, holds the highest id ever seen.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::ffi::CStr;

use pgrx::PgSqlErrorCode::*;
use pgrx::pg_sys::{self, Datum, NodeTag, Oid};
use pgrx::{direct_function_call_as_datum, is_a};
use xmlb_core::room;

use super::tables::DocumentRow;
use crate::call::{Answer, Call, sql_functions};
use crate::report::{Report, Result};

sql_functions! {
    xmlstore_guard_document => guard_document,
    xmlstore_guard_page => guard_page,
}

thread_local! {
    static IS_OWN_INSERT: Cell<bool> = const { Cell::new(false) };
    /// The documents that lacked pages when this session began to copy theirs in.
    static BEING_FILLED: RefCell<HashSet<i64>> = RefCell::default();
}

/// Runs an INSERT of the store's own.
pub fn own_insert<T>(insert: impl FnOnce() -> T) -> T {
    struct Restore(bool);

    impl Drop for Restore {
        fn drop(&mut self) {
            IS_OWN_INSERT.set(self.0);
        }
    }

    let _restore = Restore(IS_OWN_INSERT.replace(true));
    insert()
}

/// A document that has been changed here is no longer being restored.
pub fn end_filling(document: i64) {
    BEING_FILLED.with_borrow_mut(|documents| documents.remove(&document));
}

/// A row that is about to be inserted. The first column of either table is a document's id.
struct NewRow<'a>(&'a pg_sys::TriggerData);

impl<'a> NewRow<'a> {
    fn of(call: &'a Call) -> Result<Self> {
        const BEFORE_ROW: u32 = pg_sys::TRIGGER_EVENT_BEFORE | pg_sys::TRIGGER_EVENT_ROW;
        // SAFETY: the context of a live call is null or a node, which is cast only after its tag is checked.
        let trigger = unsafe {
            let context = (*call.0).context;
            is_a(context, NodeTag::T_TriggerData).then(|| &*context.cast::<pg_sys::TriggerData>())
        };
        let is_before_insert = |row: &Self| row.0.tg_event == BEFORE_ROW | pg_sys::TRIGGER_EVENT_INSERT;
        trigger.map(Self).filter(is_before_insert).ok_or_else(misplaced)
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
        let (tuple, columns) = (self.0.tg_trigtuple, self.table().rd_att);
        // SAFETY: the tuple has this descriptor, whose first column is a bigint.
        let changed =
            unsafe { pg_sys::heap_modify_tuple_by_cols(tuple, columns, 1, &mut 1, &mut id.into(), &mut false) };
        Ok(Some(changed.into()))
    }

    /// Lends the sequences to one backend at a time, with the rights of the table's owner: the right to insert is
    /// all that a load needs.
    fn with_ids<T>(&self, work: impl FnOnce(&Sequence) -> T) -> T {
        const LOCK: pg_sys::LOCKMODE = pg_sys::ExclusiveLock as _;
        let highest = Sequence(store_relation(c"highest_document_id"));
        let (mut user, mut context) = (Oid::INVALID, 0);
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

fn store_relation(name: &CStr) -> Oid {
    // SAFETY: both names are terminated.
    unsafe { pg_sys::get_relname_relid(name.as_ptr(), pg_sys::get_namespace_oid(c"xmlstore".as_ptr(), false)) }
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
fn guard_document(call: &Call) -> Answer {
    let row = NewRow::of(call)?;
    let Some(offered) = row.document(c"stored_documents")? else { return row.unchanged() };
    if !IS_OWN_INSERT.get() {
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
fn guard_page(call: &Call) -> Answer {
    let row = NewRow::of(call)?;
    if IS_OWN_INSERT.get() {
        return row.unchanged();
    }
    let Some(document) = row.document(c"stored_pages")? else { return row.unchanged() };
    if BEING_FILLED.with_borrow(|documents| documents.contains(&document)) {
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
    BEING_FILLED
        .with_borrow_mut(|documents| room::reserve(|| documents.try_reserve(1)).map(|()| documents.insert(document)))?;
    row.unchanged()
}
