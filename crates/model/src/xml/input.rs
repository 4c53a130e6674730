//! A sliding window of clean text over the source: UTF-8, with line feeds for
//! all line ends and no character that XML forbids.

use std::borrow::Cow;
use std::io::Read;

use super::chars;
use super::encoding::Decoder;
use crate::error::Position;
use crate::{Error, ErrorKind, Result, cancel, fallible, limits};

const CHUNK: usize = 64 * 1024;

pub struct Input<'a> {
    window: Cow<'a, str>,
    /// What has not reached the window; `None` once all has.
    source: Option<Source<'a>>,
    /// The line and column of the window's first character.
    line: u64,
    column: u64,
    size: u64,
    after_carriage_return: bool,
}

enum Source<'a> {
    Text(&'a str),
    Bytes { reader: Box<dyn Read + 'a>, decoder: Option<Box<Decoder>> },
}

impl<'a> Input<'a> {
    /// Text that is already decoded; a declared encoding is ignored.
    pub fn text(text: &'a str) -> Self {
        Self::new(Source::Text(text.strip_prefix('\u{FEFF}').unwrap_or(text)), text.len() as u64)
    }

    /// A file's bytes.
    pub fn bytes(bytes: &'a [u8]) -> Self {
        Self::stream(bytes, bytes.len() as u64)
    }

    /// A file of `size` bytes, read a piece at a time.
    pub fn stream(reader: impl Read + 'a, size: u64) -> Self {
        Self::new(Source::Bytes { reader: Box::new(reader), decoder: None }, size)
    }

    fn new(source: Source<'a>, size: u64) -> Self {
        Self { window: "".into(), source: Some(source), line: 1, column: 1, size, after_carriage_return: false }
    }

    pub(super) fn window(&self) -> &str {
        &self.window
    }

    pub(super) fn size(&self) -> u64 {
        self.size
    }

    /// Does the window reach the end of the source?
    pub(super) fn is_complete(&self) -> bool {
        self.source.is_none()
    }

    pub(super) fn position(&self, offset: usize) -> Position {
        let (line, column) = self.line_and_column(offset);
        Position::Xml { line, column }
    }

    fn line_and_column(&self, offset: usize) -> (u64, u64) {
        let before = &self.window[..offset];
        let lines = memchr::memchr_iter(b'\n', before.as_bytes()).count() as u64;
        match memchr::memrchr(b'\n', before.as_bytes()) {
            Some(at) => (self.line + lines, before[at..].chars().count() as u64),
            None => (self.line, self.column + before.chars().count() as u64),
        }
    }

    /// Drops `consumed` bytes from the window and reads on. What is left at least
    /// doubles, so reading a long token again and again stays linear.
    pub(super) fn advance(&mut self, consumed: usize) -> Result<()> {
        if consumed > 0 {
            (self.line, self.column) = self.line_and_column(consumed);
            fallible::check_room_if_large(self.window.len() - consumed)?;
            self.window = self.window[consumed..].to_owned().into();
        }
        let wanted = (self.window.len() * 2).clamp(1, limits::MAX_BYTES).max(self.window.len() + 1);
        while self.window.len() < wanted && !self.is_complete() {
            self.read_chunk().map_err(|error| error.at(self.position(self.window.len())))?;
        }
        Ok(())
    }

    fn read_chunk(&mut self) -> Result<()> {
        match self.source.take() {
            None => Ok(()),
            Some(Source::Text(text)) => {
                let end = (CHUNK..text.len()).find(|&at| text.is_char_boundary(at));
                self.source = end.map(|end| Source::Text(&text[end..]));
                if end.is_some() {
                    cancel::poll();
                }
                self.push(text[..end.unwrap_or(text.len())].into())
            }
            Some(Source::Bytes { mut reader, decoder }) => {
                cancel::poll();
                let mut bytes = Vec::with_capacity(CHUNK.min(self.size as usize + 1));
                let read = reader.by_ref().take(CHUNK as u64).read_to_end(&mut bytes);
                let last = read.map_err(|error| Error::new(ErrorKind::Io, error.to_string()))? < CHUNK;
                let (mut decoder, mark) = match decoder {
                    Some(decoder) => (decoder, 0),
                    None => Decoder::detect(&bytes).map(|(decoder, mark)| (Box::new(decoder), mark))?,
                };
                let mut text = String::new();
                let decoded = decoder.decode(&bytes[mark..], last, &mut text);
                self.source = (!last).then_some(Source::Bytes { reader, decoder: Some(decoder) });
                self.push(text.into()).and(decoded)
            }
        }
    }

    /// Cleans `text` and appends it, as far as its first forbidden character.
    fn push(&mut self, mut text: Cow<'a, str>) -> Result<()> {
        let split_pair = self.after_carriage_return && text.starts_with('\n');
        self.after_carriage_return = text.ends_with('\r');
        if split_pair || memchr::memchr(b'\r', text.as_bytes()).is_some() {
            text = normalize_line_ends(&text[usize::from(split_pair)..]).into();
        }
        if let Some(at) = chars::find_forbidden(&text) {
            fallible::append(self.window.to_mut(), &text[..at])?;
            return Err(chars::forbidden(&text[at..]));
        }
        if self.window.is_empty() {
            self.window = text;
            return Ok(());
        }
        fallible::append(self.window.to_mut(), &text)
    }
}

fn normalize_line_ends(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    let mut pieces = text.split('\r');
    out.extend(pieces.next());
    for piece in pieces {
        if !piece.starts_with('\n') {
            out.push('\n');
        }
        out.push_str(piece);
    }
    out
}
