//! Errors that the server raises below our frames, kept whole on their way through them.
//!
//! pgrx turns such an error into a panic, and keeps only some of its fields, as UTF-8. So a callback copies the error
//! while it is being raised, and that copy is raised again.
//!
//! pgrx makes a copy too, after the long jump. If memory ran out then, the server would jump to the same `sigjmp_buf`,
//! which is no longer valid, and crash. So the callback also checks that there is room for that copy.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::{CStr, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::Relaxed;

use pgrx::PgSqlErrorCode;
use pgrx::pg_sys::panic::CaughtError;
use pgrx::pg_sys::{self, ErrorData, MemoryContext};

use super::palloc;

// pgrx's bindings of these would catch a long jump, which must not be caught while an error is being raised.
unsafe extern "C-unwind" {
    fn geterrcode() -> i32;
    fn CopyErrorData() -> *mut ErrorData;
    fn FreeErrorData(error: *mut ErrorData);
    fn ThrowErrorData(error: *mut ErrorData);
    fn MemoryContextAllocHuge(memory: MemoryContext, size: usize) -> *mut c_void;
    fn pfree(block: *mut c_void);
}

/// Untouched memory, given back when the server runs out. A memory context then takes a block of 2 MB at most, which
/// leaves some for the panic.
static RESERVE: AtomicPtr<u8> = AtomicPtr::new(null_mut());
const RESERVE_LAYOUT: Layout = Layout::new::<[u8; 3 << 20]>();

#[cold]
fn take_reserve() {
    // SAFETY: the size is not zero. A failure leaves NULL, so the next call tries again.
    RESERVE.store(unsafe { System.alloc(RESERVE_LAYOUT) }, Relaxed);
}

fn release_reserve() {
    if let Some(block) = NonNull::new(RESERVE.swap(null_mut(), Relaxed)) {
        // SAFETY: `take_reserve` allocated it so, and nothing else points to it.
        unsafe { System.dealloc(block.as_ptr(), RESERVE_LAYOUT) }
    }
}

/// A copy of an error, in the memory context that was current when [`catch`] was called.
pub struct ServerError(NonNull<ErrorData>);

struct Catcher {
    memory: MemoryContext,
    last: *mut ErrorData,
}

/// The transaction is not rolled back, so the caller must raise the error again, or [forgive](ServerError::forgive) it.
#[inline(always)]
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, ServerError> {
    if RESERVE.load(Relaxed).is_null() {
        take_reserve();
    }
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

/// The server calls this for each message, notices too. If memory runs out here, that error replaces the one being
/// raised. After two such nested errors, the server stops calling the callbacks.
unsafe extern "C-unwind" fn copy_error(catcher: *mut c_void) {
    // SAFETY: the argument is that of `catch`, and a message is being raised. This frame owns nothing.
    unsafe {
        let catcher = &mut *catcher.cast::<Catcher>();
        if geterrcode() == PgSqlErrorCode::ERRCODE_OUT_OF_MEMORY as i32 {
            catcher.last = null_mut();
            release_reserve();
        }
        let raising = pg_sys::MemoryContextSwitchTo(catcher.memory);
        let mut unused = CopyErrorData();
        if (*unused).elevel == pg_sys::PGERROR as i32 {
            // pgrx copies the texts twice, and outer callbacks may add to them.
            pfree(MemoryContextAllocHuge(catcher.memory, 3 * text_bytes(&*unused)));
            std::mem::swap(&mut unused, &mut catcher.last);
        }
        if !unused.is_null() {
            FreeErrorData(unused);
        }
        pg_sys::MemoryContextSwitchTo(raising);
    }
}

/// # Safety
/// The texts are terminated or NULL.
unsafe fn text_bytes(error: &ErrorData) -> usize {
    let texts = [error.message, error.detail, error.detail_log, error.hint, error.context, error.internalquery];
    // SAFETY: as the caller promises.
    texts.iter().filter(|text| !text.is_null()).map(|&text| unsafe { CStr::from_ptr(text) }.count_bytes()).sum()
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
            error.message = palloc::joined_cstring(&[prefix, message.to_bytes()]);
            if error.hint.is_null() {
                error.hint = pg_sys::pstrdup(hint.as_ptr());
            }
        }
    }

    /// Goes on as if there had been no error.
    ///
    /// # Safety
    /// What raised it held no lock, buffer or other resource, since nothing is rolled back.
    pub unsafe fn forgive(self) {
        // SAFETY: the copy is ours, and no other error is being raised.
        unsafe {
            FreeErrorData(self.0.as_ptr());
            pg_sys::FlushErrorState();
        }
    }

    /// # Safety
    /// This long-jumps, so no Rust frame above it may own anything.
    pub unsafe fn raise(self) {
        // SAFETY: as the caller promises.
        unsafe { ThrowErrorData(self.0.as_ptr()) }
    }
}
