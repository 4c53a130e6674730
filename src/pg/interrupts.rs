//! Lets the server stop long work: for a cancel, for a deep stack, and before memory runs out.

use pgrx::pg_sys;

use super::{allocator, report};

/// Each long loop calls this. It unwinds if the work must stop.
#[inline]
pub fn poll() {
    pgrx::check_for_interrupts!();
    if let Err(error) = allocator::check_room() {
        report::unwind(error);
    }
}

/// As [`poll`], for work that may recurse. Checking the stack costs a call into the server.
pub fn poll_and_check_stack() {
    poll();
    // SAFETY: it has no preconditions, and pgrx turns its error into an unwind.
    unsafe { pg_sys::check_stack_depth() }
}

/// As [`poll`], for a function that an index calls with a page locked. The server holds interrupts off under such a
/// lock, and GIN keeps one throughout a partial match, which may read the whole index.
#[inline]
pub fn poll_under_page_lock() {
    // SAFETY: it is the backend's own flag, which signal handlers set.
    if unsafe { (&raw const pg_sys::InterruptPending).read_volatile() } != 0 {
        stop_under_page_lock();
    }
}

#[cold]
fn stop_under_page_lock() {
    // SAFETY: these are the backend's own flags. With a cancel or an exit pending, `ProcessInterrupts` does nothing but
    // raise its error, which any function of an operator class may do; the abort releases the lock.
    unsafe {
        let is_set = |flag: *const i32| flag.read_volatile() != 0;
        let must_stop = is_set(&raw const pg_sys::QueryCancelPending) || is_set(&raw const pg_sys::ProcDiePending);
        if must_stop && pg_sys::QueryCancelHoldoffCount == 0 {
            let locks = (&raw mut pg_sys::InterruptHoldoffCount).replace(0);
            pg_sys::ProcessInterrupts();
            pg_sys::InterruptHoldoffCount = locks;
        }
    }
}

/// `max_stack_depth`.
pub fn stack_bytes() -> usize {
    // SAFETY: it is the backend's own setting.
    unsafe { pg_sys::max_stack_depth as usize * 1024 }
}
