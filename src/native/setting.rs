//! The setting `xmlb.native`.

use std::ffi::c_void;
use std::ptr::null;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use pgrx::pg_sys;

use crate::pg::encoding::Encoding;

static NATIVE: AtomicBool = AtomicBool::new(true);

// It raises no error, and pgrx's binding would want a guard around the hook that calls it.
unsafe extern "C-unwind" {
    fn ResetPlanCache();
}

pub fn define() {
    // SAFETY: the texts and the variable are static, and a backend has one thread.
    unsafe {
        pg_sys::DefineCustomBoolVariable(
            c"xmlb.native".as_ptr(),
            c"Runs XMLTABLE, XMLEXISTS and xpath() on xmlb values without printing and parsing them.".as_ptr(),
            null(),
            NATIVE.as_ptr(),
            true,
            pg_sys::GucContext::PGC_USERSET,
            pg_sys::GUC_EXPLAIN as i32,
            None,
            Some(forget_plans),
            None,
        );
    }
}

/// A plan holds the choice of functions and of indexes.
unsafe extern "C-unwind" fn forget_plans(new: bool, _: *mut c_void) {
    if new != NATIVE.load(Relaxed) {
        // SAFETY: it only marks plans, as the server's own hook for `session_replication_role` has it do.
        unsafe { ResetPlanCache() }
    }
}

/// In a database of another encoding, PostgreSQL gives libxml2 bytes that it takes for UTF-8.
pub fn is_on() -> bool {
    NATIVE.load(Relaxed) && Encoding::database() == Encoding::UTF8
}
