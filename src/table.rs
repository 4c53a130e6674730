//! `xmlb_table(doc, rows, columns)`: one row per match, with a path for each column.

mod column;
mod plan;

use std::cell::{Cell, OnceCell};
use std::ptr::NonNull;

use pgrx::PgSqlErrorCode::{ERRCODE_DATATYPE_MISMATCH, ERRCODE_SYNTAX_ERROR};
use pgrx::pg_sys::{self, Datum};
use xmlb_core::value::Document;
use xmlb_core::xpath::Value;
use xmlb_core::{Error, ErrorKind};

use crate::call::{Answer, Call, sql_functions};
use crate::compat;
use crate::read::evaluate;
use crate::report::{Report, Result};
use crate::stored::with_document;
use column::Column;
use plan::Plan;

sql_functions! {
    xmlb_table => table,
}

/// What a call site keeps, because a lateral join calls it once for each document.
#[derive(Default)]
struct Site {
    shape: OnceCell<Shape>,
    plan: Cell<Option<Box<Plan>>>,
}

struct Shape {
    columns: Vec<Column>,
    /// Holds one row's values.
    row_memory: pg_sys::MemoryContext,
}

impl Shape {
    fn of(call: &Call) -> Result<Self> {
        // SAFETY: a set-returning function gets a `ReturnSetInfo` or nothing, and `fn_mcxt` outlives the site.
        unsafe {
            let set = (*call.0).resultinfo.cast::<pg_sys::ReturnSetInfo>().as_ref();
            let Some(descriptor) = set.and_then(|set| NonNull::new(set.expectedDesc)) else {
                return Err(Report::new(
                    ERRCODE_SYNTAX_ERROR,
                    "xmlb_table needs a column definition list".into(),
                    "Call it in FROM, as in xmlb_table(doc, '//item', '@id') AS t(id integer).",
                ));
            };
            let site = (*call.0).flinfo;
            let xmlb = pg_sys::getBaseType(pg_sys::get_fn_expr_argtype(site, 0));
            let attributes = compat::attributes(descriptor.as_ptr());
            let columns = attributes.iter().map(|attribute| Column::new(attribute, xmlb, (*site).fn_mcxt));
            let columns = columns.collect::<Result<_>>()?;
            let row_memory = pg_sys::AllocSetContextCreateInternal(
                (*site).fn_mcxt,
                c"xmlb_table row".as_ptr(),
                pg_sys::ALLOCSET_DEFAULT_MINSIZE as usize,
                pg_sys::ALLOCSET_DEFAULT_INITSIZE as usize,
                pg_sys::ALLOCSET_DEFAULT_MAXSIZE as usize,
            );
            Ok(Self { columns, row_memory })
        }
    }
}

fn table(call: &Call) -> Answer {
    // SAFETY: this function keeps no other state.
    let site = unsafe { call.state::<Site>() }.expect("a set is returned only through the function manager");
    let shape = match site.shape.get() {
        Some(shape) => shape,
        None => Shape::of(call).map(|shape| site.shape.get_or_init(|| shape))?,
    };
    let plan = Plan::reuse_or_compile(site.plan.take(), &call.bytes(1), &call.varlena(2).detoast_aligned())?;
    if plan.columns.len() != shape.columns.len() {
        let (paths, columns) = (plan.columns.len(), shape.columns.len());
        return Err(Report::new(
            ERRCODE_DATATYPE_MISMATCH,
            format!("number of column paths ({paths}) does not match number of columns ({columns})"),
            "After the path of the rows, give one path for each column of the definition list.",
        ));
    }
    with_document(call.varlena(0), |doc| add_rows(call, doc, &plan, shape))?;
    site.plan.set(Some(plan));
    Ok(None)
}

fn add_rows(call: &Call, doc: &Document, plan: &Plan, shape: &Shape) -> Result<()> {
    let result = call.table();
    let Value::Nodes(rows) = evaluate(doc, &plan.rows, &[])? else {
        return Err(Error::new(ErrorKind::PathType, "the path of the rows must select nodes").into());
    };
    // Names are looked up here, once for the document, rather than for each row.
    let paths = plan.columns.iter().map(|path| path.on(doc, &[])).collect::<xmlb_core::Result<Vec<_>>>()?;
    let (mut values, mut nulls) = (vec![Datum::null(); paths.len()], vec![true; paths.len()]);
    let _memory = Switched::to(shape.row_memory);
    let count = rows.len();
    for (row, number) in rows.into_iter().zip(1..) {
        crate::poll();
        for (at, (path, column)) in paths.iter().zip(&shape.columns).enumerate() {
            let value = column.value(doc, &plan.columns[at], path.first_in_row(row, number, count)?)?;
            (values[at], nulls[at]) = (value.unwrap_or(Datum::null()), value.is_none());
        }
        result.add_parts(&mut values, &mut nulls);
        // SAFETY: the result has its own copy of the values.
        unsafe { pg_sys::MemoryContextReset(shape.row_memory) };
    }
    Ok(())
}

/// Switches back to the earlier memory context on drop.
struct Switched(pg_sys::MemoryContext);

impl Switched {
    fn to(context: pg_sys::MemoryContext) -> Self {
        // SAFETY: the context belongs to the call site, which outlives the call.
        Self(unsafe { pg_sys::MemoryContextSwitchTo(context) })
    }
}

impl Drop for Switched {
    fn drop(&mut self) {
        // SAFETY: the caller's context outlives the call.
        unsafe { pg_sys::MemoryContextSwitchTo(self.0) };
    }
}
