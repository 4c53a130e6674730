//! Functions that return a changed copy of a value.

use pgrx::PgSqlErrorCode::ERRCODE_NULL_VALUE_NOT_ALLOWED;
use xmlb_core::edit;
use xmlb_core::value::Document;

use crate::call::{Answer, Call, sql_functions};
use crate::encoding;
use crate::paths::with_path;
use crate::report::{Report, Result};
use crate::stored::{self, return_value};

sql_functions! {
    xmlb_set => set,
}

/// Checks the arguments after `doc`. Were the function strict, a stray NULL in an UPDATE would wipe the document.
fn refuse_nulls(call: &Call, names: &[&str]) -> Result<()> {
    match names.iter().zip(1..).find(|&(_, index)| !call.has(index)) {
        Some((name, _)) => Err(Report::new(
            ERRCODE_NULL_VALUE_NOT_ALLOWED,
            format!("argument \"{name}\" must not be null"),
            "Use coalesce() to supply a value, or a WHERE clause to skip the row.",
        )),
        None => Ok(()),
    }
}

fn set(call: &Call) -> Answer {
    if !call.has(0) {
        return Ok(None);
    }
    refuse_nulls(call, &["path", "value", "vars"])?;
    with_path(call, 3, |path, vars| {
        let (doc, value) = (call.bytes(0), call.bytes(2));
        match edit::set(&Document::open(&doc)?, path, vars, &encoding::from_database(&value)?)? {
            Some(changed) => {
                stored::check_printable(&changed)?;
                return_value(&changed)
            }
            // An UPDATE that gets its own TOAST pointer back does not store the value again.
            None => Ok(Some(call.datum(0))),
        }
    })
}
