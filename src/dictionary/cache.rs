//! The dictionaries that this backend has read.
//!
//! A committed dictionary never changes, so it goes stale only when the table is dropped. One that is not
//! committed yet is forgotten whenever a transaction ends or a subtransaction aborts. That a dictionary is
//! missing is never remembered.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use pgrx::pg_sys::{self, Datum, InvalidOid, Oid};
use xmlb_core::value::SharedDictionary;
use xmlb_model::Result;
use xmlb_model::cache::Recent;

use super::table;
use crate::pg::transaction;

const MAX_CACHED: usize = 256;
/// Of those, the dictionaries that know text. One takes up to 3 MB once it has been written with.
const MAX_CACHED_WITH_TEXT: usize = 16;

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
    transaction::on_end_or_rollback(|| CACHE.with_borrow_mut(|cache| cache.retain(|cached| cached.committed)));
    // SAFETY: the callback ignores its argument and cannot fail, and the library is never unloaded.
    unsafe { pg_sys::CacheRegisterRelcacheCallback(Some(table_changed), Datum::null()) };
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
    let Some(rows) = table::read(table, id)? else { return Ok(None) };
    let shared = Rc::new(SharedDictionary::decode(id, &rows.parts)?);
    // If the table changed meanwhile, nothing would say when this goes stale.
    if TABLE.get() == Some(table) {
        CACHE.with_borrow_mut(|cache| {
            cache.insert(Cached { shared: Rc::clone(&shared), committed: rows.committed });
            let mut with_text = 0;
            cache.retain(|cached| {
                with_text += usize::from(cached.shared.knows_text());
                !cached.shared.knows_text() || with_text <= MAX_CACHED_WITH_TEXT
            });
        });
    }
    Ok(Some(shared))
}

extern "C-unwind" fn table_changed(_: Datum, table: Oid) {
    if table == InvalidOid || TABLE.get() == Some(table) {
        TABLE.set(None);
        CACHE.with_borrow_mut(Recent::clear);
    }
}
