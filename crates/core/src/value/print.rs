//! Prints a whole value as XML.
//!
//! Sending events to the [`Writer`] would spend most of its time on short copies and on looking names up. So this copies
//! tags and plain text straight from the regions, and leaves all else to the writer. The text is the same either way.

use std::cell::{Cell, OnceCell};

use xmlb_model::cache::once;
use xmlb_model::tree::Tree;
use xmlb_model::xml::{Escapes, Repertoire, Sink, Writer, chars};
use xmlb_model::{Result, cancel, fallible, limits};

use super::blocks;
use super::buffer::{Buffer, WINDOW};
use super::document::{Document, Storage, utf8};
use super::node_test::split_instruction;
use super::spellings::{STRIDE, Span, Spellings};
use super::token::{self, Token};

/// A longer text is left to the slow route. With its tags it fits in a [`WINDOW`].
const LONGEST_COPIED_TEXT: usize = 256;
const BYTES_BETWEEN_POLLS: usize = 1024;
/// Buffers that have grown larger than this are not kept for the next value.
const REUSABLE_BYTES: usize = 512 * 1024;

#[derive(Default)]
struct Buffers {
    out: Buffer,
    /// For values with no shared dictionary.
    spellings: Cell<Option<Box<Spellings>>>,
    open: Vec<Span>,
}

thread_local! {
    static SPARE: Cell<Option<Box<Buffers>>> = const { Cell::new(None) };
}

impl Document<'_> {
    pub fn to_xml(&self, repertoire: Option<Repertoire>) -> Result<String> {
        self.print(repertoire, |text| fallible::owned(text.into()))
    }

    /// Lends `work` the document as XML, with only characters that the `repertoire` has.
    pub fn print<T>(&self, repertoire: Option<Repertoire>, work: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        let mut buffers = SPARE.take().unwrap_or_default();
        buffers.out.len = 0;
        if repertoire.is_some() || !self.print_directly(&mut buffers)? {
            buffers.out.len = 0;
            self.replay_all(&mut Writer::new(&mut buffers.out, repertoire))?;
        }
        let result = work(utf8(buffers.out.written()?)?);
        if buffers.out.capacity() <= REUSABLE_BYTES {
            SPARE.set(Some(buffers));
        }
        result
    }

    /// False for what the writer must do: long or very many names, text that would not read back as it is, and damage.
    fn print_directly(&self, Buffers { out, spellings, open }: &mut Buffers) -> Result<bool> {
        let home = self.shared.as_ref().map_or(&*spellings, |shared| &shared.spellings);
        let mut spellings = match (home.take(), &self.shared) {
            (Some(kept), _) => kept,
            (None, Some(shared)) => Box::new(Spellings::of_shared(&shared.by_content.bytes, shared.counts())?),
            (None, None) => Box::default(),
        };
        open.resize(limits::MAX_DEPTH, Span::default());
        let order = self.text_order();
        let mut inline = [if let Storage::Plain { texts, .. } = self.storage { texts } else { &[] }; 2];
        let mut spilled;
        let rests = match order.groups() {
            ..=2 => &mut inline[..],
            groups => {
                spilled = vec![&[][..]; groups];
                &mut spilled
            }
        };
        let is_printed = spellings.replace_own(self.dictionary_bytes()?)?
            && Printer {
                document: self,
                spellings: &spellings,
                out,
                open,
                depth: 0,
                tag_end: usize::MAX,
                groups: order.groups_by_byte(),
                rests,
                is_spaced_root: OnceCell::new(),
            }
            .print()?;
        home.set((spellings.own_len() <= REUSABLE_BYTES).then_some(spellings));
        Ok(is_printed)
    }
}

struct Printer<'a, 'd> {
    document: &'d Document<'d>,
    spellings: &'a Spellings,
    out: &'a mut Buffer,
    /// The first `depth` of these are the tags of the elements that are open.
    open: &'a mut [Span],
    depth: usize,
    /// Where the last start tag ends in `out`. It is written with its `>`, which an attribute or a `/` then replaces.
    tag_end: usize,
    groups: &'static [u8; 256],
    /// For each group, its next text and the rest of that block. Empty where that is not known yet.
    rests: &'a mut [&'d [u8]],
    is_spaced_root: OnceCell<bool>,
}

