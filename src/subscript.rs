//! `doc['path']`. Reading calls `xmlb_text` and assigning calls `xmlb_set`, so their rules hold here too.

use std::mem::offset_of;

use pgrx::PgSqlErrorCode::{ERRCODE_DATATYPE_MISMATCH, ERRCODE_FEATURE_NOT_SUPPORTED};
use pgrx::pg_sys::{self, Datum, NullableDatum};

use crate::call::sql_functions;
use crate::report::{self, Report, Result};

sql_functions! {
    xmlb_subscript_handler => |_| Ok(Some((&raw const ROUTINES).into())),
}

static ROUTINES: pg_sys::SubscriptRoutines = pg_sys::SubscriptRoutines {
    transform: Some(transform),
    exec_setup: Some(set_up),
    fetch_strict: true,
    // Errors quote paths and values.
    fetch_leakproof: false,
    store_leakproof: false,
};

unsafe extern "C-unwind" {
    fn xmlb_text(call: pg_sys::FunctionCallInfo) -> Datum;
    fn xmlb_set(call: pg_sys::FunctionCallInfo) -> Datum;
    fn xmlb_with_dictionary(call: pg_sys::FunctionCallInfo) -> Datum;
}

/// What one subscript in a plan keeps between rows.
struct Workspace {
    /// Holds the compiled path.
    site: pg_sys::FmgrInfo,
    /// The type modifier of the column assigned to. The parser adds no cast for it here.
    dictionary: i32,
}

fn refuse(code: pgrx::PgSqlErrorCode, message: &str) -> Result<()> {
    Err(Report::new(code, message.into(), "Write the whole path as one text subscript, as in doc['/order/item[2]']."))
}

unsafe extern "C-unwind" fn transform(
    reference: *mut pg_sys::SubscriptingRef,
    subscripts: *mut pg_sys::List,
    parser: *mut pg_sys::ParseState,
    is_slice: bool,
    _is_assignment: bool,
) {
    // SAFETY: the parser passes live nodes, and a list of at least one `A_Indices`. Only a slice can lack `uidx`.
    unsafe {
        report::callback(|| {
            if is_slice || (*subscripts).length != 1 {
                return refuse(ERRCODE_FEATURE_NOT_SUPPORTED, "xmlb takes exactly one subscript, and no slice");
            }
            let written = (*(*(*subscripts).elements).ptr_value.cast::<pg_sys::A_Indices>()).uidx;
            let path = pg_sys::transformExpr(parser, written, (*parser).p_expr_kind);
            // An assignment cast would turn doc[1] into the XPath number 1.
            let path = pg_sys::coerce_to_target_type(
                parser,
                path,
                pg_sys::exprType(path),
                pg_sys::TEXTOID,
                -1,
                pg_sys::CoercionContext::COERCION_IMPLICIT,
                pg_sys::CoercionForm::COERCE_IMPLICIT_CAST,
                -1,
            );
            if path.is_null() {
                return refuse(ERRCODE_DATATYPE_MISMATCH, "xmlb subscript must have type text");
            }
            (*reference).refupperindexpr = pg_sys::lappend(std::ptr::null_mut(), path.cast());
            (*reference).reflowerindexpr = std::ptr::null_mut();
            (*reference).refrestype = pg_sys::TEXTOID;
            (*reference).reftypmod = -1;
            Ok(())
        })
    }
}

unsafe extern "C-unwind" fn set_up(
    reference: *const pg_sys::SubscriptingRef,
    state: *mut pg_sys::SubscriptingRefState,
    steps: *mut pg_sys::SubscriptExecSteps,
) {
    // SAFETY: the executor passes live structures, in a memory context that lasts as long as the expression.
    unsafe {
        report::callback(|| {
            let workspace = pg_sys::palloc(size_of::<Workspace>()).cast::<Workspace>();
            workspace.write(Workspace {
                site: pg_sys::FmgrInfo { fn_mcxt: pg_sys::CurrentMemoryContext, ..Default::default() },
                dictionary: (*reference).reftypmod,
            });
            (*state).workspace = workspace.cast();
            steps.write(pg_sys::SubscriptExecSteps {
                sbs_check_subscripts: None,
                sbs_fetch: Some(fetch),
                sbs_assign: Some(assign),
                // Needed only to assign to a part of the result, and text has no parts.
                sbs_fetch_old: None,
            });
            Ok(())
        })
    }
}

unsafe extern "C-unwind" fn fetch(
    _: *mut pg_sys::ExprState,
    step: *mut pg_sys::ExprEvalStep,
    _: *mut pg_sys::ExprContext,
) {
    // SAFETY: the step is one that `set_up` prepared, and `fetch_strict` means that its document is not NULL.
    unsafe {
        if *(*(*step).d.sbsref.state).upperindexnull {
            *(*step).resnull = true;
        } else {
            run(step, xmlb_text, 2, path(step));
        }
    }
}

unsafe extern "C-unwind" fn assign(
    _: *mut pg_sys::ExprState,
    step: *mut pg_sys::ExprEvalStep,
    _: *mut pg_sys::ExprContext,
) {
    // SAFETY: the step is one that `set_up` prepared, and `xmlb_set` checks for NULL itself.
    unsafe {
        run(step, xmlb_set, 3, path(step));
        let dictionary = (*(*(*step).d.sbsref.state).workspace.cast::<Workspace>()).dictionary;
        if dictionary > 0 && !*(*step).resnull {
            run(step, xmlb_with_dictionary, 2, NullableDatum { value: dictionary.into(), isnull: false });
        }
    }
}

/// # Safety
/// `set_up` prepared the step.
unsafe fn path(step: *mut pg_sys::ExprEvalStep) -> NullableDatum {
    // SAFETY: the state has one subscript.
    unsafe {
        let state = &*(*step).d.sbsref.state;
        NullableDatum { value: *state.upperindex, isnull: *state.upperindexnull }
    }
}

#[repr(C)]
struct Frame {
    call: pg_sys::FunctionCallInfoBaseData,
    arguments: [NullableDatum; 3],
}
const _: () = assert!(offset_of!(Frame, arguments) == offset_of!(pg_sys::FunctionCallInfoBaseData, args));

/// Replaces the step's document by `function` of the first `count` of `(doc, second, value)`.
///
/// # Safety
/// `set_up` prepared the step. An error long-jumps, so no Rust frame above this one may own anything.
unsafe fn run(
    step: *mut pg_sys::ExprEvalStep,
    function: unsafe extern "C-unwind" fn(pg_sys::FunctionCallInfo) -> Datum,
    count: i16,
    second: NullableDatum,
) {
    // SAFETY: the state has our workspace, and the frame is laid out as a call with three arguments.
    unsafe {
        let state = &*(*step).d.sbsref.state;
        let workspace = state.workspace.cast::<Workspace>();
        let mut frame = Frame {
            call: pg_sys::FunctionCallInfoBaseData {
                flinfo: &raw mut (*workspace).site,
                nargs: count,
                ..Default::default()
            },
            arguments: [
                NullableDatum { value: *(*step).resvalue, isnull: *(*step).resnull },
                second,
                NullableDatum { value: state.replacevalue, isnull: state.replacenull },
            ],
        };
        *(*step).resvalue = function((&raw mut frame).cast());
        *(*step).resnull = frame.call.isnull;
    }
}
