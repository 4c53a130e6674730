//! A map. A changed copy shares most of its memory with the original.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use foldhash::fast::RandomState;
use rpds::HashTrieMap;
use xmlb_model::atomic::{Atomic, Decimal};
use xmlb_model::{Result, fallible};

use super::{Item, Sequence, nesting_around};

#[derive(Clone)]
pub struct Map<'t>(Rc<Contents<'t>>);

#[derive(Clone)]
struct Contents<'t> {
    entries: HashTrieMap<SameKey, Entry<'t>, archery::RcK, RandomState>,
    /// How many keys have ever been added.
    added: u64,
    nesting: u32,
}

#[derive(Clone)]
struct Entry<'t> {
    /// Keys are listed in the order in which they were added.
    place: u64,
    value: Sequence<'t>,
}

/// A value with the equality of a map's keys. Unlike `eq`, that rounds no number and assumes no time zone.
#[derive(Clone)]
pub struct SameKey(pub Atomic);

impl PartialEq for SameKey {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Atomic::DateTime(left, _), Atomic::DateTime(right, _)) if left.zone.is_some() != right.zone.is_some() => {
                false
            }
            (binary @ (Atomic::Float(_) | Atomic::Double(_)), other)
            | (other, binary @ (Atomic::Float(_) | Atomic::Double(_))) => {
                let value = binary.as_double().unwrap_or_default();
                match other {
                    Atomic::Integer(whole, _) => value == *whole as f64 && value as i128 == *whole,
                    Atomic::Decimal(exact) => Decimal::from_f64_retain(value) == Some(*exact),
                    _ => other.as_double() == Some(value) || other.is_nan() && value.is_nan(),
                }
            }
            (left, right) => left.relation(right).is_equal(),
        }
    }
}

impl Eq for SameKey {}

impl Hash for SameKey {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash_for_equality(state);
    }
}

impl Default for Map<'_> {
    fn default() -> Self {
        Self(Rc::new(Contents {
            entries: HashTrieMap::new_with_hasher_and_ptr_kind(RandomState::default()),
            added: 0,
            nesting: 1,
        }))
    }
}

impl<'t> Map<'t> {
    pub fn len(&self) -> usize {
        self.0.entries.size()
    }

    pub fn is_empty(&self) -> bool {
        self.0.entries.is_empty()
    }

    pub fn get(&self, key: &Atomic) -> Option<&Sequence<'t>> {
        self.0.entries.get(&SameKey(key.clone())).map(|entry| &entry.value)
    }

    /// The value of a key that is a string.
    pub fn field(&self, name: &str) -> Option<&Sequence<'t>> {
        self.get(&Atomic::String(name.into(), xmlb_model::atomic::Type::String))
    }

    /// Replaces any entry with the same key, which keeps its place.
    pub fn put(&mut self, key: Atomic, value: Sequence<'t>) -> Result<()> {
        let nesting = nesting_around(value.nesting())?;
        let contents = Rc::make_mut(&mut self.0);
        let key = SameKey(key);
        let place = contents.entries.get(&key).map_or(contents.added, |old| old.place);
        contents.entries.insert_mut(key, Entry { place, value });
        contents.added += 1;
        contents.nesting = contents.nesting.max(nesting);
        Ok(())
    }

    pub fn remove(&mut self, key: &Atomic) {
        Rc::make_mut(&mut self.0).entries.remove_mut(&SameKey(key.clone()));
    }

    /// In the order in which the keys were added.
    pub fn entries(&self) -> Result<impl Iterator<Item = (&Atomic, &Sequence<'t>)>> {
        fallible::check_room_if_large(16 * self.len())?;
        let mut entries: Vec<_> = self.0.entries.iter().collect();
        entries.sort_unstable_by_key(|(_, entry)| entry.place);
        Ok(entries.into_iter().map(|(key, entry)| (&key.0, &entry.value)))
    }

    pub(super) fn nesting(&self) -> u32 {
        self.0.nesting
    }
}

impl<'t> From<Map<'t>> for Item<'t> {
    fn from(map: Map<'t>) -> Self {
        Self::Map(map)
    }
}