impl<'d> Printer<'_, 'd> {
    fn print(mut self) -> Result<bool> {
        let mut end = 0;
        while end < self.document.nodes_len {
            if end > 0 {
                self.rests.fill(&[]);
            }
            let mut tokens = self.document.tokens(end)?;
            end += tokens.len();
            let mut pause = tokens.len().saturating_sub(BYTES_BETWEEN_POLLS);
            while !tokens.is_empty() {
                if tokens.len() <= pause {
                    cancel::poll();
                    pause = tokens.len().saturating_sub(BYTES_BETWEEN_POLLS);
                }
                self.out.window()?;
                tokens = self.copy_tokens(tokens, pause);
                if tokens.len() > pause && self.out.has_window() {
                    let token = token::read(tokens);
                    if !self.print_token(end - tokens.len(), token)? {
                        return Ok(false);
                    }
                    tokens = &tokens[token.len..];
                }
            }
        }
        Ok(self.depth == 0)
    }

    /// Prints tokens until one needs more than copying, `out` must grow, or only `pause` bytes are left, and gives the
    /// rest. It calls nothing, so that its state stays in registers.
    #[inline(never)]
    fn copy_tokens<'t>(&mut self, mut tokens: &'t [u8], pause: usize) -> &'t [u8] {
        let Spellings { tags, spaces, .. } = self.spellings;
        let markup = self.spellings.markup();
        let spell =
            |span: Span| Some((markup.get(span.start as usize..)?.first_chunk()?, span.len as u8 as usize % 128));
        let (mut len, mut depth, mut tag_end) = (self.out.len, self.depth, self.tag_end);
        let out = self.out.with_scratch_mut();
        let mut copy_token = || {
            let token = token::read_evenly(Some(tokens).filter(|tokens| tokens.len() > pause)?);
            let id = token.id as usize;
            let window = out.get_mut(len..)?.first_chunk_mut::<WINDOW>()?;
            if token.first >= token::LEAF {
                let rest = self.rests.get_mut(usize::from(self.groups[usize::from(token.first)]))?;
                if token.first < token::ATTRIBUTE && depth < limits::MAX_DEPTH {
                    let (tag, tag_len) = spell(*tags.get(id)?)?;
                    put(window, 0, tag);
                    let end = copy_text(window, tag_len, rest, &Escapes::TEXT)?;
                    len += put_end_tag(window, end, tag, tag_len);
                } else if token.first & token::CLASS == token::ATTRIBUTE && len == tag_end {
                    let (tag, tag_len) = spell(*tags.get(id)?)?;
                    let window = out.get_mut(len - 1..)?.first_chunk_mut()?;
                    put_attribute_name(window, tag, tag_len);
                    let end = copy_text(window, tag_len + 1, rest, &Escapes::ATTRIBUTE)?;
                    put(window, end, b"\">");
                    len += end + 1;
                    tag_end = len;
                } else if token.class == token::TEXT && depth > 0 {
                    len += copy_text(window, 0, rest, &Escapes::TEXT)?;
                } else {
                    return None;
                }
            } else if token.first & token::CLASS == token::SPACE {
                let (run, run_len) = spell(*spaces.get(id).filter(|run| run.len as usize <= STRIDE)?)?;
                put(window, 0, run);
                len += run_len;
            } else if token.first & token::CLASS == token::OPEN {
                let span = *tags.get(id)?;
                let (tag, tag_len) = spell(span)?;
                *self.open.get_mut(depth)? = span;
                put(window, 0, tag);
                depth += 1;
                len += tag_len;
                tag_end = len;
            } else if token.first & token::CLASS == token::CLOSE {
                let (tag, tag_len) = spell(*self.open.get(depth.checked_sub(1)?)?)?;
                if len == tag_end {
                    *out.get_mut(len - 1..)?.first_chunk_mut()? = *b"/>";
                    len += 1;
                } else {
                    len += put_end_tag(window, 0, tag, tag_len);
                }
                depth -= 1;
            } else {
                return None;
            }
            tokens = &tokens[token.len..];
            Some(())
        };
        while copy_token().is_some() {}
        (self.out.len, self.depth, self.tag_end) = (len, depth, tag_end);
        tokens
    }

    /// Prints a token that [`Self::copy_tokens`] has left. False if the writer must print the whole value.
    fn print_token(&mut self, at: usize, token: Token) -> Result<bool> {
        let Spellings { tags, spaces, bindings, .. } = self.spellings;
        let markup = self.spellings.markup();
        let id = token.id as usize;
        let tag = tags.get(id).and_then(|tag| Some((markup[tag.start as usize..].first_chunk()?, tag.len as usize)));
        let in_tag = self.out.len == self.tag_end;
        match (token.class, tag) {
            (token::SPACE, _) if let Some(run) = spaces.get(id) => self.out.add(&markup[run.range()])?,
            (token::DECLARATION, _) if in_tag && let Some(binding) = bindings.get(id) => {
                self.out.len -= 1;
                self.out.add(&markup[binding.declaration.range()])?;
                self.out.add(b">")?;
                self.tag_end = self.out.len;
            }
            (token::LEAF, Some((tag, tag_len))) if self.depth < limits::MAX_DEPTH => {
                self.out.add(&tag[..tag_len])?;
                self.print_text(at, token, &Escapes::TEXT)?;
                self.out.len += put_end_tag(self.out.window()?, 0, tag, tag_len);
            }
            (token::ATTRIBUTE, Some((tag, tag_len))) if in_tag => {
                self.out.len -= 1;
                put_attribute_name(self.out.window()?, tag, tag_len);
                self.out.len += tag_len + 1;
                self.print_text(at, token, &Escapes::ATTRIBUTE)?;
                self.out.add(b"\">")?;
                self.tag_end = self.out.len;
            }
            (token::TEXT, _) if self.depth > 0 || self.reads_back_outside_root(at)? => {
                self.print_text(at, token, &Escapes::TEXT)?
            }
            (token::COMMENT, _) => {
                let text = self.take_text(at, token)?;
                Writer::new(&mut *self.out, None).comment(text)?
            }
            (token::INSTRUCTION, _) => {
                let (target, data) = split_instruction(self.take_text(at, token)?);
                Writer::new(&mut *self.out, None).instruction(target, data)?
            }
            (token::DOCTYPE, _) if self.document.doctype_at()? == Some(at) => {
                let text = self.take_text(at, token)?;
                self.out.add(text.as_bytes())?
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// A reader drops a byte order mark, and the white space around a single root.
    fn reads_back_outside_root(&self, at: usize) -> Result<bool> {
        let text = self.document.text(at)?;
        let is_dropped =
            chars::is_blank(text.as_bytes()) && *once(&self.is_spaced_root, || self.document.is_spaced_root())?;
        Ok(!is_dropped && !text.starts_with('\u{FEFF}'))
    }

    fn rest(&mut self, at: usize, token: Token) -> Result<&mut &'d [u8]> {
        let rest = &mut self.rests[usize::from(self.groups[usize::from(token.first)])];
        if rest.is_empty() {
            *rest = self.document.texts_from(at)?.0;
        }
        Ok(rest)
    }

    /// One search finds the end of the text, unless it needs escapes.
    #[inline(always)]
    fn print_text(&mut self, at: usize, token: Token, escapes: &Escapes) -> Result<()> {
        let rest = self.rest(at, token)?;
        if let Some(len) = escapes.find_special_or_nul(rest).filter(|&len| rest[len] == 0) {
            let text = &rest[..len];
            *rest = &rest[len + 1..];
            return self.out.add(text);
        }
        let text = self.take_text(at, token)?;
        escapes.write(&mut self.out, text, None)
    }

    fn take_text(&mut self, at: usize, token: Token) -> Result<&'d str> {
        let rest = self.rest(at, token)?;
        let (text, after) = rest.split_at(blocks::find_text(rest, 0)?.end);
        *rest = &after[1..];
        utf8(text)
    }
}

