//! The entries of a value's dictionaries as markup, ready for the printer to copy.

use std::ops::Range;

use xmlb_model::Result;
use xmlb_model::xml::{Escapes, Sink, Writer};

use super::buffer::Buffer;
use super::dictionary::{self, Counts, Entry};
use super::document::utf8;

/// The printer copies this many bytes at once. No tag is longer, and [`Spellings::markup`] has room for such a copy.
pub const STRIDE: usize = 64;
/// A tag is up to 21 times as long as its entry, so this bounds their memory.
const LARGEST_REGION: usize = 64 * 1024;

/// A part of [`Spellings::markup`].
#[derive(Clone, Copy, Default)]
pub struct Span {
    pub start: u32,
    pub len: u32,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }
}

/// The spellings of a shared dictionary, if there is one, and after them those of the value that was printed last.
#[derive(Default)]
pub struct Spellings {
    markup: Buffer,
    /// Each name as a start tag with no attributes.
    pub tags: Vec<Span>,
    pub spaces: Vec<Span>,
    pub bindings: Vec<Binding>,
    shared: Counts,
    shared_len: usize,
    shared_is_too_long: bool,
}

pub struct Binding {
    /// How the tags of its names start, as in `<cbc:`.
    opening: [u8; STRIDE],
    opening_len: usize,
    pub declaration: Span,
}

impl Spellings {
    pub fn of_shared(region: &[u8], counts: Counts) -> Result<Self> {
        let mut this = Self { shared: counts, ..Self::default() };
        this.shared_is_too_long = !this.add(region)?;
        this.shared_len = this.markup.len;
        Ok(this)
    }

    /// False if there are too many entries, or a name is too long.
    pub fn replace_own(&mut self, region: &[u8]) -> Result<bool> {
        self.markup.len = self.shared_len;
        self.tags.truncate(self.shared.names as usize);
        self.spaces.truncate(self.shared.spaces as usize);
        self.bindings.truncate(self.shared.bindings as usize);
        Ok(!self.shared_is_too_long && region.len() <= LARGEST_REGION && self.add(region)?)
    }

    pub fn own_len(&self) -> usize {
        self.markup.len - self.shared_len
    }

    pub fn markup(&self) -> &[u8] {
        self.markup.with_scratch()
    }

    fn add(&mut self, mut region: &[u8]) -> Result<bool> {
        const UNPREFIXED: &[u8; STRIDE] = &[b'<'; STRIDE];
        while !region.is_empty() {
            let start = self.markup.len;
            let span = |markup: &Buffer| Span { start: start as u32, len: (markup.len - start) as u32 };
            match Entry::take(&mut region)? {
                Entry::Name { local, binding } => {
                    let binding = binding.map(|id| self.bindings.get(id).ok_or_else(dictionary::unknown_id));
                    let (opening, before) =
                        binding.transpose()?.map_or((UNPREFIXED, 1), |it| (&it.opening, it.opening_len));
                    let end = before + local.len();
                    if end >= STRIDE {
                        return Ok(false);
                    }
                    let window = self.markup.window()?;
                    window[..STRIDE].copy_from_slice(opening);
                    window[before..end].copy_from_slice(local);
                    window[end] = b'>';
                    self.markup.len += end + 1;
                    self.tags.push(span(&self.markup));
                }
                Entry::Binding { prefix, .. } if prefix.len() + 2 >= STRIDE => return Ok(false),
                Entry::Binding { prefix, uri } => {
                    let mut opening = *UNPREFIXED;
                    opening[1..][..prefix.len()].copy_from_slice(prefix);
                    opening[1 + prefix.len()] = b':';
                    let opening_len = if prefix.is_empty() { 1 } else { prefix.len() + 2 };
                    Writer::new(&mut self.markup, None).namespace(utf8(prefix)?, utf8(uri)?)?;
                    self.bindings.push(Binding { opening, opening_len, declaration: span(&self.markup) });
                }
                Entry::Space(run) => {
                    match run.iter().all(|&byte| byte != b'\r') {
                        true => self.markup.add(run)?,
                        false => Escapes::TEXT.write(&mut &mut self.markup, utf8(run)?, None)?,
                    }
                    self.spaces.push(span(&self.markup));
                }
            }
        }
        self.markup.window().map(|_| true)
    }
}
