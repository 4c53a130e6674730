//! The same functions for a path that is XQuery. They are never inlined, to keep those for XPath 1.0 small.

use pgrx::pg_sys::TEXTOID;
use xmlb_core::value::Document;
use xmlb_model::tree::Tree;
use xmlb_xquery::Sequence;

use crate::args::query::{PathQuery, item_value, plain_value, string_value};
use crate::args::result::{self, return_text, return_value};
use crate::pg::array;
use crate::pg::call::{Answer, Call};
use crate::pg::rows::Rows;

#[inline(never)]
pub fn first_text(doc: &Document, query: PathQuery) -> Answer {
    query.first_text(doc, doc.root(), string_value)?.map_or(Ok(None), |text| return_text(&text))
}

/// For a typed getter.
#[inline(never)]
pub fn first_plain(doc: &Document, query: PathQuery, convert: &dyn Fn(&str) -> Answer) -> Answer {
    query.first_text(doc, doc.root(), plain_value)?.map_or(Ok(None), |text| convert(&text))
}

#[inline(never)]
pub fn texts(doc: &Document, query: PathQuery) -> Answer {
    query.run(doc, doc.root(), |run, _| {
        let result = run.evaluate()?;
        let items = Sequence::gather(|push| result.each_flattened(push))?;
        Ok(Some(array::of_varlenas(TEXTOID, items.iter().map(|item| result::text(&item.string_value()?)))?))
    })
}

#[inline(never)]
pub fn matches(doc: &Document, query: PathQuery) -> Answer {
    Ok(Some(query.run(doc, doc.root(), |run, _| run.truth())?.into()))
}

#[inline(never)]
pub fn first(doc: &Document, query: PathQuery) -> Answer {
    query.run(doc, doc.root(), |run, root| {
        run.first()?.map_or(Ok(None), |item| return_value(&item_value(&item, doc, root)?))
    })
}

#[inline(never)]
pub fn all(call: &Call, doc: &Document, query: PathQuery) -> Answer {
    let rows = Rows::start(call);
    query.run(doc, doc.root(), |run, root| {
        run.each(&mut |item| rows.add_bytes(&item_value(&item, doc, root)?).map(|()| true))
    })?;
    Ok(None)
}
