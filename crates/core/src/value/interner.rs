//! Writes a dictionary region, giving each distinct entry one ID.

use std::hash::{BuildHasher, Hasher};
use std::rc::Rc;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use xmlb_model::xml::Name;
use xmlb_model::{Result, fallible};

use super::SharedDictionary;
use super::dictionary::{Counts, Entry};

#[derive(Default)]
pub struct Interner {
    pub bytes: Vec<u8>,
    /// Entries that the shared dictionary has are not written to `bytes`.
    pub shared: Option<Rc<SharedDictionary>>,
    pub counts: Counts,
    entries: HashTable<Slot>,
    hasher: RandomState,
}

#[derive(Clone, Copy)]
struct Slot {
    /// Where the entry starts in `bytes`.
    start: u32,
    id: u32,
}

impl Interner {
    pub fn restart(&mut self, shared: Option<Rc<SharedDictionary>>) {
        self.bytes.clear();
        self.entries.clear();
        self.counts = shared.as_deref().map(SharedDictionary::counts).unwrap_or_default();
        self.shared = shared;
    }

    #[inline]
    pub fn name(&mut self, name: Name) -> Result<u32> {
        let binding = if name.uri.is_empty() { None } else { Some(self.binding(name.prefix, name.uri)? as usize) };
        self.intern(Entry::Name { local: name.local.as_bytes(), binding })
    }

    pub fn binding(&mut self, prefix: &str, uri: &str) -> Result<u32> {
        self.intern(Entry::Binding { prefix: prefix.as_bytes(), uri: uri.as_bytes() })
    }

    pub fn space(&mut self, run: &[u8]) -> Result<u32> {
        self.intern(Entry::Space(run))
    }

    /// Searches only this region's own entries.
    #[inline(always)]
    pub fn find(&self, entry: Entry) -> Option<u32> {
        self.find_hashed(entry, hash(&self.hasher, entry))
    }

    #[inline(always)]
    fn find_hashed(&self, entry: Entry, hash: u64) -> Option<u32> {
        // `HashTable::find` would not inline the comparison.
        for slot in self.entries.iter_hash(hash) {
            if entry_at(&self.bytes, slot.start) == entry {
                return Some(slot.id);
            }
        }
        None
    }

    #[inline(always)]
    pub fn intern(&mut self, entry: Entry) -> Result<u32> {
        if let Some(id) = self.shared.as_ref().and_then(|shared| shared.by_content.find(entry)) {
            return Ok(id);
        }
        let hashed = hash(&self.hasher, entry);
        if let Some(id) = self.find_hashed(entry, hashed) {
            return Ok(id);
        }
        let start = self.bytes.len() as u32;
        entry.put(&mut self.bytes)?;
        let count = match entry {
            Entry::Name { .. } => &mut self.counts.names,
            Entry::Binding { .. } => &mut self.counts.bindings,
            Entry::Space(_) => &mut self.counts.spaces,
        };
        let rehash = |slot: &Slot| hash(&self.hasher, entry_at(&self.bytes, slot.start));
        fallible::reserve(|| self.entries.try_reserve(1, rehash))?;
        self.entries.insert_unique(hashed, Slot { start, id: *count }, rehash);
        *count += 1;
        Ok(*count - 1)
    }
}

#[inline(always)]
fn entry_at(bytes: &[u8], start: u32) -> Entry<'_> {
    Entry::take(&mut &bytes[start as usize..]).expect("the interner wrote it")
}

#[inline(always)]
fn hash(state: &RandomState, entry: Entry) -> u64 {
    let mut hasher = state.build_hasher();
    match entry {
        Entry::Name { local: text, binding: None } | Entry::Space(text) => hasher.write(text),
        Entry::Name { local, binding: Some(id) } => {
            hasher.write(local);
            hasher.write_usize(id);
        }
        Entry::Binding { prefix, uri } => {
            hasher.write(prefix);
            hasher.write(uri);
        }
    }
    hasher.finish()
}
