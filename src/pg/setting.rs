//! Settings that any user can change.

use std::ffi::CStr;
use std::ptr::null;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI32};

use pgrx::pg_sys;

pub struct Switch(AtomicBool);

impl Switch {
    pub const fn on() -> Self {
        Self(AtomicBool::new(true))
    }

    /// `before_change` marks a setting that affects plans, and so is shown by `EXPLAIN (SETTINGS)`.
    pub fn define(
        &'static self,
        name: &'static CStr,
        purpose: &'static CStr,
        before_change: pg_sys::GucBoolAssignHook,
    ) {
        let flags = if before_change.is_some() { pg_sys::GUC_EXPLAIN as i32 } else { 0 };
        let context = pg_sys::GucContext::PGC_USERSET;
        // SAFETY: the texts and the variable are static, and a backend has one thread.
        unsafe {
            pg_sys::DefineCustomBoolVariable(
                name.as_ptr(),
                purpose.as_ptr(),
                null(),
                self.0.as_ptr(),
                true,
                context,
                flags,
                None,
                before_change,
                None,
            );
        }
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// An amount of memory.
pub struct Kilobytes(AtomicI32);

impl Kilobytes {
    const LEAST: i32 = 1024;

    pub const fn new(default: i32) -> Self {
        Self(AtomicI32::new(default))
    }

    pub fn define(&'static self, name: &'static CStr, purpose: &'static CStr) {
        let default = self.0.load(Relaxed);
        let context = pg_sys::GucContext::PGC_USERSET;
        let unit = pg_sys::GUC_UNIT_KB as i32;
        // SAFETY: the texts and the variable are static, and a backend has one thread.
        unsafe {
            pg_sys::DefineCustomIntVariable(
                name.as_ptr(),
                purpose.as_ptr(),
                null(),
                self.0.as_ptr(),
                default,
                Self::LEAST,
                i32::MAX,
                context,
                unit,
                None,
                None,
                None,
            );
        }
    }

    pub fn bytes(&self) -> usize {
        self.0.load(Relaxed) as usize * 1024
    }
}
