//! Where the server calls Rust. An error or a panic unwinds as far as here, and only then becomes a long jump.

use std::ffi::{c_char, c_int};
use std::ptr::{null, null_mut};

use pgrx::{PgSqlErrorCode, pg_sys};

use super::elog::{errcode, errdetail_internal, errhint, errmsg_internal};
use super::report::{Fields, Origin, Report, Result, is_in_class};
use super::{compat, encoding, palloc, server_error};

/// Runs `body` for the server, which gets any error as it was raised.
///
/// # Safety
/// The caller is the outermost Rust frame, and owns nothing that a long jump would skip.
#[inline(always)]
pub unsafe fn guard<T>(body: impl FnOnce() -> Result<T>) -> std::result::Result<T, Prepared> {
    let run = || server_error::catch(body).unwrap_or_else(|error| Err(error.into())).map_err(Prepared::new);
    // SAFETY: as the caller promises.
    unsafe { pg_sys::panic::pgrx_extern_c_guard(run) }
}

/// Runs a function that the server calls through a pointer, as [`super::call::enter`] runs an SQL function.
///
/// # Safety
/// The caller is the outermost Rust frame, and owns nothing.
pub unsafe fn callback<T>(body: impl FnOnce() -> Result<T>) -> T {
    // SAFETY: a long jump from here skips nothing.
    unsafe { guard(body).unwrap_or_else(|report| report.raise()) }
}

/// A report whose text is in the server's memory and encoding, so that raising it leaks nothing.
pub struct Prepared(Origin<*mut c_char>);

impl Prepared {
    #[cold]
    fn new(report: Report) -> Self {
        let convert = |text: String| palloc::cstring(&encoding::to_database_lossy(&text));
        Self(match *report.0 {
            Origin::Ours(Fields { code, message, detail, hint }) => Origin::Ours(Fields {
                code,
                message: convert(message),
                detail: detail.map(convert),
                hint: hint.map(convert),
            }),
            Origin::Server(error) => Origin::Server(error),
        })
    }

    /// # Safety
    /// This long-jumps, so no Rust frame above it may own anything.
    #[cold]
    pub unsafe fn raise(self) -> ! {
        // SAFETY: as the caller promises.
        unsafe { self.raise_or_save(null_mut()) };
        unreachable!("an ERROR does not return")
    }

    /// Returns only if the input is at fault and `context` asks for soft errors, as `pg_input_is_valid` does.
    ///
    /// # Safety
    /// As for [`Self::raise`], and `context` is that of the call.
    #[cold]
    pub unsafe fn raise_or_save(self, context: *mut pg_sys::Node) {
        let Fields { code, message, detail, hint } = match self.0 {
            Origin::Ours(fields) => fields,
            // SAFETY: as the caller promises.
            Origin::Server(error) => return unsafe { error.raise() },
        };
        let context = if blames_input(code) { context } else { null_mut() };
        // SAFETY: this is the sequence that `errsave` expands to, and each `%s` gets a terminated string.
        unsafe {
            if !compat::errsave_start(context, null()) {
                return;
            }
            errcode(code as c_int);
            errmsg_internal(c"%s".as_ptr(), message);
            if let Some(detail) = detail {
                errdetail_internal(c"%s".as_ptr(), detail);
            }
            if let Some(hint) = hint {
                errhint(c"%s".as_ptr(), hint);
            }
            compat::errsave_finish(context, concat!(file!(), "\0").as_ptr().cast(), line!() as c_int, c"xmlb".as_ptr());
        }
    }
}

/// Lack of memory or a damaged dictionary must not make `COPY` skip a good row.
fn blames_input(code: PgSqlErrorCode) -> bool {
    use PgSqlErrorCode::{ERRCODE_DATA_EXCEPTION, ERRCODE_PROGRAM_LIMIT_EXCEEDED};
    is_in_class(code as i32, &[ERRCODE_DATA_EXCEPTION, ERRCODE_PROGRAM_LIMIT_EXCEEDED])
}

/// The server's own errors, such as a cancel, cross Rust frames as panics. Where `RUST_BACKTRACE` is set, pgrx
/// would add a backtrace to each of them.
pub fn trace_only_panics() {
    let trace = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |info| {
        if info.payload().is::<&str>() || info.payload().is::<String>() {
            trace(info);
        }
    }));
}
