//! Tells the store's own inserts from rows that come from a dump or a publisher.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;

use xmlb_model::{Result, fallible};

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

pub fn is_own_insert() -> bool {
    IS_OWN_INSERT.get()
}

pub fn is_being_filled(document: i64) -> bool {
    BEING_FILLED.with_borrow(|documents| documents.contains(&document))
}

pub fn begin_filling(document: i64) -> Result<()> {
    BEING_FILLED.with_borrow_mut(|documents| {
        fallible::reserve(|| documents.try_reserve(1))?;
        documents.insert(document);
        Ok(())
    })
}

/// A document that has been changed here is no longer being restored.
pub fn end_filling(document: i64) {
    BEING_FILLED.with_borrow_mut(|documents| documents.remove(&document));
}
