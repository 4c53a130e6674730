//! The bytes of a key. Indexes store them, so nothing here may change.
//!
//! ```text
//! name (3) | tag (1) | value (0 to 35) | parent (1) | path (2)
//! ```
//!
//! Keys sort as bytes. The name comes first and the way to it last, so that `//b = 'x'` reads a few neighbouring
//! keys, `/a/b = 'x'` reads exactly one, and the values under one name are in order.

use smallvec::SmallVec;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

pub type Key = SmallVec<[u8; 64]>;
/// The middle of a key: the tag and the value. No fact is a prefix of another.
pub(super) type Fact = SmallVec<[u8; 36]>;

pub(super) const EXISTS: u8 = 0;
/// The node has a sibling of the same local name, or several texts that are not blank.
pub(super) const REPEATS: u8 = 1;
pub(super) const NUMBER: u8 = 2;
pub(super) const STRING: u8 = 3;
/// An element's string value spans several text nodes. Only its length is kept: the value of every ancestor would be
/// quadratic work, and a unique key that nobody looks for.
pub(super) const PIECES: u8 = 4;
/// An element's string value spans several text nodes, and may be a number, as in `<a>1<b>2</b></a>`.
pub(super) const PIECES_OF_NUMBER: u8 = 5;
/// The only key of a document that has too many keys. Every search finds it.
pub(super) const OVERFLOW: [u8; 7] = [0, 0, 0, 6, 0, 0, 0];

/// How much of a string is kept in order.
pub(super) const PREFIX_LEN: usize = 30;
/// A float holds any integer of so many digits exactly.
pub(super) const EXACT_DIGITS: usize = 15;
/// In the first byte of a name.
pub(super) const ATTRIBUTE_BIT: u8 = 0x80;

/// The hash of a local name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NameHash(u64);

impl NameHash {
    pub const DOCUMENT: Self = Self(0);

    pub fn new(local: &str, attribute: bool) -> Self {
        Self(xxh3_64(local.as_bytes()) >> 1 | u64::from(attribute) << 63)
    }

    pub fn as_name(self) -> [u8; 3] {
        let [first, second, third, ..] = self.0.to_be_bytes();
        [first, second, third]
    }

    pub fn as_parent(self) -> u8 {
        self.0 as u8
    }
}

/// The hash of the local names from the root down to a node.
#[derive(Clone, Copy)]
pub(super) struct PathHash(u64);

impl PathHash {
    pub const DOCUMENT: Self = Self(0);

    pub fn child(self, name: NameHash) -> Self {
        Self(xxh3_64_with_seed(&name.0.to_be_bytes(), self.0))
    }

    pub fn bytes(self) -> [u8; 2] {
        (self.0 as u16).to_be_bytes()
    }
}

/// The two ends of a key, which say where in a document its fact holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Site {
    pub name: [u8; 3],
    pub parent: u8,
    pub path: [u8; 2],
}

impl Site {
    pub fn key(self, fact: &[u8]) -> Key {
        let mut key = Key::from_slice(&self.name);
        key.extend_from_slice(fact);
        key.extend_from_slice(&[self.parent, self.path[0], self.path[1]]);
        key
    }

    pub fn split(key: &[u8]) -> Option<(Self, &[u8])> {
        let (&name, rest) = key.split_first_chunk()?;
        let (fact, &[parent, high, low]) = rest.split_last_chunk()?;
        Some((Self { name, parent, path: [high, low] }, fact))
    }
}

/// The bytes sort as the numbers do. 0 and -0 give the same fact.
pub(super) fn number(value: f64) -> Fact {
    let bits = (value + 0.0).to_bits();
    let ordered = if bits >> 63 == 0 { bits | 1 << 63 } else { !bits };
    [NUMBER].into_iter().chain(ordered.to_be_bytes()).collect()
}

pub(super) fn number_in(fact: &[u8]) -> Option<f64> {
    let ordered = u64::from_be_bytes(fact.strip_prefix(&[NUMBER])?.try_into().ok()?);
    Some(f64::from_bits(if ordered >> 63 == 1 { ordered ^ 1 << 63 } else { !ordered }))
}

/// The common prefix of the facts of all strings that start with `text`.
pub(super) fn string_prefix(text: &str) -> Fact {
    let mut fact = Fact::from_slice(&[STRING]);
    fact.extend_from_slice(&text.as_bytes()[..text.len().min(PREFIX_LEN)]);
    fact
}

/// A plain integer is stored only as a number, which saves a key.
pub(super) fn string(text: &str) -> Fact {
    if let Some(value) = plain_integer(text) {
        return number(value as f64);
    }
    let mut fact = string_prefix(text);
    // The terminator is 0, or 1 if the string was cut short. XML text has neither byte.
    fact.push((text.len() > PREFIX_LEN).into());
    if text.len() > PREFIX_LEN {
        fact.extend_from_slice(&(xxh3_64(text.as_bytes()) as u32).to_be_bytes());
    }
    fact
}

/// The value of digits with no sign and no leading zero.
pub(super) fn plain_integer(text: &str) -> Option<u64> {
    let plain = text.len() <= EXACT_DIGITS && (text == "0" || text.starts_with(|c| matches!(c, '1'..='9')));
    plain.then(|| text.parse().ok())?
}

pub(super) fn pieces(length: usize) -> Fact {
    Fact::from_slice(&[PIECES, length.try_into().unwrap_or(u8::MAX)])
}
