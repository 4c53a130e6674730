//! Functions that show a whole value in another form.

use pgrx::pg_sys::Datum;
use xmlb_core::render;
use xmlb_core::value::Document;

use crate::args::document::with_document;
use crate::args::path::with_targets;
use crate::args::result::{self, return_text};
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::encoding::{self, Encoding};
use crate::pg::jsonb::jsonb_in;
use crate::pg::palloc;
use crate::pg::rows::Rows;

sql_functions! {
    xmlb_canonical => |call| return_text(&render::canonical(&Document::open(&call.bytes(0))?)?),
    xmlb_is_document => |call| with_document(call.varlena(0), |doc| Ok(Some(render::is_document(doc)?.into()))),
    xmlb_pretty => pretty,
    // `jsonb_in` runs outside pgrx's guard: if it ran out of memory, pgrx could not copy the error, and the server
    // would panic.
    xmlb_to_jsonb => json_text => jsonb_in,
    xmlb_to_jsonb_with_arrays => json_text_with_arrays => jsonb_in,
    xmlb_paths => paths,
}

fn pretty(call: &Call) -> Answer {
    let bytes = call.bytes(0);
    let doc = Document::open(&bytes)?;
    return_text(&Encoding::database().with_repertoire(|repertoire| render::pretty(&doc, repertoire))?)
}

fn json_text(call: &Call) -> Answer {
    return_cstring(&render::to_json(&Document::open(&call.bytes(0))?)?)
}

fn json_text_with_arrays(call: &Call) -> Answer {
    with_targets(call, call.count(), |path, vars| {
        let bytes = call.bytes(0);
        let doc = Document::open(&bytes)?;
        let arrays = path.select(&doc, vars, "arrays")?;
        if arrays.is_empty() {
            path.explain_nothing(&doc, vars)?;
        }
        return_cstring(&render::to_json_with_arrays(&doc, &arrays)?)
    })
}

fn return_cstring(text: &str) -> Answer {
    Ok(Some(palloc::cstring(&encoding::to_database(text)?).into()))
}

fn paths(call: &Call) -> Answer {
    let bytes = call.bytes(0);
    let rows = Rows::start(call);
    render::paths(&Document::open(&bytes)?, |path, count| {
        let path = result::text(path)?;
        rows.add([Some(path.varlena().datum()), Some(Datum::from(count as i64))]);
        xmlb_model::Result::Ok(())
    })?;
    Ok(None)
}
