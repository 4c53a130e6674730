//! Large objects and server files as streams, opened with the current user's rights.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;

use pgrx::PgSqlErrorCode::*;
use pgrx::direct_function_call_as_datum;
use pgrx::pg_sys::{self, Datum, Oid};

use crate::encoding::from_database;
use crate::report::{Report, Result};

/// The file and its size. The rule is that of `COPY FROM`; a relative name starts at the data directory.
pub fn open_file(name: &[u8]) -> Result<(File, u64)> {
    // SAFETY: both only look up the current user's roles.
    if !unsafe { pg_sys::has_privs_of_role(pg_sys::GetUserId(), pg_sys::ROLE_PG_READ_SERVER_FILES.into()) } {
        return Err(Report::new(
            ERRCODE_INSUFFICIENT_PRIVILEGE,
            "must have privileges of the pg_read_server_files role to read a server file".into(),
            "Anyone can upload a file as a large object, with psql's \\lo_import, and read that.",
        ));
    }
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

// From libpq/libpq-fs.h, libpq/be-fsstubs.h and stdio.h, which pgrx leaves out.
const INV_READ: i32 = 0x40000;
const SEEK_SET: i32 = 0;
const SEEK_END: i32 = 2;
unsafe extern "C-unwind" {
    fn lo_read(descriptor: i32, buffer: *mut u8, len: i32) -> i32;
}

/// An open descriptor.
pub struct LargeObject(Datum);

impl LargeObject {
    /// The object and its size. The server raises its own error if it is missing, or the user may not read it.
    pub fn open(id: Oid) -> (Self, u64) {
        // SAFETY: a volatile function may take a new snapshot, and the descriptor keeps its own reference to it.
        unsafe {
            // Without this, an object that the calling statement made, as with `lo_import`, would not be seen.
            pg_sys::CommandCounterIncrement();
            pg_sys::PushActiveSnapshot(pg_sys::GetTransactionSnapshot());
        }
        let object = Self(call(pg_sys::be_lo_open, &[Some(id.into()), Some(INV_READ.into())]));
        // SAFETY: this is the snapshot pushed above; after an error, the rollback pops it.
        unsafe { pg_sys::PopActiveSnapshot() };
        let seek = |from: i32| call(pg_sys::be_lo_lseek64, &[Some(object.0), Some(0_i64.into()), Some(from.into())]);
        let size = seek(SEEK_END).value() as u64;
        seek(SEEK_SET);
        (object, size)
    }
}

impl Read for LargeObject {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (descriptor, len) = (self.0.value() as i32, i32::try_from(buffer.len()).unwrap_or(i32::MAX));
        let buffer = buffer.as_mut_ptr();
        // SAFETY: the buffer has room for `len` bytes, and the closure owns nothing that an error would skip.
        Ok(unsafe { pg_sys::ffi::pg_guard_ffi_boundary(|| lo_read(descriptor, buffer, len)) } as usize)
    }
}

impl Drop for LargeObject {
    fn drop(&mut self) {
        // After a server error, the rollback closes it.
        if !std::thread::panicking() {
            call(pg_sys::be_lo_close, &[Some(self.0)]);
        }
    }
}

fn call(function: unsafe fn(pg_sys::FunctionCallInfo) -> Datum, arguments: &[Option<Datum>]) -> Datum {
    // SAFETY: the large object functions used here take only integers, which they check.
    unsafe { direct_function_call_as_datum(function, arguments) }.expect("they never return NULL")
}
