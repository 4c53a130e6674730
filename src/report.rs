//! Errors as PostgreSQL reports them: with a SQLSTATE, and in the database's encoding.

use std::ffi::{c_char, c_int};
use std::ptr::{null, null_mut};

use pgrx::{PgLogLevel, PgSqlErrorCode, pg_sys};
use xmlb_core::{Error, ErrorKind};

use crate::server_error::{self, ServerError};
use crate::{compat, encoding, memory};

pub type Result<T> = std::result::Result<T, Report>;

/// Boxed, so that a `Result` on a hot path stays small.
pub struct Report(Box<Origin<String>>);

enum Origin<Text> {
    Ours(Fields<Text>),
    Server(ServerError),
}

struct Fields<Text> {
    code: PgSqlErrorCode,
    message: Text,
    detail: Option<Text>,
    hint: Option<Text>,
}

fn sqlstate(kind: ErrorKind) -> PgSqlErrorCode {
    use PgSqlErrorCode::*;
    match kind {
        ErrorKind::Document => ERRCODE_INVALID_XML_DOCUMENT,
        ErrorKind::Content => ERRCODE_INVALID_XML_CONTENT,
        ErrorKind::PathSyntax => ERRCODE_SYNTAX_ERROR,
        ErrorKind::PathType => ERRCODE_DATATYPE_MISMATCH,
        ErrorKind::UnboundVariable | ErrorKind::MissingDictionary(_) => ERRCODE_UNDEFINED_OBJECT,
        ErrorKind::Argument => ERRCODE_INVALID_PARAMETER_VALUE,
        ErrorKind::TooBig => ERRCODE_PROGRAM_LIMIT_EXCEEDED,
        ErrorKind::TooDeep => ERRCODE_STATEMENT_TOO_COMPLEX,
        ErrorKind::OutOfMemory => ERRCODE_OUT_OF_MEMORY,
        ErrorKind::Damaged | ErrorKind::DamagedDictionary => ERRCODE_DATA_CORRUPTED,
        ErrorKind::UnknownVersion | ErrorKind::Unsupported => ERRCODE_FEATURE_NOT_SUPPORTED,
        ErrorKind::Io => ERRCODE_IO_ERROR,
    }
}

impl From<Error> for Report {
    #[cold]
    fn from(error: Error) -> Self {
        let (code, message) = (sqlstate(error.kind()), error.message());
        let hint = error.hint().map(Into::into);
        Self(Box::new(Origin::Ours(Fields { code, message, detail: Some(error.detail()), hint })))
    }
}

impl From<ServerError> for Report {
    #[cold]
    fn from(error: ServerError) -> Self {
        Self(Box::new(Origin::Server(error)))
    }
}

impl Report {
    #[cold]
    pub fn new(code: PgSqlErrorCode, message: String, hint: &str) -> Self {
        Self(Box::new(Origin::Ours(Fields { code, message, detail: None, hint: Some(hint.into()) })))
    }

    /// Moves the text into PostgreSQL's memory, so that raising it leaks nothing.
    #[cold]
    pub fn prepare(self) -> Prepared {
        let convert = |text: String| memory::cstring(&encoding::to_database_lossy(&text));
        Prepared(match *self.0 {
            Origin::Ours(Fields { code, message, detail, hint }) => Origin::Ours(Fields {
                code,
                message: convert(message),
                detail: detail.map(convert),
                hint: hint.map(convert),
            }),
            Origin::Server(error) => Origin::Server(error),
        })
    }
}

/// Runs `body` for the server, which gets any error as it was raised.
///
/// # Safety
/// The caller is the outermost Rust frame, and owns nothing that a long jump would skip.
#[inline(always)]
pub unsafe fn guard<T>(body: impl FnOnce() -> Result<T>) -> std::result::Result<T, Prepared> {
    let run = || server_error::catch(body).unwrap_or_else(|error| Err(error.into())).map_err(Report::prepare);
    // SAFETY: as the caller promises.
    unsafe { pg_sys::panic::pgrx_extern_c_guard(run) }
}

/// Runs a function that the server calls through a pointer, as [`crate::call::enter`] runs an SQL function.
///
/// # Safety
/// The caller is the outermost Rust frame, and owns nothing.
pub unsafe fn callback(body: impl FnOnce() -> Result<()>) {
    // SAFETY: a long jump from here skips nothing.
    unsafe {
        if let Err(report) = guard(body) {
            report.raise()
        }
    }
}

pub struct Prepared(Origin<*mut c_char>);

// pgrx keeps these to itself, and its own reports take only UTF-8.
unsafe extern "C-unwind" {
    pub fn errstart(level: c_int, domain: *const c_char) -> bool;
    pub fn errfinish(file: *const c_char, line: c_int, function: *const c_char);
    fn errcode(code: c_int) -> c_int;
    fn errmsg_internal(format: *const c_char, ...) -> c_int;
    fn errdetail_internal(format: *const c_char, ...) -> c_int;
    fn errhint(format: *const c_char, ...) -> c_int;
}

impl Prepared {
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

/// Raises an error of ASCII text where none can be returned.
#[cold]
pub fn unwind(error: Error) {
    pg_sys::panic::ErrorReport::new(sqlstate(error.kind()), error.message(), "xmlb")
        .set_detail(error.detail())
        .report(PgLogLevel::ERROR);
}

/// Exits, and allocates nothing from the heap on the way.
#[cold]
pub fn end_session_for_memory(size: usize) {
    // SAFETY: this is the sequence that `ereport` expands to. At FATAL it neither returns nor jumps.
    unsafe {
        errstart(PgLogLevel::FATAL as c_int, null());
        errcode(PgSqlErrorCode::ERRCODE_OUT_OF_MEMORY as c_int);
        errmsg_internal(c"out of memory".as_ptr());
        errdetail_internal(c"xmlb failed on a request of size %zu.".as_ptr(), size);
        errfinish(concat!(file!(), "\0").as_ptr().cast(), line!() as c_int, c"xmlb".as_ptr());
    }
}

/// Lack of memory or a damaged dictionary must not make `COPY` skip a good row.
fn blames_input(code: PgSqlErrorCode) -> bool {
    use PgSqlErrorCode::{ERRCODE_DATA_EXCEPTION, ERRCODE_PROGRAM_LIMIT_EXCEEDED};
    is_in_class(code as i32, [ERRCODE_DATA_EXCEPTION, ERRCODE_PROGRAM_LIMIT_EXCEEDED])
}

pub fn is_in_class(code: i32, classes: [PgSqlErrorCode; 2]) -> bool {
    const CLASS_BITS: i32 = (1 << 12) - 1;
    classes.iter().any(|&class| class as i32 == code & CLASS_BITS)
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
