//! Functions that read a value by path. Their arguments start `(doc, path, vars)`.

use xmlb_core::value::{self, Document, Node};
use xmlb_core::xpath::{Item, Path, Scalar, Tree, Value};

use crate::call::{Answer, Call, sql_functions};
use crate::memory::{self, Detoasted};
use crate::notice::explain_nothing;
use crate::paths::with_path;
use crate::report::Result;
use crate::stored::{self, return_text, return_value, with_document};

sql_functions! {
    xmlb_text => |call| reading(call, text),
    xmlb_texts => |call| reading(call, texts),
    xmlb_match => |call| reading(call, matches),
    xmlb_query_first => |call| reading(call, first),
    xmlb_query => |call| reading(call, |doc, path, vars| query(call, doc, path, vars)),
}

#[inline(always)]
pub fn reading(call: &Call, work: impl FnOnce(&Document, &Path, &[Scalar]) -> Answer) -> Answer {
    with_path(call, 2, |path, vars| with_document(call.varlena(0), |doc| work(doc, path, vars)))
}

fn text(doc: &Document, path: &Path, vars: &[Scalar]) -> Answer {
    path.first_text(doc, vars)?.map_or_else(|| nothing(doc, path, vars), |text| return_text(&text))
}

/// The NULL of a getter with no match.
pub fn nothing(doc: &Document, path: &Path, vars: &[Scalar]) -> Answer {
    explain_nothing(doc, path, vars).map(|()| None)
}

fn matches(doc: &Document, path: &Path, vars: &[Scalar]) -> Answer {
    let found = path.matches(doc, vars)?;
    if !found {
        explain_nothing(doc, path, vars)?;
    }
    Ok(Some(found.into()))
}

/// The whole result of a path.
pub fn evaluate<'d>(doc: &'d Document, path: &Path, vars: &[Scalar]) -> Result<Value<'d, Node>> {
    let value = path.evaluate(doc, vars)?;
    if matches!(&value, Value::Nodes(nodes) if nodes.is_empty()) {
        explain_nothing(doc, path, vars)?;
    }
    Ok(value)
}

fn texts(doc: &Document, path: &Path, vars: &[Scalar]) -> Answer {
    let array = match evaluate(doc, path, vars)? {
        Value::Nodes(nodes) => memory::text_array(nodes.iter().map(|node| stored::text(&doc.string_value(node)?))),
        scalar => memory::text_array([stored::text(&scalar.into_string(doc)?)].into_iter()),
    };
    array.map(Some)
}

fn first(doc: &Document, path: &Path, vars: &[Scalar]) -> Answer {
    match path.first(doc, vars)? {
        Some(Item::Node(node)) => return_value(&doc.extract(node)?),
        Some(Item::Text(text)) => return_value(&value::text(&text)?),
        None => nothing(doc, path, vars),
    }
}

fn query(call: &Call, doc: &Document, path: &Path, vars: &[Scalar]) -> Answer {
    let add_row = call.rows();
    let add = |value: Vec<u8>| Detoasted::new(&value).map(|value| add_row(value.varlena()));
    match evaluate(doc, path, vars)? {
        Value::Nodes(nodes) => {
            for node in nodes {
                crate::poll();
                add(doc.extract(node)?)?;
            }
        }
        scalar => add(value::text(&scalar.into_string(doc)?)?)?,
    }
    Ok(None)
}
