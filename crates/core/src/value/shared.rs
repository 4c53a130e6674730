//! A dictionary that many values share.
//!
//! ```text
//! version 1:   1 | length of the entries | the entries, as one block
//! version 2:   2 | number of further rows | their checksum | length of the entries | the entries, as one block
//! those rows:  length of the primer of nodes | that primer | the primer of texts
//! in a value:  ID | checksum of all that
//! ```
//!
//! The ID alone would do if it always meant the same names. But a variable can outlive the rolled-back
//! subtransaction that made its dictionary, and the ID can then be used again.

use std::borrow::Cow;
use std::cell::Cell;
use std::rc::Rc;
use std::sync::OnceLock;

use foldhash::HashMap;
use smallvec::SmallVec;
use xmlb_model::compress::{Method, Primer, compress, decompress};
use xmlb_model::{Error, ErrorKind, Result, varint};

use super::dictionary::{Counts, Dictionary, Entry};
use super::interner::Interner;
use super::spellings::Spellings;
use super::token;

/// The format versions of a stored dictionary. Values have a version of their own.
const NAMES_ONLY: u8 = 1;
const WITH_PRIMERS: u8 = 2;
/// A row of this size fits in one page of a table, so reading it needs no TOAST table.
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
    /// The names with each local part, by rising ID.
    pub(super) by_local: HashMap<Box<[u8]>, SmallVec<[SharedName; 2]>>,
    /// The prefix and the URI of each binding.
    pub(super) bindings: Vec<[Box<[u8]>; 2]>,
    pub(super) has_xml_prefix: bool,
    pub(super) widest_token: usize,
    /// The printer keeps these here between values.
    pub(super) spellings: Cell<Option<Box<Spellings>>>,
    primers: Option<Primers>,
}

pub(super) struct SharedName {
    pub id: u32,
    pub binding: Option<u32>,
}

/// What the blocks of values are compressed with. That of the texts serves a value's own dictionary too.
pub(super) struct Primers {
    pub nodes: Primer,
    pub texts: Primer,
}

/// The first row of a stored dictionary, taken apart.
struct FirstRow<'a> {
    further_rows: usize,
    /// Of the further rows, joined.
    checksum: Option<&'a [u8]>,
    entries_len: usize,
    block: &'a [u8],
}

impl<'a> FirstRow<'a> {
    fn read(mut row: &'a [u8]) -> Result<Self> {
        let (further_rows, checksum) = match *varint::take_bytes(&mut row, 1)? {
            [NAMES_ONLY] => (0, None),
            [WITH_PRIMERS] => (varint::take_bytes(&mut row, 1)?[0].into(), Some(varint::take_bytes(&mut row, 4)?)),
            _ => return Err(invalid()),
        };
        if row.len() >= MAX_STORED {
            return Err(invalid());
        }
        let entries_len = varint::take(&mut row)?;
        if entries_len > MAX_RAW {
            Err(invalid())
        } else {
            Ok(Self { further_rows, checksum, entries_len, block: row })
        }
    }
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    (xxhash_rust::xxh3::xxh3_64(bytes) as u32).to_le_bytes()
}

fn invalid() -> Error {
    Error::damaged("its dictionary is not valid")
}

/// Says which dictionary the damage is in.
fn blame(id: u32, error: Error) -> Error {
    match error.kind() {
        ErrorKind::Damaged => {
            Error::new(ErrorKind::DamagedDictionary, format!("the entries of dictionary {id} are not valid"))
        }
        _ => error,
    }
}

impl SharedDictionary {
    /// Installs the function that opening a value asks for its dictionary.
    pub fn set_finder(finder: Finder) {
        FINDER.get_or_init(|| finder);
    }

    /// The only row of a dictionary that has nothing but `entries`.
    pub(super) fn encode(entries: &[u8]) -> Result<Vec<u8>> {
        let mut row = vec![NAMES_ONLY];
        varint::put(&mut row, entries.len());
        row.extend_from_slice(&compress(entries, Method::Thorough)?);
        Ok(row)
    }

    pub(super) fn has_room_for(entries: &[u8]) -> Result<bool> {
        Ok(entries.len() <= MAX_RAW && Self::encode(entries)?.len() <= MAX_STORED)
    }

    /// The rows of a dictionary with these stored primers. They are not compressed, so anyone can check what they hold.
    pub(super) fn encode_with_primers(entries: &[u8], nodes: &[u8], texts: &[u8]) -> Result<Vec<Vec<u8>>> {
        let mut primers = Vec::new();
        varint::put(&mut primers, nodes.len());
        primers.extend([nodes, texts].concat());
        let further = primers.chunks(MAX_STORED);
        let count = u8::try_from(further.len()).expect("training bounds the primers");
        let first = [&[WITH_PRIMERS, count][..], &checksum(&primers), &Self::encode(entries)?[1..]].concat();
        Ok([first].into_iter().chain(further.map(Vec::from)).collect())
    }

    /// How many rows dictionary `id` has, given its first.
    pub fn row_count(id: u32, first_row: &[u8]) -> Result<usize> {
        FirstRow::read(first_row).map(|first| 1 + first.further_rows).map_err(|error| blame(id, error))
    }

