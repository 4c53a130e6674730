//! Subscripts on a type, for one subscript of `text` that gives `text`.

use std::mem::offset_of;

use pgrx::PgSqlErrorCode::{ERRCODE_DATATYPE_MISMATCH, ERRCODE_FEATURE_NOT_SUPPORTED};
use pgrx::pg_sys::{self, Datum, NullableDatum};

use super::call::{self, Answer, Call};
use super::report::{Report, Result};
use super::{assigned_value, boundary};

/// What reading and assigning do. Each gets its arguments as an SQL function would.
pub trait Subscripting {
    /// `(container, subscript)`, neither of them NULL.
    fn fetch(call: &Call) -> Answer;
    /// `(container, subscript, value)`, any of which may be NULL.
    fn assign(call: &Call) -> Answer;
    /// `(container, modifier)`: the cast to a column's type modifier, which the parser does not add after a subscript.
    /// It shares the call site of the others, so it keeps no state.
    fn apply_modifier(call: &Call) -> Answer;
}

/// What the type's subscript handler returns.
pub fn routines<S: Subscripting>() -> Datum {
    let routines: &'static _ = &const {
        pg_sys::SubscriptRoutines {
            transform: Some(transform),
            exec_setup: Some(set_up::<S>),
            fetch_strict: true,
            // Errors quote paths and values.
            fetch_leakproof: false,
            store_leakproof: false,
        }
    };
    std::ptr::from_ref(routines).into()
}

/// What one subscript in a plan keeps between rows.
struct Workspace {
    /// Holds the compiled path.
    site: pg_sys::FmgrInfo,
    /// The type modifier of the column assigned to.
    modifier: i32,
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
        boundary::callback(|| {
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

unsafe extern "C-unwind" fn set_up<S: Subscripting>(
    reference: *const pg_sys::SubscriptingRef,
    state: *mut pg_sys::SubscriptingRefState,
    steps: *mut pg_sys::SubscriptExecSteps,
) {
    // SAFETY: the executor passes live structures, in a memory context that lasts as long as the expression. It has
    // yet to read the assigned value.
    unsafe {
        boundary::callback(|| {
            assigned_value::respell(reference.cast_mut());
            let workspace = pg_sys::palloc(size_of::<Workspace>()).cast::<Workspace>();
            workspace.write(Workspace {
                site: pg_sys::FmgrInfo { fn_mcxt: pg_sys::CurrentMemoryContext, ..Default::default() },
                modifier: (*reference).reftypmod,
            });
            (*state).workspace = workspace.cast();
            steps.write(pg_sys::SubscriptExecSteps {
                sbs_check_subscripts: None,
                sbs_fetch: Some(fetch::<S>),
                sbs_assign: Some(assign::<S>),
                // Needed only to assign to a part of the result, and text has no parts.
                sbs_fetch_old: None,
            });
            Ok(())
        })
    }
}

unsafe extern "C-unwind" fn fetch<S: Subscripting>(
    _: *mut pg_sys::ExprState,
    step: *mut pg_sys::ExprEvalStep,
    _: *mut pg_sys::ExprContext,
) {
    // SAFETY: the step is one that `set_up` prepared, and `fetch_strict` means that its document is not NULL.
    unsafe {
        if *(*(*step).d.sbsref.state).upperindexnull {
            *(*step).resnull = true;
        } else {
            run(step, S::fetch, 2, path(step));
        }
    }
}

unsafe extern "C-unwind" fn assign<S: Subscripting>(
    _: *mut pg_sys::ExprState,
    step: *mut pg_sys::ExprEvalStep,
    _: *mut pg_sys::ExprContext,
) {
    // SAFETY: the step is one that `set_up` prepared, and `assign` checks for NULL itself.
    unsafe {
        run(step, S::assign, 3, path(step));
        let modifier = (*(*(*step).d.sbsref.state).workspace.cast::<Workspace>()).modifier;
        if modifier > 0 && !*(*step).resnull {
            run(step, S::apply_modifier, 2, NullableDatum { value: modifier.into(), isnull: false });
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
    function: impl FnOnce(&Call) -> Answer,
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
        *(*step).resvalue = call::enter((&raw mut frame).cast(), function);
        *(*step).resnull = frame.call.isnull;
    }
}
