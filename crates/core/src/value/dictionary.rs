//! The dictionary region: a list of entries of three sorts, each numbered from 0.
//!
//! An entry starts with its text's length times four plus a tag, then the text.
//! A name in a namespace goes on with the ID of an earlier binding; a binding,
//! whose text is its prefix, goes on with the length and text of its URI.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;

use super::varint;
use crate::xml::Name;
use crate::{Error, Result, limits};

const NAME: usize = 0;
const BOUND_NAME: usize = 1;
const BINDING: usize = 2;
const SPACE: usize = 3;

pub enum Entry<'a> {
    Name { local: &'a [u8], binding: Option<usize> },
    Binding { prefix: &'a [u8], uri: &'a [u8] },
    Space(&'a [u8]),
}

impl<'a> Entry<'a> {
    #[inline(always)]
    pub fn take(bytes: &mut &'a [u8]) -> Result<Self> {
        let head = varint::take(bytes)?;
        let text = varint::take_bytes(bytes, head >> 2)?;
        Ok(match head & 3 {
            NAME => Self::Name { local: text, binding: None },
            BOUND_NAME => Self::Name { local: text, binding: Some(varint::take(bytes)?) },
            BINDING => {
                let length = varint::take(bytes)?;
                Self::Binding { prefix: text, uri: varint::take_bytes(bytes, length)? }
            }
            _ => Self::Space(text),
        })
    }
}

pub fn unknown_id() -> Error {
    Error::damaged("an ID is not in the dictionary")
}

/// The region decoded for look-up by ID.
#[derive(Default)]
pub struct Dictionary {
    text: String,
    /// Prefix, local name and URI.
    names: Vec<[Range<usize>; 3]>,
    bindings: Vec<[Range<usize>; 2]>,
    spaces: Vec<Range<usize>>,
}

impl Dictionary {
    pub fn decode(mut bytes: &[u8]) -> Result<Self> {
        let mut this = Self::default();
        this.text.try_reserve(bytes.len())?;
        let mut keep = |bytes: &[u8]| {
            let start = this.text.len();
            this.text.push_str(super::document::utf8(bytes)?);
            Ok::<_, Error>(start..this.text.len())
        };
        while !bytes.is_empty() {
            match Entry::take(&mut bytes)? {
                Entry::Name { local, binding } => {
                    let [prefix, uri] = match binding {
                        Some(id) => this.bindings.get(id).ok_or_else(unknown_id)?.clone(),
                        None => [0..0, 0..0],
                    };
                    limits::push(&mut this.names, [prefix, keep(local)?, uri])?;
                }
                Entry::Binding { prefix, uri } => limits::push(&mut this.bindings, [keep(prefix)?, keep(uri)?])?,
                Entry::Space(run) => limits::push(&mut this.spaces, keep(run)?)?,
            }
        }
        Ok(this)
    }

    #[inline]
    pub fn name(&self, id: u32) -> Result<Name<'_>> {
        let [prefix, local, uri] = self.names.get(id as usize).ok_or_else(unknown_id)?.clone();
        Ok(Name { prefix: &self.text[prefix], local: &self.text[local], uri: &self.text[uri] })
    }

    pub fn has_bindings(&self) -> bool {
        !self.bindings.is_empty()
    }

    /// The prefix and the URI.
    pub fn binding(&self, id: u32) -> Result<(&str, &str)> {
        let [prefix, uri] = self.bindings.get(id as usize).ok_or_else(unknown_id)?.clone();
        Ok((&self.text[prefix], &self.text[uri]))
    }

    #[inline]
    pub fn space(&self, id: u32) -> Result<&str> {
        Ok(&self.text[self.spaces.get(id as usize).ok_or_else(unknown_id)?.clone()])
    }

    /// No token prints as more bytes than this, apart from its text.
    pub fn widest_token(&self) -> usize {
        let names = self.names.iter().map(|[prefix, local, _]| 2 * (prefix.len() + local.len()));
        let bindings = self.bindings.iter().map(|[prefix, uri]| prefix.len() + 6 * uri.len());
        let spaces = self.spaces.iter().map(|run| 5 * run.len());
        16 + names.chain(bindings).chain(spaces).max().unwrap_or(0)
    }
}

/// Writes the region, giving each distinct entry one ID.
#[derive(Default)]
pub struct Interner {
    pub bytes: Vec<u8>,
    /// Where each entry lies in `bytes`, and its ID.
    entries: HashTable<(Range<u32>, u32)>,
    hasher: foldhash::fast::RandomState,
    counts: [u32; 4],
}

impl Interner {
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.entries.clear();
        self.counts = [0; 4];
    }

    #[inline]
    pub fn name(&mut self, name: Name) -> Result<u32> {
        let binding = if name.uri.is_empty() { None } else { Some(self.binding(name.prefix, name.uri)?) };
        let start = self.begin(name.local.as_bytes(), if binding.is_some() { BOUND_NAME } else { NAME })?;
        if let Some(id) = binding {
            varint::put(&mut self.bytes, id as usize);
        }
        self.intern(start, NAME)
    }

    pub fn binding(&mut self, prefix: &str, uri: &str) -> Result<u32> {
        let start = self.begin(prefix.as_bytes(), BINDING)?;
        varint::put(&mut self.bytes, uri.len());
        limits::extend(&mut self.bytes, uri.as_bytes())?;
        self.intern(start, BINDING)
    }

    pub fn space(&mut self, run: &[u8]) -> Result<u32> {
        let start = self.begin(run, SPACE)?;
        self.intern(start, SPACE)
    }

    #[inline]
    fn begin(&mut self, text: &[u8], tag: usize) -> Result<usize> {
        let start = self.bytes.len();
        varint::put(&mut self.bytes, text.len() << 2 | tag);
        limits::extend(&mut self.bytes, text).map(|()| start)
    }

    /// Keeps the entry written from `start`, unless it is there already.
    #[inline]
    fn intern(&mut self, start: usize, sort: usize) -> Result<u32> {
        let entry = |range: &Range<u32>| &self.bytes[range.start as usize..range.end as usize];
        let new = start as u32..self.bytes.len() as u32;
        let hash = self.hasher.hash_one(entry(&new));
        if let Some(&(_, id)) = self.entries.find(hash, |(old, _)| entry(old) == entry(&new)) {
            self.bytes.truncate(start);
            return Ok(id);
        }
        let rehash = |(range, _): &(Range<u32>, u32)| self.hasher.hash_one(entry(range));
        self.entries.try_reserve(1, rehash).map_err(|_| limits::too_big("the dictionary"))?;
        self.entries.insert_unique(hash, (new, self.counts[sort]), rehash);
        self.counts[sort] += 1;
        Ok(self.counts[sort] - 1)
    }
}
