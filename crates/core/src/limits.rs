//! The limits that the manual promises.

use std::borrow::Cow;

use crate::{Error, ErrorKind, Result, room};

pub const MAX_DEPTH: usize = 10_000;
/// PostgreSQL's largest allocation, less room for a header and a terminator.
pub const MAX_BYTES: usize = (1 << 30) - 64;
pub const MAX_PATH_NESTING: usize = 500;
pub const MAX_ENTITY_NESTING: usize = 100;
/// Nodes in one intermediate result of a path: 1 GB of handles.
pub const MAX_NODE_SET: usize = 1 << 27;

/// How much entities and attribute defaults may add to `input` bytes.
pub(crate) fn expansion_allowed(input: u64) -> u64 {
    input.saturating_mul(100).max(10 << 20)
}

#[cold]
pub(crate) fn too_big(what: &str) -> Error {
    Error::new(ErrorKind::TooBig, format!("{what} would exceed 1 GB"))
}

#[cold]
pub(crate) fn too_deep() -> Error {
    Error::new(ErrorKind::TooDeep, format!("elements are nested more than {MAX_DEPTH} deep"))
}

/// Appends to a buffer whose size the input controls.
#[inline(always)]
pub(crate) fn append(buffer: &mut String, text: &str) -> Result<()> {
    if buffer.len() + text.len() > MAX_BYTES {
        return Err(too_big("the text"));
    }
    if buffer.capacity() - buffer.len() < text.len() {
        room::reserve(|| buffer.try_reserve(text.len()))?;
    }
    buffer.push_str(text);
    Ok(())
}

/// As `into_owned`, for a text whose size the input controls.
#[inline]
pub fn owned(text: Cow<str>) -> Result<String> {
    if let Cow::Borrowed(text) = text {
        room::expect(text.len())?;
    }
    Ok(text.into_owned())
}

/// As [`append`], for stored bytes.
#[inline(always)]
pub fn extend(buffer: &mut Vec<u8>, bytes: &[u8]) -> Result<()> {
    if buffer.len() + bytes.len() > MAX_BYTES {
        return Err(too_big("the value"));
    }
    // The spare room serves the terminator or token that often follows.
    if buffer.capacity() - buffer.len() < bytes.len() + 16 {
        room::reserve(|| buffer.try_reserve(bytes.len() + 16))?;
    }
    buffer.extend_from_slice(bytes);
    Ok(())
}

/// As [`append`], for a list.
#[inline]
pub fn push<T>(list: &mut Vec<T>, item: T) -> Result<()> {
    if list.capacity() == list.len() {
        room::reserve(|| list.try_reserve(1))?;
    }
    list.push(item);
    Ok(())
}
