//! Finds the names of a value's own dictionary region by their local part, without decoding the region each time.

use xmlb_model::{Result, fallible};

use super::dictionary::{self, Entry};

#[derive(Default)]
pub struct NameIndex {
    /// A hash of each name's local part, in the order of the IDs.
    tags: Vec<u8>,
    /// Where each entry starts in the region.
    names: Vec<u32>,
    bindings: Vec<u32>,
}

#[inline(always)]
fn tag(local: &[u8]) -> u8 {
    (local.len() as u8).wrapping_mul(8).wrapping_add(local.first().copied().unwrap_or(0))
}

impl NameIndex {
    pub fn of(region: &[u8]) -> Result<Self> {
        let mut index = Self::default();
        let likely = region.len().min(1 << 16) / 8;
        index.tags.reserve(likely);
        index.names.reserve(likely);
        let mut rest = region;
        while !rest.is_empty() {
            let start = (region.len() - rest.len()) as u32;
            match Entry::take(&mut rest)? {
                Entry::Name { local, .. } => {
                    fallible::push(&mut index.tags, tag(local))?;
                    fallible::push(&mut index.names, start)?;
                }
                Entry::Binding { .. } => fallible::push(&mut index.bindings, start)?,
                Entry::Space(_) => {}
            }
        }
        Ok(index)
    }

    /// The place among the region's names, and the entry, of each name that may have this local part.
    #[inline]
    pub fn candidates<'a>(&self, region: &'a [u8], local: &[u8]) -> impl Iterator<Item = Result<(usize, Entry<'a>)>> {
        memchr::memchr_iter(tag(local), &self.tags)
            .map(move |place| Ok((place, Entry::take(&mut &region[self.names[place] as usize..])?)))
    }

    /// The entry at this place among the region's bindings.
    #[inline]
    pub fn binding<'a>(&self, region: &'a [u8], place: usize) -> Result<Entry<'a>> {
        Entry::take(&mut &region[*self.bindings.get(place).ok_or_else(dictionary::unknown_id)? as usize..])
    }
}
