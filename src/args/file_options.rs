//! How a file is to be read: the arguments `dtd` and `mode`, and the WARNING about what was repaired.

use pgrx::PgSqlErrorCode::ERRCODE_NULL_VALUE_NOT_ALLOWED;
use xmlb_model::xml::{Mode, Tolerance};
use xmlb_model::{Error, ErrorKind};

use crate::pg::call::Call;
use crate::pg::report::{self, Report, Result};

/// Which arguments a function has after its required ones.
#[derive(Clone, Copy)]
pub enum Takes {
    /// `[dtd]`
    Dtd,
    /// `[dtd,] mode`
    Mode,
}

pub struct FileOptions {
    pub dtd: Option<String>,
    pub tolerance: Tolerance,
}

impl FileOptions {
    /// They start at argument `first`.
    pub fn of(call: &Call, first: usize, takes: Takes) -> Result<Self> {
        let Takes::Mode = takes else {
            let dtd = call.optional_text(first)?;
            if let Some(mode) = dtd.as_deref().filter(|dtd| dtd.len() < 8 && dtd.parse::<Mode>().is_ok()) {
                let error = Error::new(ErrorKind::Document, format!("\"{mode}\" is not a DTD"));
                return Err(error.with_hint(format!("Pass a mode by name, as in mode => '{mode}'.")).into());
            }
            return Ok(Self { dtd, tolerance: Tolerance::new(Mode::Normal) });
        };
        let last = call.count() - 1;
        let mode = call.optional_text(last)?.ok_or_else(|| {
            let hint = "Leave it out to get 'normal'.";
            Report::new(ERRCODE_NULL_VALUE_NOT_ALLOWED, "argument \"mode\" must not be null".into(), hint)
        })?;
        let dtd = if first < last { call.optional_text(first)? } else { None };
        Ok(Self { dtd, tolerance: Tolerance::new(mode.parse()?) })
    }
}

/// Call this when a file has been read.
pub fn warn_of_repairs(tolerance: &Tolerance) {
    if let Some((message, hint)) = tolerance.warning() {
        report::warning(&message, hint);
    }
}
