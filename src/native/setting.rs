//! The setting `xmlb.native`.

use std::ffi::c_void;

use crate::pg::encoding::Encoding;
use crate::pg::setting::Switch;

static NATIVE: Switch = Switch::on();

// It raises no error, and pgrx's binding would want a guard around the hook that calls it.
unsafe extern "C-unwind" {
    fn ResetPlanCache();
}

pub fn define() {
    let purpose = c"Runs XMLTABLE, XMLEXISTS and xpath() on xmlb values without printing and parsing them.";
    NATIVE.define(c"xmlb.native", purpose, Some(forget_plans));
}

/// A plan holds the choice of functions and of indexes.
unsafe extern "C-unwind" fn forget_plans(new: bool, _: *mut c_void) {
    if new != NATIVE.is_on() {
        // SAFETY: it only marks plans, as the server's own hook for `session_replication_role` has it do.
        unsafe { ResetPlanCache() }
    }
}

/// In a database of another encoding, PostgreSQL gives libxml2 bytes that it takes for UTF-8.
pub fn is_on() -> bool {
    NATIVE.is_on() && Encoding::database() == Encoding::UTF8
}
