//! `xpath()` and `xpath_exists()` on `xmlb`, with the result conventions of PostgreSQL's own.
//! Their arguments are `(path, doc [, namespaces])`.

mod namespaces;

use pgrx::pg_sys::XMLOID;
use xmlb_core::render::libxml;
use xmlb_core::value::Document;
use xmlb_core::xpath::{Path, Value};

use crate::args::document::with_document;
use crate::args::path::WithNamespaces;
use crate::args::result;
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::encoding::Encoding;
use crate::pg::varlena::Detoasted;
use crate::pg::{array, numbers};

sql_functions! {
    xmlb_xpath => |call| run(call, xpath),
    // As with the built-in function, a result that is not nodes exists, even `false()`.
    xmlb_xpath_exists => |call| run(call, |doc, path| Ok(Some(path.first(doc, &[])?.is_some().into()))),
}

fn run(call: &Call, work: impl FnOnce(&Document, &Path) -> Answer) -> Answer {
    let compiled = WithNamespaces::of(call, namespaces::compile)?;
    with_document(call.varlena(1), |doc| work(doc, &compiled.path))
}

fn xpath(doc: &Document, path: &Path) -> Answer {
    let results = Encoding::database().with_repertoire(|repertoire| match path.evaluate(doc, &[])? {
        Value::Nodes(nodes) => {
            array::of_varlenas(XMLOID, nodes.iter().map(|&node| result::text(&libxml::node(doc, node, repertoire)?)))
        }
        Value::Number(number) => array::of_varlenas(XMLOID, [Detoasted::new(&numbers::float8_text(number))]),
        other => array::of_varlenas(XMLOID, [result::text(&libxml::text(&other.into_string(doc)?, repertoire)?)]),
    })?;
    Ok(Some(results))
}
