//! Turns `xpath(path, doc::xml)` and its like into calls of [`crate::native::calls`].
//!
//! This is done to a finished plan, when the expressions of indexes have been matched. It allocates nothing in the
//! plan, which may be a cached one. Both forms give the same answers, so a call that is missed is only slower.

use std::ffi::c_void;

use pgrx::pg_sys::{self, FuncExpr, Node, NodeTag, Oid, Plan, PlannedStmt};
use pgrx::{is_a, pg_guard};

use crate::native::cast::Cast;
use crate::pg::nodes::{self, items};
use crate::pg::{catalog, compat, interrupts};

/// Where the document is among the arguments.
const DOCUMENT: usize = 1;

/// # Safety
/// The statement is a finished plan.
pub unsafe fn replace_in_statement(statement: &PlannedStmt) {
    // SAFETY: these are plans or NULL.
    let mut pending = unsafe { items(statement.subplans) };
    pending.push(statement.planTree.cast());
    while let Some(plan) = pending.pop() {
        interrupts::poll();
        if !plan.is_null() {
            // SAFETY: it is a plan.
            unsafe { replace_in_plan(plan.cast(), &mut pending) };
        }
    }
}

/// Adds the plan's children to `pending`.
///
/// # Safety
/// `plan` is a node of a finished plan.
unsafe fn replace_in_plan(plan: *mut Plan, pending: &mut Vec<*mut Node>) {
    use NodeTag::*;
    // SAFETY: the tag gives the type, and each of these fields is an expression, a list of them or NULL.
    unsafe {
        pending.extend([(*plan).lefttree, (*plan).righttree].map(|child| child.cast()));
        match (*plan).type_ {
            T_Append => pending.extend(items((*plan.cast::<pg_sys::Append>()).appendplans)),
            T_MergeAppend => pending.extend(items((*plan.cast::<pg_sys::MergeAppend>()).mergeplans)),
            T_SubqueryScan => pending.push((*plan.cast::<pg_sys::SubqueryScan>()).subplan.cast()),
            _ => {}
        }
        let own: *mut Node = match (*plan).type_ {
            T_NestLoop | T_MergeJoin | T_HashJoin => (*plan.cast::<pg_sys::Join>()).joinqual.cast(),
            T_Result => (*plan.cast::<pg_sys::Result>()).resconstantqual,
            T_FunctionScan => (*plan.cast::<pg_sys::FunctionScan>()).functions.cast(),
            T_ValuesScan => (*plan.cast::<pg_sys::ValuesScan>()).values_lists.cast(),
            T_TableFuncScan => (*plan.cast::<pg_sys::TableFuncScan>()).tablefunc.cast(),
            T_BitmapHeapScan => (*plan.cast::<pg_sys::BitmapHeapScan>()).bitmapqualorig.cast(),
            T_ModifyTable => (*plan.cast::<pg_sys::ModifyTable>()).returningLists.cast(),
            _ => std::ptr::null_mut(),
        };
        replace_in_expression(own);
        replace_in_expression((*plan).targetlist.cast());
        if replace_in_expression((*plan).qual.cast()) && is_a(plan.cast(), T_BitmapHeapScan) {
            drop_repeated_checks(&mut *plan.cast());
        }
    }
}

/// A scan from [`super::native_index`] has the call as its filter, and again to recheck the index.
///
/// # Safety
/// The scan is part of a finished plan.
unsafe fn drop_repeated_checks(scan: &mut pg_sys::BitmapHeapScan) {
    // SAFETY: both are lists of expressions. Each row must pass the filter, whether or not it is rechecked.
    unsafe {
        for check in items(scan.bitmapqualorig) {
            if pg_sys::list_member(scan.scan.plan.qual, check.cast()) {
                scan.bitmapqualorig = pg_sys::list_delete_ptr(scan.bitmapqualorig, check.cast());
            }
        }
    }
}

/// Changes the expression in place, and returns whether it did.
///
/// # Safety
/// `expr` is an expression, a list of them or NULL.
pub unsafe fn replace_in_expression(expr: *mut Node) -> bool {
    #[pg_guard]
    unsafe extern "C-unwind" fn visit(node: *mut Node, replaced: *mut c_void) -> bool {
        // SAFETY: the server's walker gives each part, and the flag below. It checks the depth of the stack.
        unsafe {
            if let Some(call) = nodes::cast_mut::<FuncExpr>(node) {
                *replaced.cast::<bool>() |= replace(call).is_some();
            }
            pg_sys::expression_tree_walker(node, Some(visit), replaced)
        }
    }
    let mut replaced = false;
    let flag = (&raw mut replaced).cast();
    // SAFETY: as the caller promises.
    unsafe { pg_sys::ffi::pg_guard_ffi_boundary(|| visit(expr, flag)) };
    replaced
}

/// The planner has inlined the built-in functions of two arguments, apart from `XMLEXISTS`.
///
/// # Safety
/// The call is live.
unsafe fn replace(call: &mut FuncExpr) -> Option<()> {
    let name = match call.funcid.to_u32() {
        pg_sys::F_XPATH_TEXT_XML__TEXT => c"xmlb_native_xpath",
        pg_sys::F_XPATH_EXISTS_TEXT_XML__TEXT | pg_sys::F_XMLEXISTS => c"xmlb_native_exists",
        _ => return None,
    };
    // SAFETY: the arguments are expressions. The new function is ours, and takes the same ones but for the document.
    unsafe {
        let arguments = items(call.args);
        let cast = Cast::of(*arguments.get(DOCUMENT)?)?;
        let schema = pg_sys::get_func_namespace(cast.function);
        let types: [Oid; 3] = [pg_sys::TEXTOID, catalog::type_named(c"xmlb", schema), pg_sys::TEXTARRAYOID];
        let function = catalog::function_named(name, types.get(..arguments.len())?, schema)?;
        // The executor will check only the new function, and any role may run a cached plan.
        let is_public = |function| compat::may_execute(Oid::INVALID, function);
        if !catalog::has_symbol(function, name) || ![call.funcid, cast.function, function].into_iter().all(is_public) {
            return None;
        }
        call.funcid = function;
        call.funcformat = pg_sys::CoercionForm::COERCE_EXPLICIT_CALL;
        (*(*call.args).elements.add(DOCUMENT)).ptr_value = cast.operand.cast();
    }
    Some(())
}
