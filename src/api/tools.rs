//! Tidying a value, making one from JSON, and listing the differences between two.

use xmlb_core::from_json::from_json;
use xmlb_core::value::Document;
use xmlb_core::{diff, strip};

use crate::args::document::check_printable;
use crate::args::result::{datum, optional_text, return_value};
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::encoding::Encoding;
use crate::pg::jsonb;
use crate::pg::rows::Rows;

sql_functions! {
    xmlb_strip_space => |call| return_value(&strip::space(&Document::open(&call.bytes(0))?)?),
    xmlb_strip_namespaces => strip_namespaces,
    xmlb_from_jsonb => from_jsonb,
    xmlb_diff => differences,
}

fn strip_namespaces(call: &Call) -> Answer {
    match strip::namespaces(&Document::open(&call.bytes(0))?)? {
        Some(stripped) => return_value(&stripped),
        None => Ok(Some(call.datum(0))),
    }
}

fn from_jsonb(call: &Call) -> Answer {
    let value = from_json(&jsonb::text(call.varlena(0))?, &jsonb::text(call.varlena(1))?)?;
    check_printable(&value)?;
    return_value(&value)
}

fn differences(call: &Call) -> Answer {
    let old = call.bytes(0);
    let new = call.bytes(1);
    let rows = Rows::start(call);
    Encoding::database().with_repertoire(|repertoire| {
        diff::diff(&Document::open(&old)?, &Document::open(&new)?, repertoire, &mut |row| {
            let [change, path, old, new] = [Some(row.change()), Some(row.path), row.old, row.new].map(optional_text);
            rows.add([change?, path?, old?, new?].each_ref().map(datum));
            Ok(())
        })
    })?;
    Ok(None)
}
