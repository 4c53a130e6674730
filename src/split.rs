//! `xmlb_split` and `xmlb_split_file`: `(source, path, dtd)`, one row per record of a stream.

use std::io::Read;

use pgrx::pg_sys::{self, Oid};
use xmlb_core::xml::Input;
use xmlb_core::{Error, ErrorKind};

use crate::call::{Answer, Call, sql_functions};
use crate::encoding::from_database;
use crate::memory::Detoasted;
use crate::paths::with_path;
use crate::report::Result;
use crate::stored::check_printable;
use crate::stream::{self, LargeObject, Progress};

sql_functions! {
    xmlb_split => |call| split(call, pg_sys::PROGRESS_COPY_TYPE_CALLBACK, || {
        Ok(LargeObject::open(Oid::from(call.datum(0).value() as u32)))
    }),
    xmlb_split_file => |call| split(call, pg_sys::PROGRESS_COPY_TYPE_FILE, || stream::open_file(&call.bytes(0))),
}

const DTD_ARGUMENT: usize = 2;
/// These functions take no variables.
const ABSENT_ARGUMENT: usize = 3;

/// `open` gives the source and its size.
fn split<R: Read>(call: &Call, progress_type: u32, open: impl FnOnce() -> Result<(R, u64)>) -> Answer {
    let add_row = call.rows();
    if !call.has(0) || !call.has(1) {
        return Ok(None);
    }
    let dtd = call.has(DTD_ARGUMENT).then(|| call.bytes(DTD_ARGUMENT));
    let dtd = dtd.as_deref().map(from_database).transpose()?;
    with_path(call, ABSENT_ARGUMENT, |path, _| {
        let (reader, size) = open()?;
        let progress = Progress::start(progress_type, size);
        let input = Input::stream(progress.watch(reader), size);
        xmlb_core::split::split(input, path, dtd.as_deref(), |record| {
            check_printable(record)?;
            let record = Detoasted::new(record).map_err(|_| Error::new(ErrorKind::TooBig, "a record exceeds 1 GB"))?;
            add_row(record.varlena());
            progress.add_row();
            Ok(())
        })?;
        Ok(None)
    })
}
