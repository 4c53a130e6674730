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
use xmlb_core::value::SharedDictionary;
use xmlb_model::Result;
use xmlb_model::cache::Recent;

use super::table;

const MAX_CACHED: usize = 256;

struct Cached {
    shared: Rc<SharedDictionary>,
    committed: bool,
}

thread_local! {
    /// A call into the server may run the callbacks, so no borrow spans one.
    static CACHE: RefCell<Recent<Cached>> = const { RefCell::new(Recent::new(MAX_CACHED)) };
    static TABLE: Cell<Option<Oid>> = const { Cell::new(None) };
}

pub fn install() {
    SharedDictionary::set_finder(find);
    // SAFETY: the callbacks ignore their argument and cannot fail, and the library is never unloaded.
    unsafe {
        pg_sys::CacheRegisterRelcacheCallback(Some(table_changed), Datum::null());
        pg_sys::RegisterXactCallback(Some(transaction_ends), null_mut());
        pg_sys::RegisterSubXactCallback(Some(subtransaction_changes), null_mut());
    }
}

#[inline]
pub fn find(id: u32) -> Result<Option<Rc<SharedDictionary>>> {
    let cached = CACHE
        .with_borrow_mut(|cache| cache.find(|cached| cached.shared.id() == id).map(|cached| Rc::clone(&cached.shared)));
    if cached.is_some() { Ok(cached) } else { load(id) }
}

#[cold]
fn load(id: u32) -> Result<Option<Rc<SharedDictionary>>> {
    let Some(table) = TABLE.get().or_else(table::id) else { return Ok(None) };
    TABLE.set(Some(table));
    let Some(row) = table::read(table, id) else { return Ok(None) };
    let shared = Rc::new(SharedDictionary::decode(id, &row.entries)?);
    // If the table changed meanwhile, nothing would say when this goes stale.
    if TABLE.get() == Some(table) {
        CACHE.with_borrow_mut(|cache| cache.insert(Cached { shared: Rc::clone(&shared), committed: row.committed }));
    }
    Ok(Some(shared))
}

extern "C-unwind" fn table_changed(_: Datum, table: Oid) {
    if table == InvalidOid || TABLE.get() == Some(table) {
        TABLE.set(None);
        CACHE.with_borrow_mut(Recent::clear);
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