#[inline(always)]
fn put<const N: usize>(window: &mut [u8; WINDOW], at: usize, bytes: &[u8; N]) {
    window[at..at + N].copy_from_slice(bytes);
}

/// Writes `</name>` at `at` from the start tag `<name>`, and gives its end.
#[inline(always)]
fn put_end_tag(window: &mut [u8; WINDOW], at: usize, tag: &[u8; STRIDE], tag_len: usize) -> usize {
    put(window, at + 1, tag);
    put(window, at, b"</");
    at + 1 + tag_len
}

/// Writes ` name="` from the start tag `<name>`. That is one byte longer than the tag.
#[inline(always)]
fn put_attribute_name(window: &mut [u8; WINDOW], tag: &[u8; STRIDE], tag_len: usize) {
    put(window, 0, tag);
    window[0] = b' ';
    put(window, tag_len.saturating_sub(1), b"=\"");
}

/// Moves a short text that needs no escapes from `rest` to offset `at`, and gives its end.
#[inline(always)]
fn copy_text(window: &mut [u8; WINDOW], at: usize, rest: &mut &[u8], escapes: &Escapes) -> Option<usize> {
    let mut len = 0;
    while len < LONGEST_COPIED_TEXT {
        let Some(chunk) = rest.get(len..)?.first_chunk::<16>() else {
            return copy_last_text(window, at, len, rest);
        };
        put(window, at + len, chunk);
        if let Some(offset) = escapes.find_special_or_nul(chunk) {
            len += offset % 16;
            *rest = rest.get(len..)?.strip_prefix(&[0])?;
            return Some(at + len);
        }
        len += 16;
    }
    None
}

/// Goes on from offset `len` of a text that is too near the end of its block for a whole chunk.
#[inline(always)]
fn copy_last_text(window: &mut [u8; WINDOW], at: usize, len: usize, rest: &mut &[u8]) -> Option<usize> {
    for (offset, &byte) in rest.iter().enumerate().skip(len) {
        match byte {
            0 => {
                *rest = &rest[offset + 1..];
                return Some(at + offset);
            }
            ..b' ' | b'"' | b'&' | b'<' | b'>' => break,
            _ => *window.get_mut(at + offset)? = byte,
        }
    }
    None
}
