//! `xpath()` and `xpath_exists()` on `xmlb`, with the result conventions of PostgreSQL's own.
//! Their arguments are `(path, doc [, namespaces])`.

mod markup;
mod path;

use std::ffi::CStr;

use pgrx::pg_sys;
use xmlb_core::value::Document;
use xmlb_core::xpath::{Path, Value};

use crate::call::{Answer, Call, sql_functions};
use crate::encoding::Encoding;
use crate::memory::{self, Detoasted};
use crate::report::Result;
use crate::stored::{self, with_document};

sql_functions! {
    xmlb_xpath => |call| run(call, xpath),
    // As with the built-in function, a result that is not nodes exists, even `false()`.
    xmlb_xpath_exists => |call| run(call, |doc, path| Ok(Some(path.first(doc, &[])?.is_some().into()))),
}

fn run(call: &Call, work: impl FnOnce(&Document, &Path) -> Answer) -> Answer {
    let compiled = path::compiled(call)?;
    with_document(call.varlena(1), |doc| work(doc, &compiled.path))
}

fn xpath(doc: &Document, path: &Path) -> Answer {
    let array = Encoding::database().with_repertoire(|repertoire| match path.evaluate(doc, &[])? {
        Value::Nodes(nodes) => {
            memory::text_array(nodes.iter().map(|&node| stored::text(&markup::node(doc, node, repertoire)?)))
        }
        Value::Number(number) => memory::text_array([float8_text(number)].into_iter()),
        other => memory::text_array([stored::text(&markup::text(&other.into_string(doc)?, repertoire)?)].into_iter()),
    })?;
    // SAFETY: the array is new and plain, and `xml` is stored and aligned as `text` is.
    unsafe { (*array.cast_mut_ptr::<pg_sys::ArrayType>()).elemtype = pg_sys::XMLOID };
    Ok(Some(array))
}

fn float8_text(number: f64) -> Result<Detoasted<'static>> {
    // SAFETY: it takes any number, and returns a terminated string.
    Detoasted::new(unsafe { CStr::from_ptr(pg_sys::float8out_internal(number)) }.to_bytes())
}
