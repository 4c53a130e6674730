//! Functions that return a changed copy of a value.

use xmlb_core::value::Document;
use xmlb_core::xpath::Scalar;
use xmlb_core::{advice, edit};
use xmlb_model::tree::Tree;
use xmlb_model::{Error, ErrorKind};

use crate::args::document::check_printable;
use crate::args::hints;
use crate::args::path::with_targets;
use crate::args::query::Targets;
use crate::args::result::return_value;
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::encoding::from_database;
use crate::pg::report::Result;

sql_functions! {
    xmlb_set => set,
    xmlb_update => |call| change(call, SET_ARGUMENTS, |doc, path, vars| update(doc, path, vars, &from_database(&call.bytes(2))?)),
    xmlb_insert => |call| change(call, &["path", "fragment", "place", "vars"], |doc, path, vars| {
        Ok(edit::insert(doc, path, vars, &Document::open(&call.bytes(2))?, from_database(&call.bytes(3))?.parse()?)?)
    }),
    xmlb_delete => |call| change(call, &["path", "vars"], |doc, path, vars| Ok(edit::delete(doc, path, vars)?)),
    xmlb_replace => |call| change(call, &["path", "fragment", "vars"], |doc, path, vars| {
        Ok(edit::replace(doc, path, vars, &Document::open(&call.bytes(2))?)?)
    }),
    xmlb_rename => |call| change(call, &["path", "name", "vars"], |doc, path, vars| {
        Ok(edit::rename(doc, path, vars, &from_database(&call.bytes(2))?)?)
    }),
}

const SET_ARGUMENTS: &[&str] = &["path", "value", "vars"];

#[inline(always)]
pub fn set(call: &Call) -> Answer {
    change(call, SET_ARGUMENTS, |doc, path, vars| {
        match edit::set(doc, path, vars, &from_database(&call.bytes(2))?, hints::tell)? {
            None => path.explain_no_creation(doc, vars).map(|()| None),
            changed => Ok(changed),
        }
    })
}

fn update(doc: &Document, path: &Targets, vars: &[Scalar], text: &str) -> Result<Option<Vec<u8>>> {
    if let Some(changed) = edit::update(doc, path, vars, text)? {
        return Ok(Some(changed));
    }
    let error = match path.as_path().map_or(Ok(None), |path| advice::for_nothing(doc, &[doc.root()], path, vars))? {
        Some(advice) => Error::new(ErrorKind::NoMatch, &advice.message).with_hint(advice.hint()),
        None => Error::new(ErrorKind::NoMatch, "the path has no match")
            .with_hint("Skip such rows with WHERE doc @@ path, or create what is missing with xmlb_set."),
    };
    Err(error.into())
}

/// `arguments` names those after `doc`. Were the functions strict, a stray NULL in an UPDATE would wipe the document.
fn change(
    call: &Call,
    arguments: &[&str],
    apply: impl FnOnce(&Document, &Targets, &[Scalar]) -> Result<Option<Vec<u8>>>,
) -> Answer {
    if !call.has(0) {
        return Ok(None);
    }
    call.require(1, arguments)?;
    with_targets(call, arguments.len(), |path, vars| {
        let bytes = call.bytes(0);
        let doc = Document::open(&bytes)?;
        let Some(changed) = apply(&doc, path, vars)? else {
            path.explain_nothing(&doc, vars)?;
            // An UPDATE that gets its own TOAST pointer back does not store the value again.
            return Ok(Some(call.datum(0)));
        };
        check_printable(&changed)?;
        return_value(&changed)
    })
}
