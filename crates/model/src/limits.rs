//! The limits that several modules share.

use crate::{Error, ErrorKind};

pub const MAX_DEPTH: usize = 10_000;
/// PostgreSQL's largest allocation, less room for a header and a terminator.
pub const MAX_BYTES: usize = (1 << 30) - 64;
pub const MAX_PATH_NESTING: usize = 500;
pub const MAX_ENTITY_NESTING: usize = 100;
/// Nodes in one intermediate result of a path: 1 GB of handles.
pub const MAX_NODE_SET: usize = 1 << 27;

/// How much entities and attribute defaults may add to `input` bytes.
pub fn expansion_allowed(input: u64) -> u64 {
    input.saturating_mul(100).max(10 << 20)
}

#[cold]
pub fn too_big(what: &str) -> Error {
    Error::new(ErrorKind::TooBig, format!("{what} would exceed 1 GB"))
}

#[cold]
pub fn too_deep() -> Error {
    Error::new(ErrorKind::TooDeep, format!("elements are nested more than {MAX_DEPTH} deep"))
}
