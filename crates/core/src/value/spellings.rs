//! A dictionary region as markup, in slots of one size that the printer copies whole.

use xmlb_model::Result;

use super::dictionary::{self, Entry};

pub const SLOT: usize = 64;
/// A slot is up to 32 times as large as its entry, so this bounds their memory.
const LARGEST_REGION: usize = 64 * 1024;

/// The last byte is the length of the text.
#[derive(Clone, Copy)]
pub struct Slot(pub [u8; SLOT]);

impl Slot {
    const EMPTY: Self = Self([0; SLOT]);

    #[inline(always)]
    pub fn len(&self) -> usize {
        usize::from(self.0[SLOT - 1]) % SLOT
    }

    /// `None` if the text does not fit.
    #[inline(always)]
    fn append(&mut self, text: &[u8]) -> Option<()> {
        let start = self.len();
        self.0[..SLOT - 1].get_mut(start..start + text.len())?.copy_from_slice(text);
        self.0[SLOT - 1] += text.len() as u8;
        Some(())
    }
}

#[derive(Default)]
pub struct Spellings {
    /// With their prefixes.
    names: Vec<Slot>,
    /// Empty for a run that is too long, or that needs an escape.
    spaces: Vec<Slot>,
    /// For each binding, its prefix with the colon, and where its entry starts in the region.
    bindings: Vec<(Slot, usize)>,
}

/// A value's own spellings, whose IDs follow those of its shared dictionary.
#[derive(Clone, Copy)]
pub struct Layers<'a> {
    pub shared: &'a Spellings,
    pub own: &'a Spellings,
}

impl Spellings {
    pub const EMPTY: &'static Self = &Self { names: Vec::new(), spaces: Vec::new(), bindings: Vec::new() };

    /// Replaces what this holds with the entries of `region`. False if there are too many, or a name is too long.
    pub fn fill(&mut self, region: &[u8], shared: &Self) -> Result<bool> {
        self.names.clear();
        self.spaces.clear();
        self.bindings.clear();
        let mut rest = region;
        while !rest.is_empty() && region.len() <= LARGEST_REGION {
            let start = region.len() - rest.len();
            let fits = match Entry::take(&mut rest)? {
                Entry::Name { local, binding } => {
                    let prefix = match binding {
                        Some(id) => layered(&shared.bindings, &self.bindings, id).ok_or_else(dictionary::unknown_id)?.0,
                        None => Slot::EMPTY,
                    };
                    self.names.push_mut(prefix).append(local)
                }
                Entry::Binding { prefix, .. } => {
                    let (slot, _) = self.bindings.push_mut((Slot::EMPTY, start));
                    if prefix.is_empty() { Some(()) } else { slot.append(prefix).and_then(|()| slot.append(b":")) }
                }
                Entry::Space(run) => {
                    let slot = self.spaces.push_mut(Slot::EMPTY);
                    if run.iter().all(|&byte| byte != b'\r') {
                        slot.append(run);
                    }
                    Some(())
                }
            };
            if fits.is_none() {
                return Ok(false);
            }
        }
        Ok(rest.is_empty())
    }

    /// In bytes, roughly.
    pub fn capacity(&self) -> usize {
        SLOT * (self.names.capacity() + self.spaces.capacity() + self.bindings.capacity())
    }
}

#[inline(always)]
fn layered<'a, T>(shared: &'a [T], own: &'a [T], id: usize) -> Option<&'a T> {
    shared.get(id).or_else(|| own.get(id - shared.len()))
}

impl<'a> Layers<'a> {
    #[inline(always)]
    pub fn name(self, id: u32) -> Option<&'a Slot> {
        layered(&self.shared.names, &self.own.names, id as usize)
    }

    /// `None` too for a run that has no spelling here.
    #[inline(always)]
    pub fn space(self, id: u32) -> Option<&'a Slot> {
        layered(&self.shared.spaces, &self.own.spaces, id as usize).filter(|slot| slot.len() > 0)
    }

    /// Where the entry of one of the value's own bindings starts in its region.
    pub fn own_binding(self, id: u32) -> Option<usize> {
        self.own.bindings.get((id as usize).checked_sub(self.shared.bindings.len())?).map(|&(_, start)| start)
    }
}
