//! Errors that the server raises below our frames, kept whole on their way through them.
//!
//! pgrx turns such an error into a panic, and keeps only some of its fields, as UTF-8. So a callback copies the error
//! while it is being raised, and that copy is raised again.

use std::ffi::{CStr, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr::{NonNull, null_mut};

use pgrx::PgSqlErrorCode;
use pgrx::pg_sys::panic::CaughtError;
use pgrx::pg_sys::{self, ErrorData, MemoryContext};

// pgrx's bindings of these would catch a long jump, which must not be caught while an error is being raised.
unsafe extern "C-unwind" {
    fn geterrcode() -> i32;
    fn CopyErrorData() -> *mut ErrorData;
    fn FreeErrorData(error: *mut ErrorData);
    fn ThrowErrorData(error: *mut ErrorData);
}

/// It lies in the memory context that was current when it was caught.
pub struct ServerError(NonNull<ErrorData>);

struct Catcher {
    memory: MemoryContext,
    last: *mut ErrorData,
}

/// The transaction is not rolled back, so the caller must raise the error again.
#[inline(always)]
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, ServerError> {
    // SAFETY: the callback and its argument leave the server's stack before they are dropped, since `work` either
    // returns or unwinds.
    unsafe {
        let mut catcher = Catcher { memory: pg_sys::CurrentMemoryContext, last: null_mut() };
        let previous = pg_sys::error_context_stack;
        let mut callback =
            pg_sys::ErrorContextCallback { previous, callback: Some(copy_error), arg: (&raw mut catcher).cast() };
        pg_sys::error_context_stack = &raw mut callback;
        let result = catch_unwind(AssertUnwindSafe(work));
        pg_sys::error_context_stack = previous;
        result.map_err(|panic| recover(panic, catcher.last))
    }
}

#[cold]
fn recover(panic: Box<dyn std::any::Any + Send>, copy: *mut ErrorData) -> ServerError {
    let Some(CaughtError::PostgresError(caught)) = panic.downcast_ref() else { resume_unwind(panic) };
    // SAFETY: `copy` is NULL or live. It may be of an earlier error, which something below has handled.
    let is_caught = |copy: &NonNull<ErrorData>| unsafe { copy.as_ref() }.lineno as u32 == caught.line_number();
    NonNull::new(copy).filter(is_caught).map_or_else(|| resume_unwind(panic), ServerError)
}

/// The server calls this for each message, notices too.
unsafe extern "C-unwind" fn copy_error(catcher: *mut c_void) {
    // SAFETY: the argument is that of `catch`, and a message is being raised. This frame owns nothing.
    unsafe {
        let catcher = &mut *catcher.cast::<Catcher>();
        if geterrcode() == PgSqlErrorCode::ERRCODE_OUT_OF_MEMORY as i32 {
            catcher.last = null_mut();
            return;
        }
        let raising = pg_sys::MemoryContextSwitchTo(catcher.memory);
        let mut unused = CopyErrorData();
        if (*unused).elevel == pg_sys::PGERROR as i32 {
            std::mem::swap(&mut unused, &mut catcher.last);
        }
        if !unused.is_null() {
            FreeErrorData(unused);
        }
        pg_sys::MemoryContextSwitchTo(raising);
    }
}

impl ServerError {
    pub fn code(&self) -> i32 {
        // SAFETY: the copy is live.
        unsafe { self.0.as_ref() }.sqlerrcode
    }

    /// Puts `prefix` before the message, and gives the error a hint if it has none. Both are in the database's encoding.
    pub fn explain(&mut self, prefix: &[u8], hint: &CStr) {
        // SAFETY: the copy is live and ours, and its texts are terminated or NULL.
        unsafe {
            let error = self.0.as_mut();
            let message = if error.message.is_null() { c"" } else { CStr::from_ptr(error.message) };
            error.message = crate::memory::joined_cstring(&[prefix, message.to_bytes()]);
            if error.hint.is_null() {
                error.hint = pg_sys::pstrdup(hint.as_ptr());
            }
        }
    }

    /// # Safety
    /// This long-jumps, so no Rust frame above it may own anything.
    pub unsafe fn raise(self) {
        // SAFETY: as the caller promises.
        unsafe { ThrowErrorData(self.0.as_ptr()) }
    }
}
