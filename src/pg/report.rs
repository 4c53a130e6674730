//! An error on its way to the server, with its SQLSTATE.

use pgrx::{PgLogLevel, PgSqlErrorCode, pg_sys};
use xmlb_model::{Error, ErrorKind};

use super::server_error::ServerError;

pub type Result<T> = std::result::Result<T, Report>;

/// Boxed, so that a `Result` on a hot path stays small.
pub struct Report(pub(super) Box<Origin<String>>);

pub(super) enum Origin<Text> {
    Ours(Fields<Text>),
    Server(ServerError),
}

pub(super) struct Fields<Text> {
    pub code: PgSqlErrorCode,
    pub message: Text,
    pub detail: Option<Text>,
    pub hint: Option<Text>,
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
        let code = sqlstate(error.kind());
        let message = error.message();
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
}

/// Raises an error of ASCII text where none can be returned.
#[cold]
pub fn unwind(error: Error) {
    pg_sys::panic::ErrorReport::new(sqlstate(error.kind()), error.message(), "xmlb")
        .set_detail(error.detail())
        .report(PgLogLevel::ERROR);
}

/// Are the first two characters of the SQLSTATE those of either class?
pub fn is_in_class(code: i32, classes: [PgSqlErrorCode; 2]) -> bool {
    const CLASS_BITS: i32 = (1 << 12) - 1;
    classes.iter().any(|&class| class as i32 == code & CLASS_BITS)
}
