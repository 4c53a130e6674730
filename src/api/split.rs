//! `xmlb_split` and `xmlb_split_file`: `(source, path, dtd, mode)`, one row per record of a stream.

use std::io::Read;

use pgrx::pg_sys;
use xmlb_model::xml::Input;
use xmlb_model::{Error, ErrorKind};

use crate::args::document::check_printable;
use crate::args::file_options::{FileOptions, Takes, warn_of_repairs};
use crate::args::{hints, path, variables};
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::report::Result;
use crate::pg::rows::Rows;
use crate::pg::stream::{self, LargeObject, Progress};

sql_functions! {
    xmlb_split => |call| split_object(call, Takes::Dtd),
    xmlb_split_in_mode => |call| split_object(call, Takes::Mode),
    xmlb_split_file => |call| split_file(call, Takes::Dtd),
    xmlb_split_file_in_mode => |call| split_file(call, Takes::Mode),
}

fn split_object(call: &Call, takes: Takes) -> Answer {
    split(call, takes, pg_sys::PROGRESS_COPY_TYPE_CALLBACK, || Ok(LargeObject::open(call.oid(0))))
}

fn split_file(call: &Call, takes: Takes) -> Answer {
    split(call, takes, pg_sys::PROGRESS_COPY_TYPE_FILE, || stream::open_file(&call.bytes(0)))
}

/// `open` gives the source and its size.
fn split<R: Read>(call: &Call, takes: Takes, progress_type: u32, open: impl FnOnce() -> Result<(R, u64)>) -> Answer {
    let rows = Rows::start(call);
    if !call.has(0) || !call.has(1) {
        return Ok(None);
    }
    let FileOptions { dtd, tolerance } = FileOptions::of(call, 2, takes)?;
    let compiled = path::compiled(call)?;
    let path = compiled.path()?;
    // A split takes no `vars`, so this refuses a path that has variables.
    variables::bind(path.variables(), None)?;
    let (reader, size) = open()?;
    let progress = Progress::start(progress_type, size);
    let input = Input::stream(progress.watch(reader), size).tolerating(&tolerance);
    let advice = xmlb_core::split::split(input, path, dtd.as_deref(), |record| {
        check_printable(record)?;
        rows.add_bytes(record).map_err(|_| Error::new(ErrorKind::TooBig, "a record exceeds 1 GB"))?;
        progress.add_row();
        Ok(())
    })?;
    warn_of_repairs(&tolerance);
    advice.into_iter().for_each(hints::tell);
    Ok(None)
}
