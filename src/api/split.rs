//! `xmlb_split` and `xmlb_split_file`: `(source, path, dtd)`, one row per record of a stream.

use std::io::Read;

use pgrx::pg_sys;
use xmlb_model::xml::Input;
use xmlb_model::{Error, ErrorKind};

use crate::args::document::check_printable;
use crate::args::path::with_path;
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::report::Result;
use crate::pg::rows::Rows;
use crate::pg::stream::{self, LargeObject, Progress};

sql_functions! {
    xmlb_split => |call| split(call, pg_sys::PROGRESS_COPY_TYPE_CALLBACK, || {
        Ok(LargeObject::open(call.oid(0)))
    }),
    xmlb_split_file => |call| split(call, pg_sys::PROGRESS_COPY_TYPE_FILE, || stream::open_file(&call.bytes(0))),
}

const DTD_ARGUMENT: usize = 2;
/// These functions take no variables.
const ABSENT_ARGUMENT: usize = 3;

/// `open` gives the source and its size.
fn split<R: Read>(call: &Call, progress_type: u32, open: impl FnOnce() -> Result<(R, u64)>) -> Answer {
    let rows = Rows::start(call);
    if !call.has(0) || !call.has(1) {
        return Ok(None);
    }
    let dtd = call.optional_text(DTD_ARGUMENT)?;
    with_path(call, ABSENT_ARGUMENT, |path, _| {
        let (reader, size) = open()?;
        let progress = Progress::start(progress_type, size);
        let input = Input::stream(progress.watch(reader), size);
        xmlb_core::split::split(input, path, dtd.as_deref(), |record| {
            check_printable(record)?;
            rows.add_bytes(record).map_err(|_| Error::new(ErrorKind::TooBig, "a record exceeds 1 GB"))?;
            progress.add_row();
            Ok(())
        })?;
        Ok(None)
    })
}
