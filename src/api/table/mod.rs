//! `xmlb_table(doc, rows, columns)`: one row per match, with a path for each column.

mod column;
mod plan;
mod sequence;
mod with_xquery;

use pgrx::PgSqlErrorCode::{ERRCODE_DATATYPE_MISMATCH, ERRCODE_SYNTAX_ERROR};
use pgrx::pg_sys::Datum;
use xmlb_core::advice;
use xmlb_core::value::Document;
use xmlb_core::xpath::{Item, Prepared, Value};
use xmlb_model::{Error, ErrorKind};

use crate::api::read::evaluate;
use crate::args::document::with_document;
use crate::args::hints;
use crate::args::path::LastCompiled;
use crate::pg::array::Array;
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::interrupts;
use crate::pg::record_set::RecordSet;
use crate::pg::report::{Report, Result};
use crate::pg::rows::Rows;
pub use column::Column;
use plan::{PathPlan, Paths, Plan};

sql_functions! {
    xmlb_table => table,
}

/// For advice on a column that is empty in all the rows of a document.
const ROWS_EXAMINED: usize = 16;

/// How a column's match is found in each row.
enum Search<'a, 'd> {
    /// At this place in the result of the one pass over the row.
    Merged(usize),
    Alone(Box<Prepared<'a, Document<'d>>>),
}

/// A lateral join calls this once for each document, so the call site keeps the columns and their paths.
fn table(call: &Call) -> Answer {
    let Some((set, last_plan)) = RecordSet::of::<LastCompiled<Plan>>(call)? else {
        return Err(Report::new(
            ERRCODE_SYNTAX_ERROR,
            "xmlb_table needs a column definition list".into(),
            "Call it in FROM, as in xmlb_table(doc, '//item', '@id') AS t(id integer).",
        ));
    };
    let plan = Plan::reuse_or_compile(last_plan, &call.bytes(1), &Array::argument(call, 2))?;
    if plan.width() != set.columns.len() {
        return Err(Report::new(
            ERRCODE_DATATYPE_MISMATCH,
            format!(
                "number of column paths ({}) does not match number of columns ({})",
                plan.width(),
                set.columns.len()
            ),
            "After the path of the rows, give one path for each column of the definition list.",
        ));
    }
    with_document(call.varlena(0), |doc| match &plan.paths {
        Paths::XPath(plan) => add_rows(call, doc, plan, set),
        Paths::XQuery(plan) => plan.add_rows(&Rows::start(call), doc, set),
    })?;
    Ok(None)
}

fn rows_are_not_nodes() -> Report {
    Error::new(ErrorKind::PathType, "the path of the rows must select nodes").into()
}

fn add_rows(call: &Call, doc: &Document, plan: &PathPlan, set: &RecordSet) -> Result<()> {
    let result = Rows::start(call);
    let Value::Nodes(rows) = evaluate(doc, &plan.rows, &[])? else {
        return Err(rows_are_not_nodes());
    };
    // Names are looked up here, once for the document, rather than for each row.
    let mut finder = plan.merged.finder(doc)?;
    let mut columns = Vec::with_capacity(plan.columns.len());
    for ((path, place), declared) in plan.columns.iter().zip(&plan.places).zip(&set.columns) {
        let search = match *place {
            Some(place) => Search::Merged(place),
            None => Search::Alone(Box::new(path.prepare(doc, &[])?)),
        };
        columns.push((Column::new(declared, path.gives_boolean()), search));
    }
    let mut values = vec![Datum::null(); columns.len()];
    let mut nulls = vec![true; columns.len()];
    let mut has_match = vec![false; columns.len()];
    let count = rows.len();
    set.for_each_row(rows.iter().copied().zip(1..), |(row, number)| {
        interrupts::poll();
        let found = finder.find(row)?;
        for (at, (column, search)) in columns.iter().enumerate() {
            let item = match search {
                Search::Merged(place) => found[*place].map(Item::Node),
                Search::Alone(path) => path.first_in_row(row, number, count)?,
            };
            has_match[at] |= item.is_some();
            let value = column.value(doc, item)?;
            values[at] = value.unwrap_or(Datum::null());
            nulls[at] = value.is_none();
        }
        result.add_parts(&mut values, &mut nulls);
        Ok::<_, Report>(())
    })?;
    let sample = &rows[..count.min(ROWS_EXAMINED)];
    let mut empty = plan.columns.iter().zip(has_match).filter(|(_, has_match)| !has_match && count > 0);
    empty.try_for_each(|(path, _)| hints::examine(|| advice::for_nothing(doc, sample, path, &[])))
}
