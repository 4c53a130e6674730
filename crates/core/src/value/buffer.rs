//! A buffer for text that is made of many short pieces.

use xmlb_model::xml::Output;
use xmlb_model::{Result, fallible, limits};

/// The size of [`Buffer::window`].
pub const WINDOW: usize = 512;

/// A copy of a fixed size is a few instructions, so the bytes after the text are scratch that such a copy may run into.
#[derive(Default)]
pub struct Buffer {
    bytes: Vec<u8>,
    pub len: usize,
}

impl Buffer {
    pub fn written(&self) -> Result<&[u8]> {
        if self.len > limits::MAX_BYTES { Err(limits::too_big("the text")) } else { Ok(&self.bytes[..self.len]) }
    }

    pub fn capacity(&self) -> usize {
        self.bytes.capacity()
    }

    /// The text and all the scratch after it.
    #[inline(always)]
    pub fn with_scratch(&self) -> &[u8] {
        &self.bytes
    }

    #[inline(always)]
    pub fn with_scratch_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    #[inline(always)]
    pub fn has_window(&self) -> bool {
        self.len + WINDOW <= self.bytes.len()
    }

    /// The scratch after the text. The caller adds what it has used to `len`.
    #[inline(always)]
    pub fn window(&mut self) -> Result<&mut [u8; WINDOW]> {
        if !self.has_window() {
            self.grow(self.len + WINDOW)?;
        }
        Ok(self.bytes[self.len..self.len + WINDOW].as_mut_array().expect("it has that length"))
    }

    #[inline(always)]
    pub fn add(&mut self, bytes: &[u8]) -> Result<()> {
        let end = self.len + bytes.len();
        if self.bytes.len() < end {
            self.grow(end)?;
        }
        self.bytes[self.len..end].copy_from_slice(bytes);
        self.len = end;
        Ok(())
    }

    #[cold]
    fn grow(&mut self, least: usize) -> Result<()> {
        if least > limits::MAX_BYTES + WINDOW {
            return Err(limits::too_big("the text"));
        }
        let size = (least + (least / 2).min(1 << 16)).min(limits::MAX_BYTES + WINDOW);
        fallible::reserve(|| self.bytes.try_reserve(size - self.bytes.len()))?;
        self.bytes.resize(size, 0);
        Ok(())
    }
}

impl Output for &mut Buffer {
    #[inline(always)]
    fn put(&mut self, text: &str) -> Result<()> {
        self.add(text.as_bytes())
    }
}
