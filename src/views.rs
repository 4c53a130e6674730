//! Functions that show a whole value in another form.

use pgrx::pg_sys::{self, Datum};
use xmlb_core::value::Document;
use xmlb_core::view;

use crate::call::{Answer, Call, sql_functions};
use crate::encoding::{self, Encoding};
use crate::memory;
use crate::stored::{self, return_text};

sql_functions! {
    xmlb_canonical => |call| return_text(&view::canonical(&Document::open(&call.bytes(0))?)?),
    xmlb_pretty => pretty,
    // Where this has used up the memory, pgrx could not copy its error, and the server would panic.
    xmlb_to_jsonb => json_text => jsonb_in,
    xmlb_paths => paths,
}

unsafe extern "C-unwind" {
    fn jsonb_in(call: pg_sys::FunctionCallInfo) -> Datum;
}

fn pretty(call: &Call) -> Answer {
    let bytes = call.bytes(0);
    let doc = Document::open(&bytes)?;
    return_text(&Encoding::database().with_repertoire(|repertoire| view::pretty(&doc, repertoire))?)
}

fn json_text(call: &Call) -> Answer {
    let json = view::to_json(&Document::open(&call.bytes(0))?)?;
    Ok(Some(memory::cstring(&encoding::to_database(&json)?).into()))
}

fn paths(call: &Call) -> Answer {
    let bytes = call.bytes(0);
    let rows = call.table();
    view::paths(&Document::open(&bytes)?, |path, count| {
        let path = stored::text(path)?;
        rows.add([Some(path.varlena().datum()), Some(Datum::from(count as i64))]);
        crate::report::Result::Ok(())
    })?;
    Ok(None)
}
