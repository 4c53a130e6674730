//! The dictionaries that this backend has read.
//!
//! A committed dictionary never changes, so it goes stale only when the table is dropped. One that is not
//! committed yet is forgotten whenever a transaction ends or a subtransaction aborts. That a dictionary is
//! missing is never remembered.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::ptr::null_mut;
use std::rc::Rc;

use pgrx::pg_sys::{self, Datum, InvalidOid, Oid, SubTransactionId, SubXactEvent, XactEvent};
use xmlb_core::Result;
use xmlb_core::value::Shared;

use super::catalog;

const MAX_CACHED: usize = 256;

struct Cached {
    shared: Rc<Shared>,
    committed: bool,
}

thread_local! {
    /// The most recently used comes first. A call into the server may run the callbacks, so no borrow spans one.
    static CACHE: RefCell<Vec<Cached>> = const { RefCell::new(Vec::new()) };
    static TABLE: Cell<Option<Oid>> = const { Cell::new(None) };
}

pub fn install() {
    Shared::set_finder(find);
    // SAFETY: the callbacks ignore their argument and cannot fail, and the library is never unloaded.
    unsafe {
        pg_sys::CacheRegisterRelcacheCallback(Some(table_changed), Datum::null());
        pg_sys::RegisterXactCallback(Some(transaction_ends), null_mut());
        pg_sys::RegisterSubXactCallback(Some(subtransaction_changes), null_mut());
    }
}

#[inline]
pub fn find(id: u32) -> Result<Option<Rc<Shared>>> {
    let cached = CACHE.with_borrow_mut(|cache| {
        let at = cache.iter().position(|cached| cached.shared.id() == id)?;
        if at > 0 {
            cache[..=at].rotate_right(1);
        }
        Some(Rc::clone(&cache[0].shared))
    });
    if cached.is_some() { Ok(cached) } else { load(id) }
}

#[cold]
fn load(id: u32) -> Result<Option<Rc<Shared>>> {
    let Some(table) = TABLE.get().or_else(catalog::table) else { return Ok(None) };
    TABLE.set(Some(table));
    let Some(row) = catalog::read(table, id) else { return Ok(None) };
    let shared = Rc::new(Shared::decode(id, &row.entries)?);
    // If the table changed meanwhile, nothing would say when this goes stale.
    if TABLE.get() == Some(table) {
        CACHE.with_borrow_mut(|cache| {
            cache.truncate(MAX_CACHED - 1);
            cache.insert(0, Cached { shared: Rc::clone(&shared), committed: row.committed });
        });
    }
    Ok(Some(shared))
}

extern "C-unwind" fn table_changed(_: Datum, table: Oid) {
    if table == InvalidOid || TABLE.get() == Some(table) {
        TABLE.set(None);
        CACHE.with_borrow_mut(Vec::clear);
    }
}

extern "C-unwind" fn transaction_ends(_: XactEvent::Type, _: *mut c_void) {
    CACHE.with_borrow_mut(|cache| cache.retain(|cached| cached.committed));
}

extern "C-unwind" fn subtransaction_changes(
    event: SubXactEvent::Type,
    _: SubTransactionId,
    _: SubTransactionId,
    _: *mut c_void,
) {
    if event == SubXactEvent::SUBXACT_EVENT_ABORT_SUB {
        transaction_ends(XactEvent::XACT_EVENT_ABORT, null_mut());
    }
}
