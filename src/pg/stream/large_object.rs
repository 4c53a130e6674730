//! Large objects.

use std::io::{self, Read};

use pgrx::direct_function_call_as_datum;
use pgrx::pg_sys::{self, Datum, Oid};
use xmlb_model::xml::Output;

// From libpq/libpq-fs.h, libpq/be-fsstubs.h and stdio.h, which pgrx leaves out.
const INV_WRITE: i32 = 0x20000;
const INV_READ: i32 = 0x40000;
const SEEK_SET: i32 = 0;
const SEEK_END: i32 = 2;
unsafe extern "C-unwind" {
    fn lo_read(descriptor: i32, buffer: *mut u8, len: i32) -> i32;
    fn lo_write(descriptor: i32, buffer: *const u8, len: i32) -> i32;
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

/// A large object that is being written.
pub struct NewObject {
    id: Datum,
    object: LargeObject,
    buffer: Vec<u8>,
}

impl NewObject {
    /// Whole pages of the object, so that none is written twice.
    const CHUNK: usize = 256 * 1024;

    pub fn create() -> Self {
        let id = call(pg_sys::be_lo_create, &[Some(pg_sys::InvalidOid.into())]);
        Self {
            id,
            object: LargeObject(call(pg_sys::be_lo_open, &[Some(id), Some(INV_WRITE.into())])),
            buffer: Vec::new(),
        }
    }

    fn flush(&mut self) {
        let descriptor = self.object.0.value() as i32;
        let buffer = self.buffer.as_ptr();
        let len = self.buffer.len() as i32;
        // SAFETY: the buffer has `len` bytes, and the closure owns nothing that an error would skip.
        unsafe { pg_sys::ffi::pg_guard_ffi_boundary(|| lo_write(descriptor, buffer, len)) };
        self.buffer.clear();
    }

    /// The object's OID.
    pub fn finish(mut self) -> Datum {
        self.flush();
        self.id
    }
}

impl Output for NewObject {
    fn put(&mut self, text: &str) -> xmlb_model::Result<()> {
        let mut rest = text.as_bytes();
        while let Some(filling) = rest.split_off(..Self::CHUNK - self.buffer.len()) {
            self.buffer.extend_from_slice(filling);
            self.flush();
        }
        self.buffer.extend_from_slice(rest);
        Ok(())
    }
}

impl Read for LargeObject {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let descriptor = self.0.value() as i32;
        let len = i32::try_from(buffer.len()).unwrap_or(i32::MAX);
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