    /// The names in a first row, as documents write them, commonest first.
    pub fn names(id: u32, first_row: &[u8]) -> Result<Vec<String>> {
        let read = || {
            let this = Self::of_first_row(id, &FirstRow::read(first_row)?)?;
            (0..this.counts().names).map(|id| Ok(this.by_id.name(id)?.qualified())).collect::<Result<_>>()
        };
        read().map_err(|error| blame(id, error))
    }

    pub fn decode(id: u32, rows: &[impl AsRef<[u8]>]) -> Result<Self> {
        let rows: Vec<&[u8]> = rows.iter().map(AsRef::as_ref).collect();
        Self::read(id, &rows).map_err(|error| blame(id, error))
    }

    fn read(id: u32, rows: &[&[u8]]) -> Result<Self> {
        let (first, further) = rows.split_first().ok_or_else(invalid)?;
        let first = FirstRow::read(first)?;
        let mut this = Self::of_first_row(id, &first)?;
        let Some(expected) = first.checksum else { return Ok(this) };
        let joined = further.concat();
        if further.len() != first.further_rows || checksum(&joined) != expected {
            return Err(invalid());
        }
        let mut primers = &*joined;
        let nodes_len = varint::take(&mut primers)?;
        let nodes = Primer::decode(varint::take_bytes(&mut primers, nodes_len)?)?;
        this.primers = Some(Primers { nodes, texts: Primer::decode(primers)? });
        this.checksum = checksum(&[&this.checksum, expected].concat());
        Ok(this)
    }

    fn of_first_row(id: u32, first: &FirstRow) -> Result<Self> {
        Self::of_entries(id, &decompress(first.block.into(), first.entries_len, None)?)
    }

    pub(super) fn of_entries(id: u32, entries: &[u8]) -> Result<Self> {
        let by_id = Dictionary::decode(entries, None)?;
        let mut this = Self {
            id,
            checksum: checksum(entries),
            widest_token: by_id.widest_token(),
            by_id,
            by_content: Interner::default(),
            by_local: HashMap::default(),
            bindings: Vec::new(),
            has_xml_prefix: false,
            spellings: Cell::new(None),
            primers: None,
        };
        let mut rest = entries;
        while !rest.is_empty() {
            let entry = Entry::take(&mut rest)?;
            let id = this.by_content.intern(entry)?;
            match entry {
                Entry::Name { local, binding } => {
                    let name = SharedName { id, binding: binding.map(|id| id as u32) };
                    this.by_local.entry(local.into()).or_default().push(name);
                }
                Entry::Binding { prefix, uri } => {
                    this.has_xml_prefix |= prefix == b"xml";
                    this.bindings.push([prefix.into(), uri.into()]);
                }
                Entry::Space(_) => {}
            }
        }
        // The interner drops duplicates, so the bytes differ if an entry is there twice.
        if this.by_content.bytes == entries { Ok(this) } else { Err(invalid()) }
    }

    pub fn id(&self) -> u32 {
        self.id
    }

    pub(super) fn counts(&self) -> Counts {
        self.by_content.counts
    }

    /// A primer can make a document that is unlike its sample larger. This says that it has not, where that is quick
    /// to see: the primers have much of the document, or its shared names would take half as much as the value does.
    pub(super) fn is_sure_to_help(&self, nodes: &[u8], texts: &[u8], value_len: usize) -> bool {
        /// A larger document can repeat itself so much that long blocks do better than any primer.
        const LARGEST_TRUSTED: usize = 64 * 1024;
        let Some(primers) = &self.primers else { return true };
        if nodes.len() + texts.len() > LARGEST_TRUSTED {
            return false;
        }
        primers.nodes.knows(nodes) && primers.texts.knows(texts)
            // Names compress to about half.
            || self.bytes_of_names_in(nodes) >= value_len
    }

    fn bytes_of_names_in(&self, mut nodes: &[u8]) -> usize {
        let mut is_counted = vec![false; self.counts().names as usize];
        let mut bytes = 0;
        while !nodes.is_empty() {
            let token = token::read_evenly(nodes);
            nodes = &nodes[token.len..];
            if matches!(token.class, token::OPEN | token::LEAF | token::ATTRIBUTE)
                && is_counted.get_mut(token.id as usize).is_some_and(|counted| !std::mem::replace(counted, true))
            {
                bytes += self.by_id.name(token.id).map_or(0, |name| name.local.len());
            }
        }
        bytes
    }

    pub(super) fn primers(&self) -> Option<&Primers> {
        self.primers.as_ref()
    }

    pub fn knows_text(&self) -> bool {
        self.primers.is_some()
    }

    /// If the dictionary knows text: its namespaces, and then each distinct piece of text, the most useful first.
    pub fn texts(&self) -> impl Iterator<Item = Cow<'_, str>> {
        let content = self.primers.as_ref().map_or(&[][..], |primers| primers.texts.content());
        let bindings = (0..self.counts().bindings).filter(|_| self.knows_text());
        let namespaces = bindings.filter_map(|id| Some(self.by_id.binding(id).ok()?.1.as_bytes()));
        let mut seen = foldhash::HashSet::default();
        let pieces = namespaces.chain(content.rsplit(|&byte| byte == 0));
        pieces.filter(move |&text| !text.is_empty() && seen.insert(text)).map(String::from_utf8_lossy)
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
        .with_hint("Unless its training was rolled back, restore its rows of \"_xmlb_dictionaries\" from a backup.")
}
