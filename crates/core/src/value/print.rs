//! Prints a whole value as XML.
//!
//! Sending events to the [`Writer`] would spend most of its time on short copies and on looking names up. So this copies
//! tags and plain text straight from the regions, and leaves all else to the writer. The text is the same either way.

use std::cell::Cell;
use std::mem::{replace, take};

use smallvec::SmallVec;
use xmlb_model::cancel::Ticker;
use xmlb_model::tree::Tree;
use xmlb_model::xml::{Escapes, Repertoire, Sink, Writer};
use xmlb_model::{Result, fallible, limits};

use super::buffer::{Buffer, WINDOW};
use super::dictionary::{self, Entry};
use super::document::{Document, utf8};
use super::node_test::split_instruction;
use super::spellings::{Layers, SLOT, Slot, Spellings};
use super::token::{self, Token};
use super::{SharedDictionary, blocks};

/// A text up to this long is copied with what follows it.
const SHORT_TEXT: usize = 32;
/// Buffers that have grown larger than this are not kept for the next value.
const REUSABLE_BYTES: usize = 512 * 1024;

#[derive(Default)]
struct Buffers {
    out: Buffer,
    own: Spellings,
    /// The names of the elements that are open.
    open: Vec<u32>,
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
        if buffers.out.capacity() + buffers.own.capacity() <= REUSABLE_BYTES {
            SPARE.set(Some(buffers));
        }
        result
    }

    /// False for what the writer must do: long or very many names, text outside the root, and damage.
    fn print_directly(&self, Buffers { out, own, open }: &mut Buffers) -> Result<bool> {
        let shared = self.shared.as_deref().map_or(Ok(Some(Spellings::EMPTY)), SharedDictionary::spellings)?;
        let Some(shared) = shared else { return Ok(false) };
        if !own.fill(self.dictionary_bytes()?, shared)? {
            return Ok(false);
        }
        open.clear();
        let spellings = Layers { shared, own };
        let order = self.text_order();
        let groups = order.groups_by_byte();
        // For each group, its next text and the rest of that block. Empty where that is not known yet.
        let rests = &mut *SmallVec::<[&[u8]; 2]>::from_elem(&[], order.groups());
        let ticker = Ticker::default();
        let mut in_tag = false;
        let mut has_root = false;
        let mut end = 0;
        while end < self.nodes_len {
            rests.fill(&[]);
            let mut tokens = self.tokens(end)?;
            end += tokens.len();
            while !tokens.is_empty() {
                ticker.tick();
                let at = end - tokens.len();
                let token = token::read_evenly(tokens);
                tokens = &tokens[token.len..];
                let group = || usize::from(groups[usize::from(token.first)]);
                match token.first & token::CLASS {
                    token::SPACE if let Some(run) = spellings.space(token.id) => {
                        out.len += put(out.window()?, take(&mut in_tag), b">", run, b"");
                    }
                    token::OPEN
                        if let Some(name) = spellings.name(token.id)
                            && open.len() < limits::MAX_DEPTH =>
                    {
                        out.len += put(out.window()?, replace(&mut in_tag, true), b"><", name, b"");
                        open.push(token.id);
                        has_root = true;
                    }
                    token::CLOSE if let Some(name) = open.pop().and_then(|id| spellings.name(id)) => {
                        match take(&mut in_tag) {
                            true => out.add(b"/>")?,
                            false => out.len += put(out.window()?, true, b"</", name, b">"),
                        }
                    }
                    token::LEAF
                        if let Some(name) = spellings.name(token.id)
                            && open.len() < limits::MAX_DEPTH =>
                    {
                        out.len += put(out.window()?, take(&mut in_tag), b"><", name, b">");
                        self.print_text(at, &mut rests[group()], &Escapes::TEXT, out)?;
                        out.len += put(out.window()?, true, b"</", name, b">");
                        has_root = true;
                    }
                    token::ATTRIBUTE
                        if let Some(name) = spellings.name(token.id)
                            && in_tag =>
                    {
                        out.len += put(out.window()?, true, b" ", name, b"=\"");
                        self.print_text(at, &mut rests[group()], &Escapes::ATTRIBUTE, out)?;
                        out.add(b"\"")?;
                    }
                    token::DECLARATION if in_tag => self.print_declaration(token.id, spellings, out)?,
                    token::SPACE | token::TEXT => {
                        if take(&mut in_tag) {
                            out.add(b">")?;
                        }
                        match token.class {
                            token::TEXT if open.is_empty() => return Ok(false),
                            token::DOCTYPE if has_root => return Ok(false),
                            token::TEXT => self.print_text(at, &mut rests[group()], &Escapes::TEXT, out)?,
                            _ => self.print_with_writer(at, token, &mut rests[group()], out)?,
                        }
                    }
                    _ => return Ok(false),
                }
            }
        }
        Ok(open.is_empty())
    }

    /// Takes the text of the token at `at` off `rest`, and writes it. One search finds its end, unless it needs escapes.
    #[inline(always)]
    fn print_text<'d>(&'d self, at: usize, rest: &mut &'d [u8], escapes: &Escapes, out: &mut Buffer) -> Result<()> {
        match (escapes.find_special_or_nul(rest), rest.first_chunk::<SHORT_TEXT>()) {
            (Some(len), Some(stride)) if len <= SHORT_TEXT && rest[len] == 0 => {
                out.window()?[..SHORT_TEXT].copy_from_slice(stride);
                out.len += len;
                *rest = &rest[len + 1..];
            }
            (Some(len), _) if rest[len] == 0 => {
                out.add(&rest[..len])?;
                *rest = &rest[len + 1..];
            }
            _ => write_escaped(self.take_text(at, rest)?, escapes, out)?,
        }
        Ok(())
    }

    #[inline(never)]
    fn take_text<'d>(&'d self, at: usize, rest: &mut &'d [u8]) -> Result<&'d str> {
        if rest.is_empty() {
            *rest = self.texts_from(at)?.0;
        }
        let (text, after) = rest.split_at(blocks::find_text(rest, 0)?.end);
        *rest = &after[1..];
        utf8(text)
    }

    /// For a comment, an instruction, a DOCTYPE, or white space that has no spelling.
    #[inline(never)]
    fn print_with_writer<'d>(&'d self, at: usize, token: Token, rest: &mut &'d [u8], out: &mut Buffer) -> Result<()> {
        if token.class == token::SPACE {
            return write_escaped(self.dictionary()?.space(token.id)?, &Escapes::TEXT, out);
        }
        let text = self.take_text(at, rest)?;
        let mut writer = Writer::new(out, None);
        match token.class {
            token::COMMENT => writer.comment(text),
            token::DOCTYPE => writer.doctype(text),
            _ => {
                let (target, data) = split_instruction(text);
                writer.instruction(target, data)
            }
        }
    }

    #[inline(never)]
    fn print_declaration(&self, id: u32, spellings: Layers, out: &mut Buffer) -> Result<()> {
        let region = self.dictionary_bytes()?;
        let own = spellings.own_binding(id).map(|start| Entry::take(&mut &region[start..])).transpose()?;
        let (prefix, uri) = match (own, &self.shared) {
            (Some(Entry::Binding { prefix, uri }), _) => (utf8(prefix)?, utf8(uri)?),
            (_, Some(shared)) => shared.by_id.binding(id)?,
            _ => return Err(dictionary::unknown_id()),
        };
        Writer::new(out, None).namespace(prefix, uri)
    }
}

#[inline(never)]
fn write_escaped(text: &str, escapes: &Escapes, mut out: &mut Buffer) -> Result<()> {
    escapes.write(&mut out, text, None)
}

/// Writes `before`, `slot` and `after`, and gives their length. The first byte is left out unless `all` is set, which
/// saves a branch on whether a start tag still lacks its `>`.
#[inline(always)]
fn put<const B: usize, const A: usize>(
    window: &mut [u8; WINDOW],
    all: bool,
    before: &[u8; B],
    slot: &Slot,
    after: &[u8; A],
) -> usize {
    let first = usize::from(all);
    let start = first + B - 1;
    let end = start + slot.len();
    window[0] = before[0];
    window[first..start].copy_from_slice(&before[1..]);
    window[start..start + SLOT].copy_from_slice(&slot.0);
    window[end..end + A].copy_from_slice(after);
    end + A
}
