//! Takes the planner's expressions apart, for the support functions.

use std::ffi::CStr;
use std::ptr::null_mut;

use pgrx::pg_sys::{self, Datum, Node, NodeTag, Oid};
use pgrx::{PgList, is_a};

pub fn list(nodes: &[*mut Node]) -> *mut pg_sys::List {
    // SAFETY: a list may hold any pointers.
    nodes.iter().fold(null_mut(), |list, node| unsafe { pg_sys::lappend(list, node.cast()) })
}

/// # Safety
/// `list` is a list of nodes.
pub unsafe fn items(list: *mut pg_sys::List) -> Vec<*mut Node> {
    // SAFETY: as the caller promises; the list stays the planner's.
    unsafe { PgList::<Node>::from_pg(list) }.iter_ptr().collect()
}

/// Those of a call or an operator.
///
/// # Safety
/// `node` is a node or NULL.
pub unsafe fn arguments(node: *mut Node) -> Option<Vec<*mut Node>> {
    // SAFETY: the tag gives the type.
    unsafe {
        match node.as_ref()?.type_ {
            NodeTag::T_FuncExpr => Some(items((*node.cast::<pg_sys::FuncExpr>()).args)),
            NodeTag::T_OpExpr => Some(items((*node.cast::<pg_sys::OpExpr>()).args)),
            _ => None,
        }
    }
}

/// `None` unless `expr` is a constant, and `Some(None)` if that is NULL.
///
/// # Safety
/// `expr` is a node.
pub unsafe fn constant(expr: *mut Node) -> Option<Option<Datum>> {
    // SAFETY: the tag gives the type.
    let constant = unsafe { is_a(expr, NodeTag::T_Const).then(|| &*expr.cast::<pg_sys::Const>()) }?;
    Some((!constant.constisnull).then_some(constant.constvalue))
}

/// Is `expr`, one of the planner's expressions, of this type or of a domain over it?
pub fn has_type(expr: *mut Node, wanted: Oid) -> bool {
    // SAFETY: both raise an error for a node or a type that they do not know.
    unsafe {
        let found = pg_sys::exprType(expr);
        found == wanted || pg_sys::getBaseType(found) == wanted
    }
}

/// Invalid if there is none.
pub fn type_named(name: &CStr, schema: Oid) -> Oid {
    let (cache, column) = (pg_sys::SysCacheIdentifier::TYPENAMENSP as i32, pg_sys::Anum_pg_type_oid as i16);
    // SAFETY: this cache takes a terminated name and a schema.
    unsafe { pg_sys::GetSysCacheOid(cache, column, name.as_ptr().into(), schema.into(), Datum::null(), Datum::null()) }
}
