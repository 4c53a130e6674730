//! A sliding window of clean text over the source: UTF-8, with line feeds for
//! all line ends and no character that XML forbids.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::Read;
use std::ops::Range;

use super::chars::{self, is_space};
use super::file::{CHUNK, File, Holds};
use super::tolerance::Repair;
use super::{Mode, Tolerance};
use crate::error::Position;
use crate::{Error, Result, cancel, fallible, limits};

const REPLACEMENT: &str = "\u{FFFD}";
const MARK: char = '\u{FEFF}';

pub struct Input<'a> {
    window: Cow<'a, str>,
    source: Source<'a>,
    tolerance: Tolerance,
    /// The line and column of the window's first character.
    line: u64,
    column: u64,
    after_carriage_return: bool,
    /// In the order of the window.
    padding: VecDeque<Padding>,
}

enum Source<'a> {
    /// `rest` has not reached the window, and is `None` once all has.
    Text {
        rest: Option<&'a str>,
        size: u64,
    },
    File {
        file: Box<File<'a>>,
        whole: Option<&'a [u8]>,
    },
}

/// A run of NULs or Ctrl-Zs. Only the reader can tell whether it follows a root element, where it is harmless. So for now
/// the window has U+FFFD for each.
struct Padding {
    span: Range<usize>,
    first: char,
}

impl<'a> Input<'a> {
    /// Text that is already decoded; a declared encoding is ignored.
    pub fn text(text: &'a str) -> Self {
        Self::new(Source::Text { rest: Some(text.strip_prefix(MARK).unwrap_or(text)), size: text.len() as u64 })
    }

    /// A file's bytes. They may unpack to at most 1 GB.
    pub fn bytes(bytes: &'a [u8]) -> Self {
        let whole = Some(bytes);
        Self::new(Source::File { file: Box::new(File::new(Box::new(bytes), bytes.len() as u64, whole)), whole })
    }

    /// A file of `size` bytes, read a piece at a time.
    pub fn stream(reader: impl Read + 'a, size: u64) -> Self {
        Self::new(Source::File { file: Box::new(File::new(Box::new(reader), size, None)), whole: None })
    }

    /// Without this, the input is read strictly.
    pub fn tolerating(self, tolerance: &Tolerance) -> Self {
        Self { tolerance: tolerance.clone(), ..self }
    }

    /// All of it, decoded but not parsed.
    pub fn into_text(mut self) -> Result<String> {
        while !self.is_complete() {
            self.advance(0)?;
        }
        Ok(self.window.into_owned())
    }

    #[inline]
    fn new(source: Source<'a>) -> Self {
        Self {
            window: "".into(),
            source,
            tolerance: Tolerance::default(),
            line: 1,
            column: 1,
            after_carriage_return: false,
            padding: VecDeque::new(),
        }
    }

    pub(super) fn window(&self) -> &str {
        &self.window
    }

    pub(super) fn tolerance(&self) -> &Tolerance {
        &self.tolerance
    }

    /// As much of it as is known so far.
    pub(super) fn size(&self) -> u64 {
        match &self.source {
            Source::Text { size, .. } => *size,
            Source::File { file, .. } => file.size(),
        }
    }

    /// Does the window reach the end of the source?
    pub(super) fn is_complete(&self) -> bool {
        match &self.source {
            Source::Text { rest, .. } => rest.is_none(),
            Source::File { file, .. } => file.is_finished(),
        }
    }

