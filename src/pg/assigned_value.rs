//! Gives the value in `doc[path] = value` its XML Schema spelling.
//!
//! The parser casts that value to `text`, which for a date or a float depends on the session's settings. A subscript
//! handler never sees the value, and asking for another type than `text` would change the types of parameters. So the
//! cast is replaced before the planner folds constants, or else, if the library was loaded too late for that, before
//! the executor compiles it.

use pgrx::PgList;
use pgrx::pg_sys::NodeTag::{
    T_CoerceToDomain, T_CommonTableExpr, T_FieldStore, T_MergeAction, T_Query, T_RelabelType, T_SubscriptingRef,
    T_TargetEntry,
};
use pgrx::pg_sys::{self, CoerceViaIO, CoercionForm, Node, Oid, Query, SubscriptingRef};
use smallvec::SmallVec;

use super::catalog;
use super::nodes::{self, list};

/// The types whose own output is not their XML Schema spelling, or not always.
const RESPELLED: [Oid; 6] = [
    pg_sys::FLOAT4OID,
    pg_sys::FLOAT8OID,
    pg_sys::NUMERICOID,
    pg_sys::DATEOID,
    pg_sys::TIMESTAMPOID,
    pg_sys::TIMESTAMPTZOID,
];

/// # Safety
/// The node is live, and nothing else is reading it.
pub unsafe fn respell(reference: *mut SubscriptingRef) {
    // SAFETY: as the caller promises. The new call gives what is laid out as `text`, and lives as long as its parent.
    unsafe {
        let Some(cast) = nodes::cast::<CoerceViaIO>((*reference).refassgnexpr.cast()) else { return };
        let value = cast.arg.cast::<Node>();
        let is_ours = || {
            let extension = catalog::extension()?;
            (catalog::type_named(c"xmlb", extension.schema) == (*reference).refcontainertype)
                .then_some(extension.schema)
        };
        if cast.coerceformat == CoercionForm::COERCE_IMPLICIT_CAST
            && RESPELLED.contains(&pg_sys::getBaseType(pg_sys::exprType(value)))
            && let Some(schema) = is_ours()
            && let Some(function) = catalog::function_named(c"xmlb_spelling", &[pg_sys::ANYELEMENTOID], schema)
        {
            let earlier = pg_sys::MemoryContextSwitchTo(pg_sys::GetMemoryChunkContext(reference.cast()));
            let (none, form) = (pg_sys::InvalidOid, cast.coerceformat);
            let call =
                pg_sys::makeFuncExpr(function, pg_sys::get_func_rettype(function), list(&[value]), none, none, form);
            (*reference).refassgnexpr =
                pg_sys::makeRelabelType(call.cast(), pg_sys::TEXTOID, -1, cast.resultcollid, form).cast();
            pg_sys::MemoryContextSwitchTo(earlier);
        }
    }
}

/// Respells each assignment of a statement. PL/pgSQL makes its own in the target list of a `SELECT`.
///
/// # Safety
/// The query is the planner's, which may change it.
pub unsafe fn respell_in(query: *mut Query) {
    let mut pending = SmallVec::<[*mut Node; 16]>::from_elem(query.cast(), 1);
    while let Some(node) = pending.pop() {
        // SAFETY: each node is a live part of the query, and is read as the type that its tag names.
        unsafe {
            let all = |list| PgList::<Node>::from_pg(list);
            match node.as_ref().map(|node| node.type_) {
                Some(T_Query) => {
                    let query = &*node.cast::<Query>();
                    pending.extend(all(query.targetList).iter_ptr().chain(all(query.mergeActionList).iter_ptr()));
                    if let Some(conflict) = query.onConflict.as_ref() {
                        pending.extend(all(conflict.onConflictSet).iter_ptr());
                    }
                    if query.hasModifyingCTE {
                        pending.extend(all(query.cteList).iter_ptr());
                    }
                }
                Some(T_CommonTableExpr) => pending.push((*node.cast::<pg_sys::CommonTableExpr>()).ctequery),
                Some(T_MergeAction) => pending.extend(all((*node.cast::<pg_sys::MergeAction>()).targetList).iter_ptr()),
                Some(T_TargetEntry) => pending.push((*node.cast::<pg_sys::TargetEntry>()).expr.cast()),
                Some(T_CoerceToDomain) => pending.push((*node.cast::<pg_sys::CoerceToDomain>()).arg.cast()),
                Some(T_RelabelType) => pending.push((*node.cast::<pg_sys::RelabelType>()).arg.cast()),
                Some(T_FieldStore) => {
                    let store = &*node.cast::<pg_sys::FieldStore>();
                    pending.extend(all(store.newvals).iter_ptr().chain([store.arg.cast()]));
                }
                Some(T_SubscriptingRef) => {
                    let reference = node.cast::<SubscriptingRef>();
                    respell(reference);
                    pending.extend([(*reference).refexpr.cast(), (*reference).refassgnexpr.cast()]);
                }
                _ => {}
            }
        }
    }
}
