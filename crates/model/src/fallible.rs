//! Running out of memory as an error. Left alone, Rust aborts the process.
//!
//! What can grow large in one step goes through [`reserve`], or asks [`check_room`] first. For what grows in many small
//! pieces, the host calls [`check_room`] when it is polled.

use std::borrow::Cow;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::{Error, ErrorKind, Result, limits};

/// What [`check_room`] wants left over, for the small allocations until the next check.
const SPARE_BYTES: usize = 64 << 20;

static MAY_FAIL: AtomicBool = AtomicBool::new(false);

static BUDGET: OnceLock<fn(usize) -> Result<()>> = OnceLock::new();

/// Installs a function that fails if the work at hand may not take so many more bytes.
pub fn set_budget(check: fn(usize) -> Result<()>) {
    BUDGET.get_or_init(|| check);
}

fn check_budget(bytes: usize) -> Result<()> {
    BUDGET.get().map_or(Ok(()), |check| check(bytes))
}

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

/// For a buffer that is to hold `bytes`. The host's polls are enough to keep small ones within the budget.
#[inline]
fn grow<E>(bytes: usize, attempt: impl FnOnce() -> std::result::Result<(), E>) -> Result<()> {
    reserve(attempt)?;
    if bytes < 1 << 16 { Ok(()) } else { check_budget(0) }
}

#[cold]
fn exhausted() -> Error {
    Error::new(ErrorKind::OutOfMemory, "a working buffer could not grow")
}

/// Fails unless there is room for `bytes`, and some to spare. The memory is not touched, so this is quick.
#[cold]
pub fn check_room(bytes: usize) -> Result<()> {
    check_budget(bytes)?;
    // Without `black_box`, the compiler would remove an allocation that nothing uses.
    reserve(|| std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes.saturating_add(SPARE_BYTES)))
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
        grow(buffer.len() + text.len(), || buffer.try_reserve(text.len()))?;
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
        grow(size_of_val(&list[..]), || list.try_reserve(1))?;
    }
    list.push(item);
    Ok(())
}
