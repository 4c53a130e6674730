//! Lets `XMLEXISTS` and the built-in `xpath_exists()` use a GIN index.
//!
//! Those functions have no support function, and their native form has. So the planner looks for index paths a second
//! time, with copies of the table's conditions in that form. The conditions themselves stay, as the scan's filter.

use pgrx::PgList;
use pgrx::pg_sys::{self, IndexOptInfo, List, Node, PlannerInfo, RangeTblEntry, RelOptInfo, RestrictInfo};

use super::native_calls;
use crate::pg::compat;
use crate::pg::nodes::{items, list};

/// # Safety
/// The arguments are those of `set_rel_pathlist_hook`.
pub unsafe fn add_paths(root: *mut PlannerInfo, table: *mut RelOptInfo, entry: &RangeTblEntry) {
    // SAFETY: the lists hold what their names say, and are put back. After an error, the planner's data is not used.
    unsafe {
        let is_plain = entry.rtekind == pg_sys::RTEKind::RTE_RELATION && !entry.inh && entry.tablesample.is_null();
        let indexes: Vec<*mut IndexOptInfo> = PgList::from_pg((*table).indexlist).iter_ptr().collect();
        if !is_plain
            || !indexes.iter().any(|&index| (*index).relam == pg_sys::GIN_AM_OID)
            || pg_sys::is_dummy_rel(table)
        {
            return;
        }
        let with_copy = |condition: *mut Node| Some((condition, in_native_form(root, &*condition.cast())?));
        let copies: Vec<_> = items((*table).baserestrictinfo).into_iter().filter_map(with_copy).collect();
        if copies.is_empty() {
            return;
        }
        let copy_of = |condition| copies.iter().find(|(old, _)| *old == condition).map_or(condition, |(_, new)| *new);
        let mut places = vec![&raw mut (*table).baserestrictinfo];
        places.extend(indexes.iter().map(|&index| &raw mut (*index).indrestrictinfo));
        let swap =
            |place: &*mut *mut List| place.replace(list(&items(**place).into_iter().map(copy_of).collect::<Vec<_>>()));
        let originals: Vec<_> = places.iter().map(swap).collect();
        pg_sys::create_index_paths(root, table);
        for (place, original) in places.into_iter().zip(originals) {
            *place = original;
        }
    }
}

/// `None` if the condition has no call to replace.
///
/// # Safety
/// The condition is one of the query's.
unsafe fn in_native_form(root: *mut PlannerInfo, condition: &RestrictInfo) -> Option<*mut Node> {
    // SAFETY: the copy is ours to change.
    unsafe {
        let clause = pg_sys::copyObjectImpl(condition.clause.cast()).cast();
        native_calls::replace_in_expression(clause)
            .then(|| compat::condition_like(root, condition, clause.cast()).cast())
    }
}
