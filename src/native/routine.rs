//! The callbacks that stand in for the server's in an `XMLTABLE` scan.
//!
//! Up to a document's first row, they can hand it over to the server's own, which are then told all that has happened.
//! The scan's `opaque` field is left to those. The server's callbacks and the types' input functions are called with no
//! guard, so the frames here own nothing, and their errors long-jump straight past.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::null;

use pgrx::pg_sys::{self, Datum, FmgrInfo, Node, Oid, PlanState, TableFuncScanState as State};
use pgrx::{PgMemoryContexts, pg_guard};
use xmlb_core::xpath::portable::{self, Target};

use super::cast::{self, Cast};
use super::table::{Clause, NativeTable};
use crate::args::document::with_document;
use crate::pg::nodes::{constant, items};
use crate::pg::varlena::Varlena;
use crate::pg::{boundary, compat};

/// `TableFuncRoutine`, which pgrx leaves opaque.
#[repr(C)]
struct Routine {
    start: unsafe extern "C-unwind" fn(*mut State, c_int),
    set_document: unsafe extern "C-unwind" fn(*mut State, Datum),
    set_namespace: unsafe extern "C-unwind" fn(*mut State, *const c_char, *const c_char),
    set_row_path: unsafe extern "C-unwind" fn(*mut State, *const c_char),
    set_column_path: unsafe extern "C-unwind" fn(*mut State, *const c_char, c_int),
    fetch_row: unsafe extern "C-unwind" fn(*mut State) -> bool,
    get_value: unsafe extern "C-unwind" fn(*mut State, c_int, Oid, i32, *mut bool) -> Datum,
    /// Called only while `opaque` is set.
    destroy: unsafe extern "C-unwind" fn(*mut State),
}

unsafe extern "C-unwind" {
    static XmlTableRoutine: Routine;
    fn InputFunctionCall(function: *mut FmgrInfo, text: *mut c_char, parameter: Oid, modifier: i32) -> Datum;
}

/// What the scan's `routine` points to.
#[repr(C)]
struct Scan {
    routine: Routine,
    /// No clause can fail to evaluate. Otherwise a bad document must be found first, as its error comes first.
    has_constant_clauses: bool,
    columns: c_int,
    /// An `xmlb`, which lives until the first row has been fetched.
    document: Datum,
    is_handed_over: bool,
    native: NativeTable,
}

/// Takes over each `XMLTABLE` scan whose document is the cast of an `xmlb`.
///
/// # Safety
/// `top` is the state of a plan that has been started, and has not yet run.
pub unsafe fn attach_to_scans(top: *mut PlanState) {
    #[pg_guard]
    unsafe extern "C-unwind" fn visit(state: *mut PlanState, context: *mut c_void) -> bool {
        // SAFETY: the server's walker gives each live state. It checks the depth of the stack.
        unsafe {
            if pgrx::is_a(state.cast(), pg_sys::NodeTag::T_TableFuncScanState) {
                PgMemoryContexts::For((*(*state).state).es_query_cxt).switch_to(|_| attach(state.cast()));
            }
            pg_sys::planstate_tree_walker(state, Some(visit), context)
        }
    }
    // SAFETY: as the caller promises.
    unsafe { pg_sys::ffi::pg_guard_ffi_boundary(|| visit(top, std::ptr::null_mut())) };
}

/// # Safety
/// The scan has not yet run, and the current memory context is its query's.
unsafe fn attach(state: *mut State) {
    // SAFETY: the scan's plan has a table function, and its slot has the columns. The `Scan` lasts as long as the state.
    unsafe {
        // It may be `JSON_TABLE`, another extension's, or a subplan that has been visited.
        if (*state).routine.cast_const().cast() != &raw const XmlTableRoutine {
            return;
        }
        let table = &*(*(*state).ss.ps.plan.cast::<pg_sys::TableFuncScan>()).tablefunc;
        let Some(cast) = Cast::of(table.docexpr) else { return };
        let clauses = [items(table.ns_uris), vec![table.rowexpr], items(table.colexprs)].concat();
        let is_constant = |&expr: &*mut Node| expr.is_null() || constant(expr).flatten().is_some();
        let columns = compat::attributes((*(*state).ss.ss_ScanTupleSlot).tts_tupleDescriptor);
        let scan = Scan {
            routine: Routine {
                start,
                set_document,
                set_namespace,
                set_row_path,
                set_column_path,
                fetch_row,
                get_value,
                destroy: XmlTableRoutine.destroy,
            },
            has_constant_clauses: clauses.iter().all(is_constant),
            columns: columns.len() as c_int,
            document: Datum::null(),
            is_handed_over: false,
            native: NativeTable::new(columns.iter().map(|column| target(column.atttypid)).collect()),
        };
        (*state).docexpr = pg_sys::ExecInitExpr(cast.operand.cast(), state.cast());
        (*state).routine = PgMemoryContexts::CurrentMemoryContext.leak_and_drop_on_delete(scan).cast();
    }
}

fn target(column_type: Oid) -> Target {
    let mut category = 0;
    // SAFETY: it raises an error for a type that it does not know.
    unsafe { pg_sys::get_type_category_preferred(column_type, &mut category, &mut false) };
    match column_type {
        pg_sys::XMLOID => Target::Xml,
        _ if category as u8 == pg_sys::TYPCATEGORY_NUMERIC => Target::Number,
        _ => Target::Other,
    }
}

