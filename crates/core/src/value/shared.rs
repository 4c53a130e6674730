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
use xmlb_model::compress::{compress, decompress};
use xmlb_model::{Error, ErrorKind, Result, varint};

use super::dictionary::{Counts, Dictionary, Entry};
use super::interner::Interner;

/// The format version of a stored dictionary. Values have a version of their own.
const VERSION: u8 = 1;
/// A dictionary of this size fits in one page of a table, so reading it needs no TOAST table.
const MAX_STORED: usize = 8000;
const MAX_RAW: usize = 64 * 1024;

/// Finds dictionary `id`, if there is one.
pub type Finder = fn(id: u32) -> Result<Option<Rc<SharedDictionary>>>;

static FINDER: OnceLock<Finder> = OnceLock::new();

pub struct SharedDictionary {
    id: u32,
    pub(super) checksum: [u8; 4],
    pub(super) by_id: Dictionary,
    pub(super) by_content: Interner,
    /// The rising IDs of the names with each local part.
    pub(super) by_local: HashMap<Box<[u8]>, SmallVec<[u32; 4]>>,
    pub(super) has_default_namespace: bool,
}

impl SharedDictionary {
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
        // The interner drops duplicates, so the bytes differ if an entry is there twice.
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

    /// The dictionary that a value's header names.
    #[inline(always)]
    pub(super) fn find(id: u32, checksum: &[u8]) -> Result<Rc<Self>> {
        match FINDER.get().map_or(Ok(None), |find| find(id))? {
            Some(shared) if shared.checksum == checksum => Ok(shared),
            other => Err(missing(id, other.is_some())),
        }
    }
}

#[cold]
fn missing(id: u32, replaced: bool) -> Error {
    let cause = if replaced { "another dictionary has its ID now" } else { "it does not exist" };
    Error::new(ErrorKind::MissingDictionary(id), format!("the value was written with dictionary {id}, but {cause}"))
        .with_hint("Unless its training was rolled back, restore its row of \"_xmlb_dictionaries\" from a backup.")
}
