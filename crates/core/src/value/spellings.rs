//! A dictionary region as markup, ready to be copied by the printer.

use xmlb_model::xml::Escapes;
use xmlb_model::{Result, fallible};

use super::buffer::{Buffer, Piece, STRIDE};
use super::dictionary::{self, Entry};
use super::document::utf8;

/// Each name repeats its prefix here, so without a bound a small region could spell out to gigabytes.
const MOST_SPELLED: usize = 256 * 1024;

#[derive(Clone, Copy)]
struct Span {
    start: u32,
    len: u32,
}

#[derive(Default)]
pub struct Spellings {
    text: Buffer,
    /// With their prefixes.
    names: Vec<Span>,
    /// Escaped.
    spaces: Vec<Span>,
    /// The prefix and the URI, which is not escaped.
    bindings: Vec<[Span; 2]>,
}

/// A value's own spellings, whose IDs follow those of its shared dictionary.
#[derive(Clone, Copy)]
pub struct Layers<'a> {
    pub shared: &'a Spellings,
    pub own: &'a Spellings,
}

impl Spellings {
    pub const EMPTY: &'static Self =
        &Self { text: Buffer::new(), names: Vec::new(), spaces: Vec::new(), bindings: Vec::new() };

    /// Replaces what this holds with the entries of `region`. False if they are too long.
    pub fn fill(&mut self, mut region: &[u8], shared: &Self) -> Result<bool> {
        self.text.clear();
        self.names.clear();
        self.spaces.clear();
        self.bindings.clear();
        while !region.is_empty() && region.len() + self.text.len() <= MOST_SPELLED {
            let start = self.text.len();
            let before = region;
            match Entry::take(&mut region)? {
                Entry::Name { local, binding } => {
                    if let Some(id) = binding {
                        self.add_prefix(id, shared)?;
                    }
                    // The name follows a length, which is one byte if the name is short.
                    let onward = if before[0] < 0x80 { &before[1..] } else { local };
                    self.text.add_piece(Piece { onward, len: local.len() })?;
                    let span = self.span_from(start);
                    fallible::push(&mut self.names, span)?;
                }
                Entry::Binding { prefix, uri } => {
                    self.text.add(prefix)?;
                    let prefix = self.span_from(start);
                    self.text.add(uri)?;
                    let uri = self.span_from(start + prefix.len as usize);
                    fallible::push(&mut self.bindings, [prefix, uri])?;
                }
                Entry::Space(run) => {
                    Escapes::TEXT.write(&mut &mut self.text, utf8(run)?, None)?;
                    let span = self.span_from(start);
                    fallible::push(&mut self.spaces, span)?;
                }
            }
        }
        Ok(region.is_empty())
    }

    fn add_prefix(&mut self, binding: usize, shared: &Self) -> Result<()> {
        let prefix = Layers { shared, own: self }.binding(binding as u32)?[0];
        if prefix.len == 0 {
            return Ok(());
        }
        match prefix.onward.first_chunk::<STRIDE>().filter(|_| prefix.len <= STRIDE).copied() {
            Some(stride) => self.text.add_piece(Piece { onward: &stride, len: prefix.len })?,
            None => self.text.add(&fallible::copy(&prefix.onward[..prefix.len])?)?,
        }
        self.text.add(b":")
    }

    fn span_from(&self, start: usize) -> Span {
        Span { start: start as u32, len: (self.text.len() - start) as u32 }
    }

    #[inline(always)]
    fn piece(&self, span: Span) -> Piece<'_> {
        self.text.piece(span.start as usize, span.len as usize)
    }

    pub fn capacity(&self) -> usize {
        self.text.capacity()
    }
}

impl<'a> Layers<'a> {
    #[inline(always)]
    fn find<T: Copy>(self, id: u32, list: impl Fn(&Spellings) -> &[T]) -> Result<(&'a Spellings, T)> {
        match (id as usize).checked_sub(list(self.shared).len()) {
            None => Ok((self.shared, list(self.shared)[id as usize])),
            Some(place) => Ok((self.own, *list(self.own).get(place).ok_or_else(dictionary::unknown_id)?)),
        }
    }

    #[inline(always)]
    pub fn name(self, id: u32) -> Result<Piece<'a>> {
        self.find(id, |holder| &holder.names).map(|(holder, span)| holder.piece(span))
    }

    #[inline(always)]
    pub fn space(self, id: u32) -> Result<Piece<'a>> {
        self.find(id, |holder| &holder.spaces).map(|(holder, span)| holder.piece(span))
    }

    /// The prefix and the URI.
    #[inline]
    pub fn binding(self, id: u32) -> Result<[Piece<'a>; 2]> {
        self.find(id, |holder| &holder.bindings).map(|(holder, spans)| spans.map(|span| holder.piece(span)))
    }
}