    fn file(&mut self) -> Option<&mut File<'a>> {
        if let Source::File { file, .. } = &mut self.source { Some(file) } else { None }
    }

    pub(super) fn expect(&mut self, holds: Holds) {
        if let Some(file) = self.file() {
            file.holds = holds;
        }
    }

    /// Says that the window ends between two documents, so that the next can have another encoding.
    pub(super) fn allow_new_document(&mut self) {
        if let Some(file) = self.file().filter(|file| file.is_at_declaration()) {
            file.start_document();
        }
    }

    /// The same bytes from their start, to be repaired, if they are in memory.
    pub(super) fn again_with_repairs(&self) -> Option<Self> {
        let Source::File { whole, .. } = self.source else { return None };
        Some(Self::bytes(whole?).tolerating(&Tolerance::new(Mode::Repair)))
    }

    /// As [`File::find_damage`].
    pub(super) fn find_damage(&mut self) -> Option<Error> {
        self.file()?.find_damage()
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
            for Padding { span, .. } in &mut self.padding {
                *span = span.start - consumed..span.end - consumed;
            }
        }
        let wanted = (self.window.len() * 2).clamp(1, limits::MAX_BYTES).max(self.window.len() + 1);
        loop {
            self.read_piece().map_err(|error| error.at(self.position(self.window.len())))?;
            if self.window.len() >= wanted || self.is_complete() || self.file().is_some_and(|it| it.is_at_declaration())
            {
                return Ok(());
            }
        }
    }

    fn read_piece(&mut self) -> Result<()> {
        match &mut self.source {
            Source::Text { rest, .. } => {
                let Some(text) = rest.take() else { return Ok(()) };
                let end = (CHUNK..text.len()).find(|&at| text.is_char_boundary(at));
                *rest = end.map(|end| &text[end..]);
                if end.is_some() {
                    cancel::poll();
                }
                self.push(text[..end.unwrap_or(text.len())].into())
            }
            Source::File { file, .. } => {
                let mut text = String::new();
                let decoded = file.decode_piece(&self.tolerance, &mut text);
                let Ok(Some(doubts)) = decoded else { return self.push(text.into()).and(decoded.map(drop)) };
                let rest = text.split_off(doubts.first);
                self.push(text.into())?;
                self.tolerance.count(doubts.repair, doubts.count, || self.position(self.window.len()));
                self.push(rest.into())
            }
        }
    }

    /// Cleans `text` and appends it. After an error, the window ends at the fault.
    fn push(&mut self, mut text: Cow<'a, str>) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        let split_pair = self.after_carriage_return && text.starts_with('\n');
        self.after_carriage_return = text.ends_with('\r');
        if split_pair || memchr::memchr(b'\r', text.as_bytes()).is_some() {
            text = normalize_line_ends(&text[usize::from(split_pair)..]).into();
        }
        if chars::find_forbidden(&text).is_some() {
            return self.push_with_forbidden(&text);
        }
        if self.window.is_empty() {
            self.window = text;
            return Ok(());
        }
        fallible::append(self.window.to_mut(), &text)
    }

    #[cold]
    fn push_with_forbidden(&mut self, mut text: &str) -> Result<()> {
        let has_root = self.file().is_some_and(|file| file.holds != Holds::Content);
        while let Some(at) = chars::find_forbidden(text) {
            fallible::append(self.window.to_mut(), &text[..at])?;
            let mut rest = text[at..].chars();
            let forbidden = rest.next().unwrap_or_default();
            let span = self.window.len()..self.window.len() + REPLACEMENT.len();
            match self.padding.back_mut() {
                _ if !has_root || !matches!(forbidden, '\0' | '\x1A') => self.replace(forbidden, span.start, 1)?,
                Some(last) if last.span.end == span.start => last.span.end = span.end,
                _ => {
                    fallible::reserve(|| self.padding.try_reserve(1))?;
                    self.padding.push_back(Padding { span, first: forbidden });
                }
            }
            fallible::append(self.window.to_mut(), REPLACEMENT)?;
            text = rest.as_str();
        }
        fallible::append(self.window.to_mut(), text)
    }

    /// Accounts for `count` forbidden characters from offset `at` on, whose place U+FFFD takes.
    fn replace(&self, first: char, at: usize, count: usize) -> Result<()> {
        let refusal = || chars::forbidden(first).at(self.position(at));
        self.tolerance.permit(Repair::ForbiddenCharacter, refusal)?;
        self.tolerance.count(Repair::ForbiddenCharacter, count as u64, || self.position(at));
        Ok(())
    }

    /// Accounts for what the reader has read as markup or text, up to offset `end`.
    #[inline(always)]
    pub(super) fn settle(&mut self, end: usize) -> Result<()> {
        if self.tolerance.repairs() || !self.padding.is_empty() { self.settle_repairs(end) } else { Ok(()) }
    }

    fn settle_repairs(&mut self, end: usize) -> Result<()> {
        let start = self.window.as_ptr().addr();
        // Text from elsewhere, such as a supplied DTD, is put down to the window as a whole.
        let offset = |address: usize| Some(address.wrapping_sub(start)).filter(|&at| at < self.window.len());
        self.tolerance.place_addresses(|address| self.position(offset(address).unwrap_or(0)));
        if let Some(first) = self.padding.front().filter(|padding| padding.span.start < end) {
            self.tolerance.note_place(Repair::ForbiddenCharacter, self.position(first.span.start));
        }
        while let Some(Padding { span, first }) = self.padding.pop_front_if(|padding| padding.span.start < end) {
            self.replace(first, span.start, span.len() / REPLACEMENT.len())?;
        }
        Ok(())
    }

    /// The offset after what may stand at `at`, outside the root of a document, if anything does.
    pub(super) fn skip_filler(&mut self, at: usize, marks: bool, padding: bool) -> Result<Option<usize>> {
        if marks && self.window[at..].starts_with(MARK) {
            self.tolerance.overlook(|| Error::malformed("a byte order mark is allowed only at the very start"))?;
            return Ok(Some(
                self.window.len() - self.window[at..].trim_start_matches(|c| c == MARK || is_space(c)).len(),
            ));
        }
        let Some(Padding { span, first }) = self.padding.pop_front_if(|next| padding && next.span.start == at) else {
            return Ok(None);
        };
        self.tolerance.overlook(|| chars::forbidden(first))?;
        Ok(Some(span.end))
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
