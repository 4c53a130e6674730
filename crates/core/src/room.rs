//! Running out of memory as an error. Left alone, Rust aborts the process.
//!
//! What can grow large in one step goes through [`reserve`], or asks [`check`] first. For what grows in many small
//! pieces, the host calls [`check`] when it is polled.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::{Error, ErrorKind, Result};

/// What [`check`] wants left over, for the small allocations until the next check.
const SPARE_BYTES: usize = 64 << 20;

static MAY_FAIL: AtomicBool = AtomicBool::new(false);

/// Tells the allocator of a host with one thread whether its caller can bear a failure.
pub fn may_fail() -> bool {
    MAY_FAIL.load(Relaxed)
}

/// Runs a `try_reserve`.
#[inline]
pub fn reserve<E>(attempt: impl FnOnce() -> std::result::Result<(), E>) -> Result<()> {
    MAY_FAIL.store(true, Relaxed);
    let failed = attempt().is_err();
    MAY_FAIL.store(false, Relaxed);
    if failed { Err(exhausted()) } else { Ok(()) }
}

#[cold]
fn exhausted() -> Error {
    Error::new(ErrorKind::OutOfMemory, "a working buffer could not grow")
}

/// Fails unless there is room for `bytes`, and some to spare. The memory is not touched, so this is quick.
#[cold]
pub fn check(bytes: usize) -> Result<()> {
    let mut probe = Vec::<u8>::new();
    reserve(|| probe.try_reserve_exact(bytes.saturating_add(SPARE_BYTES)))?;
    // The compiler would remove an allocation that nothing uses.
    std::hint::black_box(probe);
    Ok(())
}

/// As [`check`], before a call that allocates about `bytes` and cannot fail. The spare room covers a small amount.
#[inline]
pub fn expect(bytes: usize) -> Result<()> {
    if bytes < SPARE_BYTES / 8 { Ok(()) } else { check(bytes) }
}
