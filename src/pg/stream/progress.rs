//! A row in `pg_stat_progress_copy` while a stream is read.

use std::cell::Cell;
use std::io::{self, Read};

use pgrx::pg_sys::{self, ProgressCommandType};

pub struct Progress {
    /// A backend has one row, which an enclosing command such as `COPY` may already be using.
    shown: bool,
    rows: Cell<u64>,
}

impl Progress {
    pub fn start(source_type: u32, size: u64) -> Self {
        // SAFETY: only this backend writes to its status entry.
        let shown = unsafe {
            let entry = pg_sys::MyBEEntry;
            let idle =
                !entry.is_null() && (*entry).st_progress_command == ProgressCommandType::PROGRESS_COMMAND_INVALID;
            if idle {
                pg_sys::pgstat_progress_start_command(ProgressCommandType::PROGRESS_COMMAND_COPY, pg_sys::InvalidOid);
            }
            idle
        };
        let progress = Self { shown, rows: Cell::new(0) };
        progress.show(pg_sys::PROGRESS_COPY_COMMAND, pg_sys::PROGRESS_COPY_COMMAND_FROM.into());
        progress.show(pg_sys::PROGRESS_COPY_TYPE, source_type.into());
        progress.show(pg_sys::PROGRESS_COPY_BYTES_TOTAL, size);
        progress
    }

    /// Reports on each read from `reader`.
    pub fn watch(&self, reader: impl Read) -> impl Read {
        Watched { reader, progress: self, bytes: 0 }
    }

    pub fn add_row(&self) {
        self.rows.set(self.rows.get() + 1);
    }

    fn show(&self, field: u32, value: u64) {
        if self.shown {
            // SAFETY: the field is one of the server's own constants.
            unsafe { pg_sys::pgstat_progress_update_param(field as i32, value as i64) }
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.shown {
            // SAFETY: it has no preconditions, and raises no error.
            unsafe { pg_sys::pgstat_progress_end_command() }
        }
    }
}

struct Watched<'a, R> {
    reader: R,
    progress: &'a Progress,
    bytes: u64,
}

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.reader.read(buffer)?;
        self.bytes += len as u64;
        self.progress.show(pg_sys::PROGRESS_COPY_BYTES_PROCESSED, self.bytes);
        self.progress.show(pg_sys::PROGRESS_COPY_TUPLES_PROCESSED, self.progress.rows.get());
        Ok(len)
    }
}
