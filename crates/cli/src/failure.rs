//! The program's one error type.

use std::error::Error;
use std::fmt::{Display, Write};
use std::io;

use postgres::error::{DbError, Severity, SqlState};
use xmlb_model::ErrorKind;

pub type Result<T> = std::result::Result<T, Failure>;

/// What the library's hints say in SQL, and the options that do the same here.
const OPTIONS_FOR_SQL: [(&str, &str); 4] = [
    (", or decode with convert_from() and cast the text", ""),
    ("mode => 'repair'", "--mode repair"),
    ("xmlb_split", "--split"),
    ("the text of the DTD as the argument dtd", "the DTD with --dtd"),
];

/// The classes of SQLSTATE that are about the connection, the statement or the server. A trigger can raise any other.
const FAILS_EVERY_ROW: [&str; 11] = ["08", "0A", "25", "28", "3D", "3F", "42", "53", "55", "57", "58"];

pub struct Failure {
    pub message: String,
    /// Details and hints, a line each.
    pub notes: Vec<String>,
    reach: Reach,
}

#[derive(PartialEq)]
enum Reach {
    File,
    /// Another transaction may be the cause, so a second try can succeed.
    Attempt,
    All,
}

impl Failure {
    /// The other files can still be done.
    pub fn of_file(message: impl Into<String>) -> Self {
        Self { message: message.into(), notes: Vec::new(), reach: Reach::File }
    }

    pub fn fatal(message: impl Into<String>) -> Self {
        Self::of_file(message).into_fatal()
    }

    pub fn into_fatal(self) -> Self {
        Self { reach: Reach::All, ..self }
    }

    pub fn stops_all(&self) -> bool {
        self.reach == Reach::All
    }

    pub fn may_be_race(&self) -> bool {
        self.reach == Reach::Attempt
    }

    pub fn with_hint(mut self, hint: impl AsRef<str>) -> Self {
        let hint =
            OPTIONS_FOR_SQL.iter().fold(hint.as_ref().to_owned(), |hint, (sql, option)| hint.replace(sql, option));
        self.notes.push(format!("hint: {hint}"));
        self
    }

    /// Puts the file, or the work that failed, before the cause.
    pub fn about(self, subject: impl Display) -> Self {
        Self { message: format!("{subject}: {}", self.message), ..self }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.downcast::<xmlb_model::Error>() {
            Ok(error) => error.into(),
            Err(error) => Self::of_file(error.to_string()),
        }
    }
}

impl From<xmlb_model::Error> for Failure {
    fn from(error: xmlb_model::Error) -> Self {
        let failure = Self::of_file(match error.position() {
            Some(position) if error.kind() != ErrorKind::Io => format!("{position}: {}", error.cause()),
            _ => error.cause().to_owned(),
        });
        error.hint().into_iter().fold(failure, Self::with_hint)
    }
}

impl From<&DbError> for Failure {
    fn from(error: &DbError) -> Self {
        let code = error.code().code();
        let reach = match code.get(..2) {
            _ if error.parsed_severity() != Some(Severity::Error) => Reach::All,
            Some("40") => Reach::Attempt,
            _ if *error.code() == SqlState::UNIQUE_VIOLATION => Reach::Attempt,
            // A policy's check has the code of a missing right.
            _ if error.routine() == Some("ExecWithCheckOptions") => Reach::File,
            Some(class) if FAILS_EVERY_ROW.contains(&class) => Reach::All,
            _ => Reach::File,
        };
        // The extension repeats a cause in the detail, for programs that read it there.
        let is_news =
            |line: &&str| !error.message().to_lowercase().contains(line.trim_end_matches('.').to_lowercase().as_str());
        let details = error.detail().into_iter().flat_map(str::lines).filter(is_news);
        let failure = Self {
            message: error.message().into(),
            notes: details.map(|line| format!("detail: {line}")).collect(),
            reach,
        };
        error.hint().into_iter().fold(failure, Self::with_hint)
    }
}

impl From<postgres::Error> for Failure {
    fn from(error: postgres::Error) -> Self {
        match error.as_db_error() {
            Some(error) => error.into(),
            None if error.is_closed() => Self::fatal("the connection to the server was lost"),
            None => {
                let mut message = error.to_string();
                if let Some(cause) = error.source() {
                    _ = write!(message, ": {cause}");
                }
                Self::fatal(message)
            }
        }
    }
}

/// Takes a failure through the library's callbacks, which know only its own error type.
#[derive(Default)]
pub struct Relay(Option<Failure>);

impl Relay {
    pub fn send(&mut self, result: Result<()>) -> xmlb_model::Result<()> {
        result.map_err(|failure| {
            self.0 = Some(failure);
            xmlb_model::Error::new(ErrorKind::Io, "")
        })
    }

    /// `result` is that of the library's call.
    pub fn receive<T>(self, result: xmlb_model::Result<T>) -> Result<T> {
        self.0.map_or_else(|| Ok(result?), Err)
    }
}
