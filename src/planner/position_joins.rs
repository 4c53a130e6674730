//! Joins on `xmlstore.=`: their estimate, and a hook that keeps the planner from comparing all pairs of rows.
//!
//! The planner cannot know how many nodes pass a test. Where it expects one, such a loop looks as good as a hash join.
//! No cost of the operator prevents that: plans within 1% of each other count as equal, and the loop starts sooner.

use std::cell::{Cell, OnceCell};

use pgrx::pg_sys::{self, JoinPathExtraData, JoinType, Node, NodeTag, Oid, Path, PlannerInfo, RelOptInfo};
use pgrx::{PgList, is_a};

use crate::pg::boundary;
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::nodes::{self, have_types, items};

sql_functions! {
    xmlstore_position_joinsel => position_join_selectivity,
}

/// Any role can attach an estimator to an operator of its own, so the operands are checked to be these.
const POSITIONS: &[Oid] = &[pg_sys::BYTEAOID; 2];

thread_local! {
    static EARLIER_HOOK: OnceCell<pg_sys::set_join_pathlist_hook_type> = const { OnceCell::new() };
    static ESTIMATOR: Cell<Oid> = const { Cell::new(Oid::INVALID) };
}

/// A join on positions gives a number of rows between the sizes of its two sides. Their geometric mean keeps the
/// estimates from growing with each join, which would make the server JIT-compile a query that runs in a millisecond.
fn position_join_selectivity(call: &Call) -> Answer {
    // SAFETY: the arguments are those of a join estimator: the query, the operator, its arguments and the join.
    let selectivity = unsafe {
        let root = call.datum(0).cast_mut_ptr();
        let sides = call.datum(2).cast_mut_ptr();
        let join = call.datum(4).cast_mut_ptr::<pg_sys::SpecialJoinInfo>().as_ref();
        let Some(join) = join.filter(|_| have_types(&items(sides), POSITIONS)) else {
            return Ok(Some(pg_sys::DEFAULT_EQ_SEL.to_bits().into()));
        };
        avoid_loops_for(call.function());
        let rows = |side: *mut Node| {
            let mut index = 0;
            let is_one_table = pg_sys::bms_get_singleton_member(pg_sys::pull_varnos(root, side), &mut index);
            let table = nodes::planned_table(root, index).filter(|_| is_one_table);
            table.map_or(pg_sys::DEFAULT_NUM_DISTINCT.into(), |table| table.rows)
        };
        let pairs: f64 = PgList::<Node>::from_pg(sides).iter_ptr().map(rows).product();
        match join.jointype {
            JoinType::JOIN_SEMI | JoinType::JOIN_ANTI => 0.5,
            _ => 1.0 / pairs.max(1.0).sqrt(),
        }
    };
    Ok(Some(selectivity.to_bits().into()))
}

/// Applies to each operator on positions that has this join estimator. A join is estimated before it is planned, so a
/// backend that never joins positions needs no hook.
fn avoid_loops_for(estimator: Oid) {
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
    // SAFETY: a path is a node, and a join's clauses are `RestrictInfo`s.
    unsafe {
        let is_on_positions = |info: *mut pg_sys::RestrictInfo| {
            nodes::cast::<pg_sys::OpExpr>((*info).clause.cast()).is_some_and(|clause| {
                have_types(&items(clause.args), POSITIONS) && pg_sys::get_oprjoin(clause.opno) == ESTIMATOR.get()
            })
        };
        nodes::cast::<pg_sys::NestPath>(path.cast())
            .is_some_and(|nested| PgList::from_pg(nested.jpath.joinrestrictinfo).iter_ptr().any(is_on_positions))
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
        boundary::callback(|| {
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
