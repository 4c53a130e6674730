//! The start of a value, which says how to read the rest.
//!
//! The first byte is the version times four, plus 1 if the value is blocked, plus 2 if it goes on to name a
//! [`SharedDictionary`] by its ID and checksum.

use std::rc::Rc;

use xmlb_model::{Error, ErrorKind, Result, varint};

use super::shared::SharedDictionary;

const BLOCKED: u8 = 1;
const SHARED: u8 = 2;
/// The most bytes that [`shared_dictionary_of`] reads.
pub const MAX_HEADER_LEN: usize = 10;

/// The formats of a value. Each that has been released stays here, and stays readable.
#[derive(Clone, Copy, PartialEq)]
pub enum Version {
    V1 = 1,
    /// Adds the orders of texts, and primed blocks. A plain value has neither, so it stays version 1.
    V2 = 2,
}

impl Version {
    /// The version of a blocked value built from events. A value that copies stored bytes from another keeps the
    /// other's version.
    pub const NEWEST: Self = Self::V2;

    #[inline(always)]
    fn numbered(number: u8) -> Result<Self> {
        match number {
            1 => Ok(Self::V1),
            2 => Ok(Self::V2),
            _ => Err(unknown_version(number)),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Plain,
    Blocked,
}

pub struct Header {
    pub version: Version,
    pub layout: Layout,
    pub shared: Option<Rc<SharedDictionary>>,
}

impl Header {
    #[inline(always)]
    pub fn take(bytes: &mut &[u8]) -> Result<Self> {
        let &first = bytes.split_off_first().ok_or_else(|| Error::damaged("its header is not valid"))?;
        let version = Version::numbered(first >> 2)?;
        let layout = if first & BLOCKED == 0 { Layout::Plain } else { Layout::Blocked };
        if first & SHARED == 0 {
            return Ok(Self { version, layout, shared: None });
        }
        let id = varint::take(bytes)? as u32;
        let checksum = varint::take_bytes(bytes, 4)?;
        Ok(Self { version, layout, shared: Some(SharedDictionary::find(id, checksum)?) })
    }

    #[inline]
    pub fn put(out: &mut Vec<u8>, version: Version, layout: Layout, shared: Option<&SharedDictionary>) {
        let first = (version as u8) << 2 | if layout == Layout::Blocked { BLOCKED } else { 0 };
        let Some(shared) = shared else { return out.push(first) };
        out.push(first | SHARED);
        varint::put(out, shared.id() as usize);
        out.extend_from_slice(&shared.checksum);
    }
}

/// Is this a value with blocks, which are worth keeping open from call to call?
#[inline(always)]
pub fn is_blocked(bytes: &[u8]) -> bool {
    bytes.first().is_some_and(|first| first & BLOCKED != 0)
}

/// The dictionary of the value that starts with `bytes`.
pub fn shared_dictionary_of(mut bytes: &[u8]) -> Result<Option<Rc<SharedDictionary>>> {
    Header::take(&mut bytes).map(|header| header.shared)
}

#[cold]
fn unknown_version(number: u8) -> Error {
    let cause =
        format!("the value has format version {number}, and this release reads up to {}", Version::NEWEST as u8);
    Error::new(ErrorKind::UnknownVersion, cause).with_hint("Upgrade the xmlb extension.")
}
