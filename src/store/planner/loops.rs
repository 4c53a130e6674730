//! Keeps the planner from joining on `xmlstore.=` by comparing each row of one side with each row of the other.
//!
//! It cannot know how many nodes pass a test, and where it expects one row such a loop looks as good as a hash join.
//! No cost of the operator prevents that: plans within 1% of each other count as equal, and the loop starts sooner.

use std::cell::{Cell, OnceCell};

use pgrx::pg_sys::{self, JoinPathExtraData, JoinType, NodeTag, Oid, Path, PlannerInfo, RelOptInfo};
use pgrx::{PgList, is_a};

use super::{POSITIONS, has_types};
use crate::report;

thread_local! {
    static EARLIER_HOOK: OnceCell<pg_sys::set_join_pathlist_hook_type> = const { OnceCell::new() };
    static ESTIMATOR: Cell<Oid> = const { Cell::new(Oid::INVALID) };
}

/// Applies to each operator on positions that has this join estimator. A join is estimated before it is planned, so a
/// backend that never joins positions needs no hook.
pub fn avoid_for(estimator: Oid) {
    ESTIMATOR.set(estimator);
    EARLIER_HOOK.with(|earlier| {
        // SAFETY: a backend has one thread, and the library is never unloaded.
        earlier.get_or_init(|| unsafe { (&raw mut pg_sys::set_join_pathlist_hook).replace(Some(replace_loops)) });
    });
}

/// Turns nested loops off until it is dropped, which an error also does.
struct LoopsOff;

impl LoopsOff {
    /// `None` if they are off already.
    fn new() -> Option<Self> {
        // SAFETY: a backend has one thread.
        unsafe { (&raw mut pg_sys::enable_nestloop).replace(false) }.then(|| Self)
    }
}

impl Drop for LoopsOff {
    fn drop(&mut self) {
        // SAFETY: a backend has one thread.
        unsafe { pg_sys::enable_nestloop = true }
    }
}

/// A loop that looks positions up in an index has that clause in its inner path, and so does not count.
///
/// # Safety
/// `path` is a live path.
unsafe fn compares_all_pairs(path: *mut Path) -> bool {
    // SAFETY: each node is cast only after its tag is checked, and a join's clauses are `RestrictInfo`s.
    unsafe {
        let is_on_positions = |info: *mut pg_sys::RestrictInfo| {
            let clause = (*info).clause.cast::<pg_sys::OpExpr>();
            is_a(clause.cast(), NodeTag::T_OpExpr)
                && has_types((*clause).args, POSITIONS)
                && pg_sys::get_oprjoin((*clause).opno) == ESTIMATOR.get()
        };
        is_a(path.cast(), NodeTag::T_NestPath)
            && PgList::from_pg((*path.cast::<pg_sys::JoinPath>()).joinrestrictinfo).iter_ptr().any(is_on_positions)
    }
}

/// Runs after the planner has listed the ways to join `outer` to `inner`. A loop may have pushed the others off that
/// list, so they are made again.
unsafe extern "C-unwind" fn replace_loops(
    root: *mut PlannerInfo,
    join: *mut RelOptInfo,
    outer: *mut RelOptInfo,
    inner: *mut RelOptInfo,
    kind: JoinType::Type,
    extra: *mut JoinPathExtraData,
) {
    // SAFETY: the arguments are the planner's, and go back to it as they came. A path that is off the list stays
    // allocated, since the planner frees only those that it takes off itself.
    unsafe {
        report::callback(|| {
            if let Some(earlier) = EARLIER_HOOK.with(|earlier| earlier.get().copied().flatten()) {
                pg_sys::ffi::pg_guard_ffi_boundary(|| earlier(root, join, outer, inner, kind, extra));
            }
            let paths = |join: *mut RelOptInfo| PgList::<Path>::from_pg((*join).pathlist);
            let loops: Vec<_> = paths(join).iter_ptr().filter(|&path| compares_all_pairs(path)).collect();
            if loops.is_empty() {
                return Ok(());
            }
            // This also ends the recursion, as making the paths calls the hook.
            let Some(_off) = LoopsOff::new() else { return Ok(()) };
            for path in &loops {
                (*join).pathlist = pg_sys::list_delete_ptr((*join).pathlist, path.cast());
            }
            pg_sys::add_paths_to_joinrel(root, join, outer, inner, kind, (*extra).sjinfo, (*extra).restrictlist);
            // A lateral reference or the user's settings may leave no other way.
            if paths(join).iter_ptr().all(|path| is_a(path.cast(), NodeTag::T_NestPath)) {
                loops.into_iter().for_each(|path| pg_sys::add_path(join, path));
            }
            Ok(())
        })
    }
}
