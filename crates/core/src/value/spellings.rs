//! A dictionary region as markup, ready to be copied by the printer.

use xmlb_model::xml::{Escapes, Output};
use xmlb_model::{Result, fallible, limits};

use super::dictionary::{self, Entry};
use super::document::utf8;

/// A copy of a fixed size is a few instructions, so a shorter piece is copied with what follows it.
pub const STRIDE: usize = 32;

/// Text that is written in strides. The bytes after its length are scratch.
#[derive(Default)]
pub struct Buffer {
    bytes: Vec<u8>,
    len: usize,
}

/// A piece of text with what follows it in memory.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub onward: &'a [u8],
    pub len: usize,
}

impl Buffer {
    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn written(&self) -> &[u8] {
        &self.bytes[..self.len]
    }

    pub fn capacity(&self) -> usize {
        self.bytes.capacity()
    }

    #[inline(always)]
    pub fn add<const N: usize>(&mut self, bytes: &[u8; N]) -> Result<()> {
        match self.bytes.get_mut(self.len..self.len + N) {
            Some(room) => room.copy_from_slice(bytes),
            None => return self.add_slowly(bytes),
        }
        self.len += N;
        Ok(())
    }

    #[inline(always)]
    pub fn add_piece(&mut self, Piece { onward, len }: Piece) -> Result<()> {
        match (self.bytes.get_mut(self.len..self.len + STRIDE), onward.first_chunk::<STRIDE>()) {
            (Some(room), Some(stride)) if len <= STRIDE => room.copy_from_slice(stride),
            _ => return self.add_slowly(&onward[..len]),
        }
        self.len += len;
        Ok(())
    }

    #[inline(never)]
    fn add_slowly(&mut self, bytes: &[u8]) -> Result<()> {
        let end = self.len + bytes.len();
        if end + STRIDE > self.bytes.len() {
            if end > limits::MAX_BYTES {
                return Err(limits::too_big("the text"));
            }
            let size = (end + (end / 2).clamp(1 << 10, 1 << 16)).min(limits::MAX_BYTES);
            fallible::reserve(|| self.bytes.try_reserve(size.saturating_sub(self.bytes.len())))?;
            self.bytes.resize(size, 0);
        }
        self.bytes[self.len..end].copy_from_slice(bytes);
        self.len = end;
        Ok(())
    }
}

impl Output for &mut Buffer {
    fn put(&mut self, text: &str) -> Result<()> {
        self.add_slowly(text.as_bytes())
    }
}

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
    pub const EMPTY: &'static Self = &Self {
        text: Buffer { bytes: Vec::new(), len: 0 },
        names: Vec::new(),
        spaces: Vec::new(),
        bindings: Vec::new(),
    };

    /// Replaces what this holds with the entries of `region`.
    pub fn fill(&mut self, mut region: &[u8], shared: &Self) -> Result<()> {
        self.text.clear();
        self.names.clear();
        self.spaces.clear();
        self.bindings.clear();
        while !region.is_empty() {
            let start = self.text.len;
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
                    self.text.add_slowly(prefix)?;
                    let prefix = self.span_from(start);
                    self.text.add_slowly(uri)?;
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
        Ok(())
    }

    fn add_prefix(&mut self, binding: usize, shared: &Self) -> Result<()> {
        let prefix = Layers { shared, own: self }.binding(binding as u32)?[0];
        if prefix.len == 0 {
            return Ok(());
        }
        match prefix.onward.first_chunk::<STRIDE>().filter(|_| prefix.len <= STRIDE).copied() {
            Some(stride) => self.text.add_piece(Piece { onward: &stride, len: prefix.len })?,
            None => self.text.add_slowly(&fallible::copy(&prefix.onward[..prefix.len])?)?,
        }
        self.text.add(b":")
    }

    fn span_from(&self, start: usize) -> Span {
        Span { start: start as u32, len: (self.text.len - start) as u32 }
    }

    #[inline(always)]
    fn piece(&self, span: Span) -> Piece<'_> {
        Piece { onward: &self.text.bytes[span.start as usize..], len: span.len as usize }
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
