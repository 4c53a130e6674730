//! Server files.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io;
use std::os::unix::ffi::OsStrExt;

use pgrx::PgSqlErrorCode::*;
use pgrx::pg_sys;
use xmlb_model::fallible;

use crate::pg::encoding::from_database;
use crate::pg::report::{Report, Result};
use crate::pg::transaction;

/// The file and its size. The rule is that of `COPY FROM`; a relative name starts at the data directory.
pub fn open_file(name: &[u8]) -> Result<(File, u64)> {
    // SAFETY: it only looks up the current user's roles.
    if !unsafe { pg_sys::has_privs_of_role(transaction::user(), pg_sys::ROLE_PG_READ_SERVER_FILES.into()) } {
        return Err(Report::new(
            ERRCODE_INSUFFICIENT_PRIVILEGE,
            "must have privileges of the pg_read_server_files role to read a server file".into(),
            "Anyone can upload a file as a large object, with psql's \\lo_import, and read that.",
        ));
    }
    // The name is copied for the system call, and into an error.
    fallible::check_room_if_large(4 * name.len())?;
    let shown = from_database(name)?;
    let refuse = |code, why: &str| {
        let hint = "The server reads the file, not the client. For a client's file, use psql's \\lo_import.";
        Report::new(code, format!("could not open file \"{shown}\" for reading: {why}"), hint)
    };
    let failed = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => refuse(ERRCODE_UNDEFINED_FILE, "no such file or directory"),
        io::ErrorKind::PermissionDenied => refuse(ERRCODE_INSUFFICIENT_PRIVILEGE, "permission denied"),
        _ => refuse(ERRCODE_IO_ERROR, &error.to_string()),
    };
    let name = OsStr::from_bytes(name);
    let metadata = fs::metadata(name).map_err(failed)?;
    // A pipe has no size to scale the limit on entities by, and waiting on one could not be cancelled.
    if !metadata.is_file() {
        return Err(refuse(ERRCODE_WRONG_OBJECT_TYPE, "not a regular file"));
    }
    Ok((File::open(name).map_err(failed)?, metadata.len()))
}
