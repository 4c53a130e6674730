//! A buffer for text that is made of many short pieces.

use xmlb_model::xml::Output;
use xmlb_model::{Result, fallible, limits};

/// A copy of a fixed size is a few instructions, so a shorter piece is copied with what follows it.
pub const STRIDE: usize = 48;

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
    pub const fn new() -> Self {
        Self { bytes: Vec::new(), len: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn piece(&self, start: usize, len: usize) -> Piece<'_> {
        Piece { onward: &self.bytes[start..], len }
    }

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
    pub fn add(&mut self, bytes: &[u8]) -> Result<()> {
        match self.bytes.get_mut(self.len..self.len + bytes.len()) {
            Some(room) => room.copy_from_slice(bytes),
            None => return self.add_slowly(bytes),
        }
        self.len += bytes.len();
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

    /// Adds `before`, `piece` and `after` with one check for room. The first byte is left out unless `all` is set.
    #[inline(always)]
    pub fn add_between<const B: usize, const A: usize>(
        &mut self,
        all: bool,
        before: &[u8; B],
        piece: Piece,
        after: &[u8; A],
    ) -> Result<()> {
        let left_out = usize::from(!all);
        match (self.bytes.get_mut(self.len..self.len + B + STRIDE + A), piece.onward.first_chunk::<STRIDE>()) {
            (Some(room), Some(stride)) if piece.len <= STRIDE => {
                room[0] = before[0];
                room[1 - left_out..][..B - 1].copy_from_slice(&before[1..]);
                room[B - left_out..][..STRIDE].copy_from_slice(stride);
                room[B - left_out + piece.len..][..A].copy_from_slice(after);
                self.len += B - left_out + piece.len + A;
                Ok(())
            }
            _ => [&before[left_out..], &piece.onward[..piece.len], after]
                .iter()
                .try_for_each(|part| self.add_slowly(part)),
        }
    }

    #[inline(never)]
    fn add_slowly(&mut self, bytes: &[u8]) -> Result<()> {
        let end = self.len + bytes.len();
        if end + 2 * STRIDE > self.bytes.len() {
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
    #[inline(always)]
    fn put(&mut self, text: &str) -> Result<()> {
        self.add(text.as_bytes())
    }
}
