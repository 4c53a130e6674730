//! A dictionary that many values share.
//!
//! ```text
//! stored:      version | length of the entries | the entries, as one block
//! in a value:  ID | checksum of the entries
//! ```
//!
//! The ID alone would do if it always meant the same names. But a variable can outlive the rolled-back
//! subtransaction that made its dictionary, and the ID can then be used again.

use std::rc::Rc;
use std::sync::OnceLock;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::compress::{compress, decompress};
use super::dictionary::{Counts, Dictionary, Entry};
use super::interner::Interner;
use super::{SHARED, VERSION, varint};
use crate::{Error, ErrorKind, Result};

/// It fits in one page of a table, so reading it needs no TOAST table.
const MAX_STORED: usize = 8000;
const MAX_RAW: usize = 64 * 1024;

/// Finds dictionary `id`, if there is one.
pub type Finder = fn(id: u32) -> Result<Option<Rc<Shared>>>;

static FINDER: OnceLock<Finder> = OnceLock::new();

pub struct Shared {
    id: u32,
    checksum: [u8; 4],
    pub(super) by_id: Dictionary,
    pub(super) by_content: Interner,
    /// The rising IDs of the names with each local part.
    pub(super) by_local: HashMap<Box<[u8]>, SmallVec<[u32; 4]>>,
    pub(super) has_default_namespace: bool,
}

impl Shared {
    /// Installs the function that opening a value asks for its dictionary.
    pub fn set_finder(finder: Finder) {
        FINDER.get_or_init(|| finder);
    }

    /// The stored form of `entries`; `None` if they are too many.
    pub(super) fn encode(entries: &[u8]) -> Result<Option<Vec<u8>>> {
        let mut stored = vec![VERSION];
        varint::put(&mut stored, entries.len());
        stored.extend_from_slice(&compress(entries)?);
        Ok((entries.len() <= MAX_RAW && stored.len() <= MAX_STORED).then_some(stored))
    }

    pub fn decode(id: u32, stored: &[u8]) -> Result<Self> {
        Self::read(id, stored).map_err(|error| match error.kind() {
            ErrorKind::Damaged => {
                Error::new(ErrorKind::DamagedDictionary, format!("the entries of dictionary {id} are not valid"))
            }
            _ => error,
        })
    }

    fn read(id: u32, stored: &[u8]) -> Result<Self> {
        let invalid = || Error::damaged("its dictionary is not valid");
        let Some((&VERSION, mut block)) = stored.split_first() else { return Err(invalid()) };
        let length = varint::take(&mut block)?;
        if length > MAX_RAW || stored.len() > MAX_STORED {
            return Err(invalid());
        }
        let entries = decompress(block.into(), length)?;
        let mut this = Self {
            id,
            checksum: (xxhash_rust::xxh3::xxh3_64(&entries) as u32).to_le_bytes(),
            by_id: Dictionary::decode(&entries, None)?,
            by_content: Interner::default(),
            by_local: HashMap::default(),
            has_default_namespace: false,
        };
        let mut rest = &*entries;
        while !rest.is_empty() {
            let entry = Entry::take(&mut rest)?;
            let id = this.by_content.intern(entry)?;
            match entry {
                Entry::Name { local, .. } => this.by_local.entry(local.into()).or_default().push(id),
                Entry::Binding { prefix: [], uri: [_, ..] } => this.has_default_namespace = true,
                _ => {}
            }
        }
        // They differ if an entry is there twice.
        if this.by_content.bytes == *entries { Ok(this) } else { Err(invalid()) }
    }

    pub fn id(&self) -> u32 {
        self.id
    }

    pub(super) fn counts(&self) -> Counts {
        self.by_content.counts
    }

    /// The names, as documents write them, commonest first.
    pub fn names(&self) -> impl Iterator<Item = Result<String>> {
        (0..self.counts().names).map(|id| Ok(self.by_id.name(id)?.qualified()))
    }

    /// The most that [`Self::of_value`] reads.
    pub const HEADER_LEN: usize = 10;

    /// The dictionary of the value that starts with `bytes`.
    pub fn of_value(mut bytes: &[u8]) -> Result<Option<Rc<Self>>> {
        take_header(&mut bytes).map(|(_, shared)| shared)
    }
}

#[inline]
pub(super) fn put_header(out: &mut Vec<u8>, layout: u8, shared: Option<&Shared>) {
    let Some(shared) = shared else { return out.push(layout) };
    out.push(layout | SHARED);
    varint::put(out, shared.id as usize);
    out.extend_from_slice(&shared.checksum);
}

/// A value's layout and its dictionary.
#[inline(always)]
pub(super) fn take_header(bytes: &mut &[u8]) -> Result<(u8, Option<Rc<Shared>>)> {
    let &header = bytes.split_off_first().ok_or_else(|| Error::damaged("its header is not valid"))?;
    if header >> 2 != VERSION {
        return Err(unknown_version(header >> 2));
    }
    if header & SHARED == 0 {
        return Ok((header, None));
    }
    let (id, checksum) = (varint::take(bytes)? as u32, varint::take_bytes(bytes, 4)?);
    match FINDER.get().map_or(Ok(None), |find| find(id))? {
        Some(shared) if shared.checksum == checksum => Ok((header ^ SHARED, Some(shared))),
        other => Err(missing(id, other.is_some())),
    }
}

#[cold]
fn unknown_version(version: u8) -> Error {
    let cause = format!("the value has format version {version}, and this release reads {VERSION}");
    Error::new(ErrorKind::UnknownVersion, cause).with_hint("Upgrade the xmlb extension.")
}

#[cold]
fn missing(id: u32, replaced: bool) -> Error {
    let cause = if replaced { "another dictionary has its ID now" } else { "it does not exist" };
    Error::new(ErrorKind::MissingDictionary(id), format!("the value was written with dictionary {id}, but {cause}"))
        .with_hint("Unless its training was rolled back, restore its row of \"_xmlb_dictionaries\" from a backup.")
}