/// # Safety
/// The state has been through [`attach`], and the result is dropped before the next callback.
unsafe fn scan<'a>(state: *mut State) -> &'a mut Scan {
    // SAFETY: as the caller promises. The executor never enters one scan again from inside it.
    unsafe { &mut *(*state).routine.cast::<Scan>() }
}

unsafe extern "C-unwind" fn start(state: *mut State, _: c_int) {
    // SAFETY: only a state that has been through `attach` has this callback.
    let scan = unsafe { scan(state) };
    scan.is_handed_over = false;
    scan.native.restart();
}

unsafe extern "C-unwind" fn set_document(state: *mut State, document: Datum) {
    // SAFETY: as in `start`. The document is the value of the cast's operand.
    unsafe {
        let scan = scan(state);
        scan.document = document;
        let is_portable = || with_document(Varlena::new(document), |doc| Ok(portable::is_portable(doc)));
        if !scan.has_constant_clauses && !boundary::callback(is_portable) {
            hand_over(state, scan);
        }
    }
}

unsafe extern "C-unwind" fn set_namespace(state: *mut State, prefix: *const c_char, uri: *const c_char) {
    // SAFETY: as in `start`. The texts are terminated, and only the prefix can be NULL.
    unsafe {
        let prefix = (!prefix.is_null()).then(|| CStr::from_ptr(prefix));
        add(state, Clause::Namespace { prefix, uri: CStr::from_ptr(uri) });
    }
}

unsafe extern "C-unwind" fn set_row_path(state: *mut State, path: *const c_char) {
    // SAFETY: as in `start`. The path is terminated.
    unsafe { add(state, Clause::Rows(CStr::from_ptr(path))) }
}

unsafe extern "C-unwind" fn set_column_path(state: *mut State, path: *const c_char, column: c_int) {
    // SAFETY: as in `start`. The path is terminated.
    unsafe { add(state, Clause::Column(CStr::from_ptr(path), column)) }
}

/// # Safety
/// The caller is a callback, after `set_document`.
unsafe fn add(state: *mut State, clause: Clause<&CStr>) {
    // SAFETY: as the caller promises.
    unsafe {
        let scan = scan(state);
        if scan.is_handed_over {
            tell_server(state, clause);
        } else if !boundary::callback(|| Ok(scan.native.add(clause))) {
            hand_over(state, scan);
        }
    }
}

unsafe extern "C-unwind" fn fetch_row(state: *mut State) -> bool {
    // SAFETY: as in `start`. No row's memory has been freed before the first call, so the document is live.
    unsafe {
        let scan = scan(state);
        if !scan.is_handed_over && !scan.native.has_run() {
            let document = Varlena::new(scan.document);
            if !boundary::callback(|| scan.native.run(document, !scan.has_constant_clauses)) {
                hand_over(state, scan);
            }
        }
        if scan.is_handed_over { (XmlTableRoutine.fetch_row)(state) } else { scan.native.next_row() }
    }
}

unsafe extern "C-unwind" fn get_value(
    state: *mut State,
    column: c_int,
    id: Oid,
    modifier: i32,
    null: *mut bool,
) -> Datum {
    // SAFETY: as in `start`. The state has an input function for each column, and a cell's text is terminated.
    unsafe {
        let scan = scan(state);
        if scan.is_handed_over {
            return (XmlTableRoutine.get_value)(state, column, id, modifier, null);
        }
        let text = scan.native.next_cell();
        *null = text.is_none();
        let Some(text) = text else { return Datum::null() };
        let function = (*state).in_functions.add(column as usize);
        InputFunctionCall(function, text.as_mut_ptr().cast(), *(*state).typioparams.add(column as usize), modifier)
    }
}

/// # Safety
/// The caller is a callback, after `set_document` and before any row has been given out.
unsafe fn hand_over(state: *mut State, scan: &mut Scan) {
    scan.is_handed_over = true;
    // SAFETY: the server's callbacks are called in the executor's order, and in the memory context that it gives them.
    // After an error the executor calls `destroy`, if they have set `opaque`.
    unsafe {
        let earlier = pg_sys::MemoryContextSwitchTo((*state).perTableCxt);
        let xml = boundary::callback(|| cast::to_xml(Varlena::new(scan.document)));
        (XmlTableRoutine.start)(state, scan.columns);
        (XmlTableRoutine.set_document)(state, xml);
        for clause in (0..).map_while(|index| scan.native.clause(index)) {
            tell_server(state, clause);
        }
        pg_sys::MemoryContextSwitchTo(earlier);
    }
}

/// # Safety
/// The server's callbacks have the document.
unsafe fn tell_server(state: *mut State, clause: Clause<&CStr>) {
    // SAFETY: as the caller promises. They copy the texts.
    unsafe {
        match clause {
            Clause::Namespace { prefix, uri } => {
                (XmlTableRoutine.set_namespace)(state, prefix.map_or(null(), CStr::as_ptr), uri.as_ptr());
            }
            Clause::Rows(path) => (XmlTableRoutine.set_row_path)(state, path.as_ptr()),
            Clause::Column(path, column) => (XmlTableRoutine.set_column_path)(state, path.as_ptr(), column),
        }
    }
}
