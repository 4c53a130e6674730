//! Functions that return a changed copy of a value.

use xmlb_core::edit;
use xmlb_core::value::Document;
use xmlb_core::xpath::{Path, Scalar};

use crate::args::document::check_printable;
use crate::args::empty_result::explain_nothing;
use crate::args::path::with_path;
use crate::args::result::return_value;
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::encoding::from_database;

sql_functions! {
    xmlb_set => set,
    xmlb_insert => |call| change(call, &["path", "fragment", "place", "vars"], |doc, path, vars| {
        edit::insert(doc, path, vars, &Document::open(&call.bytes(2))?, from_database(&call.bytes(3))?.parse()?)
    }),
    xmlb_delete => |call| change(call, &["path", "vars"], edit::delete),
    xmlb_replace => |call| change(call, &["path", "fragment", "vars"], |doc, path, vars| {
        edit::replace(doc, path, vars, &Document::open(&call.bytes(2))?)
    }),
    xmlb_rename => |call| change(call, &["path", "name", "vars"], |doc, path, vars| {
        edit::rename(doc, path, vars, &from_database(&call.bytes(2))?)
    }),
}

#[inline(always)]
pub fn set(call: &Call) -> Answer {
    change(call, &["path", "value", "vars"], |doc, path, vars| {
        edit::set(doc, path, vars, &from_database(&call.bytes(2))?)
    })
}

/// `arguments` names those after `doc`. Were the functions strict, a stray NULL in an UPDATE would wipe the document.
fn change(
    call: &Call,
    arguments: &[&str],
    apply: impl FnOnce(&Document, &Path, &[Scalar]) -> xmlb_model::Result<Option<Vec<u8>>>,
) -> Answer {
    if !call.has(0) {
        return Ok(None);
    }
    call.require(1, arguments)?;
    with_path(call, arguments.len(), |path, vars| {
        let bytes = call.bytes(0);
        let doc = Document::open(&bytes)?;
        let Some(changed) = apply(&doc, path, vars)? else {
            explain_nothing(&doc, path, vars)?;
            // An UPDATE that gets its own TOAST pointer back does not store the value again.
            return Ok(Some(call.datum(0)));
        };
        check_printable(&changed)?;
        return_value(&changed)
    })
}
