//! Prints a whole value as XML.
//!
//! Sending events to the [`Writer`] would spend most of its time on short copies and on looking names up. So this copies
//! tags and plain text straight from the regions, and leaves all else to the writer. The text is the same either way.

use std::cell::Cell;

use smallvec::SmallVec;
use xmlb_model::tree::Tree;
use xmlb_model::xml::{Escapes, Repertoire, Sink, Writer};
use xmlb_model::{Result, cancel, fallible, limits};

use super::document::{Document, utf8};
use super::node_test::split_instruction;
use super::spellings::{Buffer, Layers, Piece, Spellings};
use super::texts::TextReader;
use super::{blocks, token};

/// Buffers that have grown larger than this are not kept for the next value.
const REUSABLE_BYTES: usize = 512 * 1024;

#[derive(Default)]
struct Buffers {
    out: Buffer,
    own: Spellings,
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
        let Buffers { out, own } = &mut *buffers;
        out.clear();
        if repertoire.is_some() || !self.print_directly(own, out)? {
            out.clear();
            self.replay_all(&mut Writer::new(&mut *out, repertoire))?;
        }
        let result = work(utf8(out.written())?);
        if out.capacity() + own.capacity() <= REUSABLE_BYTES {
            SPARE.set(Some(buffers));
        }
        result
    }

    /// False if it meets text outside the root, which has rules of its own, or tokens in an order that is not valid.
    fn print_directly(&self, own: &mut Spellings, out: &mut Buffer) -> Result<bool> {
        let shared = self.shared.as_ref().map_or(Spellings::EMPTY, |shared| &shared.spellings);
        own.fill(self.dictionary_bytes()?, shared)?;
        let spellings = Layers { shared, own };
        let mut texts = TextReader::new(&self.storage)?;
        let mut open = SmallVec::<[Piece; 32]>::new();
        let mut in_tag = false;
        let mut in_prolog = true;
        let mut at = 0;
        while at < self.nodes_len {
            if at > 0 {
                cancel::poll();
            }
            let mut tokens = self.tokens(at)?;
            while !tokens.is_empty() {
                let token = token::read(tokens);
                match token.class {
                    token::ATTRIBUTE if in_tag => {
                        out.add(b" ")?;
                        out.add_piece(spellings.name(token.id)?)?;
                        out.add(b"=\"")?;
                        add_text(out, texts.rest(at, token.first)?, Escapes::ATTRIBUTE)?;
                        out.add(b"\"")?;
                    }
                    token::DECLARATION if in_tag => {
                        let [prefix, uri] = spellings.binding(token.id)?.map(|piece| &piece.onward[..piece.len]);
                        Writer::new(&mut *out, None).namespace(utf8(prefix)?, utf8(uri)?)?;
                    }
                    token::CLOSE => {
                        let Some(name) = open.pop() else { return Ok(false) };
                        if std::mem::take(&mut in_tag) { out.add(b"/>") } else { add_end_tag(out, name) }?;
                    }
                    token::OPEN | token::LEAF if open.len() < limits::MAX_DEPTH => {
                        let name = spellings.name(token.id)?;
                        end_start_tag(out, &mut in_tag)?;
                        out.add(b"<")?;
                        out.add_piece(name)?;
                        in_prolog = false;
                        if token.class == token::OPEN {
                            in_tag = true;
                            open.push(name);
                        } else {
                            out.add(b">")?;
                            add_text(out, texts.rest(at, token.first)?, Escapes::TEXT)?;
                            add_end_tag(out, name)?;
                        }
                    }
                    token::SPACE => {
                        end_start_tag(out, &mut in_tag)?;
                        out.add_piece(spellings.space(token.id)?)?;
                    }
                    token::TEXT if !open.is_empty() => {
                        end_start_tag(out, &mut in_tag)?;
                        add_text(out, texts.rest(at, token.first)?, Escapes::TEXT)?;
                    }
                    token::COMMENT => {
                        end_start_tag(out, &mut in_tag)?;
                        Writer::new(&mut *out, None).comment(texts.next(at, token.first)?)?;
                    }
                    token::INSTRUCTION => {
                        end_start_tag(out, &mut in_tag)?;
                        let (target, data) = split_instruction(texts.next(at, token.first)?);
                        Writer::new(&mut *out, None).instruction(target, data)?;
                    }
                    token::DOCTYPE if in_prolog => {
                        Writer::new(&mut *out, None).doctype(texts.next(at, token.first)?)?
                    }
                    _ => return Ok(false),
                }
                at += token.len;
                tokens = &tokens[token.len..];
            }
        }
        Ok(open.is_empty())
    }
}

#[inline(always)]
fn end_start_tag(out: &mut Buffer, in_tag: &mut bool) -> Result<()> {
    if std::mem::take(in_tag) { out.add(b">") } else { Ok(()) }
}

#[inline(always)]
fn add_end_tag(out: &mut Buffer, name: Piece) -> Result<()> {
    out.add(b"</")?;
    out.add_piece(name)?;
    out.add(b">")
}

/// Takes the first text off `rest`, and writes it. One search finds its end, unless it needs escapes.
#[inline(always)]
fn add_text(mut out: &mut Buffer, rest: &mut &str, escapes: Escapes) -> Result<()> {
    let onward = rest.as_bytes();
    let mut len = escapes.find_special_or_nul(onward).ok_or_else(blocks::missing_text)?;
    if onward[len] == 0 {
        out.add_piece(Piece { onward, len })?;
    } else {
        len += memchr::memchr(0, &onward[len..]).ok_or_else(blocks::missing_text)?;
        escapes.write(&mut out, &rest[..len], None)?;
    }
    *rest = &rest[len + 1..];
    Ok(())
}
