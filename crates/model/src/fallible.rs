//! Running out of memory as an error. Left alone, Rust aborts the process.
//!
//! What can grow large in one step goes through [`reserve`], or asks [`check_room`] first. For what grows in many small
//! pieces, the host calls [`check_room`] when it is polled.

use std::borrow::Cow;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::{Error, ErrorKind, Result, limits};

/// What [`check_room`] wants left over, for the small allocations until the next check.
const SPARE_BYTES: usize = 64 << 20;

static MAY_FAIL: AtomicBool = AtomicBool::new(false);

/// True inside [`reserve`]. It tells the allocator of a single-threaded host that a failed allocation will be handled.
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
pub fn check_room(bytes: usize) -> Result<()> {
    let mut probe = Vec::<u8>::new();
    reserve(|| probe.try_reserve_exact(bytes.saturating_add(SPARE_BYTES)))?;
    // The compiler would remove an allocation that nothing uses.
    std::hint::black_box(probe);
    Ok(())
}

/// As [`check_room`], before a call that allocates about `bytes` and cannot fail. The spare room covers a small amount.
#[inline]
pub fn check_room_if_large(bytes: usize) -> Result<()> {
    if bytes < SPARE_BYTES / 8 { Ok(()) } else { check_room(bytes) }
}

/// Appends to a buffer whose size the input controls.
#[inline(always)]
pub fn append(buffer: &mut String, text: &str) -> Result<()> {
    if buffer.len() + text.len() > limits::MAX_BYTES {
        return Err(limits::too_big("the text"));
    }
    if buffer.capacity() - buffer.len() < text.len() {
        reserve(|| buffer.try_reserve(text.len()))?;
    }
    buffer.push_str(text);
    Ok(())
}

/// As `into_owned`, for a text whose size the input controls.
#[inline]
pub fn owned(text: Cow<str>) -> Result<String> {
    if let Cow::Borrowed(text) = text {
        check_room_if_large(text.len())?;
    }
    Ok(text.into_owned())
}

/// As `to_vec`, for bytes whose size the input controls.
pub fn copy(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut copy = Vec::new();
    reserve(|| copy.try_reserve_exact(bytes.len()))?;
    copy.extend_from_slice(bytes);
    Ok(copy)
}

/// As [`append`], for stored bytes.
#[inline(always)]
pub fn extend(buffer: &mut Vec<u8>, bytes: &[u8]) -> Result<()> {
    if buffer.len() + bytes.len() > limits::MAX_BYTES {
        return Err(limits::too_big("the value"));
    }
    // The spare room serves the terminator or token that often follows.
    if buffer.capacity() - buffer.len() < bytes.len() + 16 {
        reserve(|| buffer.try_reserve(bytes.len() + 16))?;
    }
    buffer.extend_from_slice(bytes);
    Ok(())
}

/// As [`append`], for a list.
#[inline]
pub fn push<T>(list: &mut Vec<T>, item: T) -> Result<()> {
    if list.capacity() == list.len() {
        reserve(|| list.try_reserve(1))?;
    }
    list.push(item);
    Ok(())
}
