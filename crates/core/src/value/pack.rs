//! Lays regions out as a stored value, and splices new text into one.

use std::borrow::Cow;

use xmlb_model::compress::compress;
use xmlb_model::{Error, Result, fallible, varint};

use super::blocks::{self, Blocks, Shape};
use super::document::{Document, Storage};
use super::header::{Header, Layout, Version};
use super::{SharedDictionary, token};

/// A row with a value this small stays in its page, so compressing would only slow it.
const LARGEST_PLAIN: usize = 1900;
const NODE_BLOCK: usize = 16 * 1024;
const TEXT_BLOCK: usize = 16 * 1024;

/// What the regions of a value are written in, and so what its header must say.
#[derive(Clone, Copy)]
pub struct Format<'a> {
    pub version: Version,
    pub shared: Option<&'a SharedDictionary>,
}

pub fn pack(format: Format, dictionary: &[u8], nodes: &[u8], texts: &[u8]) -> Result<Vec<u8>> {
    if dictionary.len() + nodes.len() + texts.len() <= LARGEST_PLAIN {
        let mut value = begin_plain(format, dictionary, nodes, texts.len());
        value.extend_from_slice(texts);
        return Ok(value);
    }
    pack_blocks(format, dictionary, nodes, texts)
}

/// All of a plain value but its text, with room for `texts_len` bytes of that.
#[inline]
fn begin_plain(format: Format, dictionary: &[u8], nodes: &[u8], texts_len: usize) -> Vec<u8> {
    let mut value = Vec::with_capacity(dictionary.len() + nodes.len() + texts_len + 32);
    Header::put(&mut value, format.version, Layout::Plain, format.shared);
    varint::put(&mut value, dictionary.len());
    varint::put(&mut value, nodes.len());
    value.extend_from_slice(dictionary);
    value.extend_from_slice(nodes);
    value
}

fn pack_blocks(format: Format, dictionary: &[u8], nodes: &[u8], texts: &[u8]) -> Result<Vec<u8>> {
    let mut packer = Packer::default();
    packer.block(&compress(dictionary)?, dictionary.len(), 0)?;
    packer.nodes(nodes)?;
    packer.texts(texts)?;
    packer.finish(format)
}

#[derive(Default)]
struct Packer {
    entries: Vec<u8>,
    body: Vec<u8>,
    node_blocks: usize,
}

impl Packer {
    fn block(&mut self, stored: &[u8], raw_len: usize, texts: usize) -> Result<()> {
        for number in [stored.len(), raw_len, texts] {
            varint::put(&mut self.entries, number);
        }
        fallible::extend(&mut self.body, stored)
    }

    fn nodes(&mut self, mut nodes: &[u8]) -> Result<()> {
        let mut depth = 0;
        let alone = nodes.len() <= NODE_BLOCK;
        while !nodes.is_empty() {
            let fits = |&end: &usize| nodes.get(end).is_none_or(|&byte| byte >= token::OPEN);
            let block;
            (block, nodes) = nodes.split_at((1..=NODE_BLOCK.min(nodes.len())).rfind(fits).unwrap_or(nodes.len()));
            self.block(&compress(block)?, block.len(), token::count_texts(block))?;
            self.node_blocks += 1;
            if !alone {
                let shape = Shape::of(block, depth);
                shape.put(&mut self.entries);
                depth = shape.end_depth;
            }
        }
        Ok(())
    }

    /// Cuts only between texts. A long text has a block to itself, so that
    /// reading its neighbours does not cost its length.
    fn texts(&mut self, mut texts: &[u8]) -> Result<()> {
        while !texts.is_empty() {
            let last = memchr::memrchr(0, &texts[..TEXT_BLOCK.min(texts.len())]).or_else(|| memchr::memchr(0, texts));
            let block;
            (block, texts) = texts.split_at(last.ok_or_else(blocks::missing_text)? + 1);
            self.block(&compress(block)?, block.len(), token::count(block, |byte| byte == 0))?;
        }
        Ok(())
    }

    fn finish(self, format: Format) -> Result<Vec<u8>> {
        let mut count = Vec::new();
        varint::put(&mut count, self.node_blocks);
        let mut value = Vec::new();
        Header::put(&mut value, format.version, Layout::Blocked, format.shared);
        varint::put(&mut value, count.len() + self.entries.len());
        for part in [count, self.entries, self.body] {
            fallible::extend(&mut value, &part)?;
        }
        Document::open(&value)?.check_text_length()?;
        Ok(value)
    }
}

impl Document<'_> {
    fn format(&self) -> Format<'_> {
        Format { version: self.version, shared: self.shared.as_deref() }
    }

    /// A plain value in the blocked layout, which a `Document` can own. Only a
    /// wide row moves a value this small out of line, so it is rarely needed.
    pub(super) fn as_blocked(&self) -> Result<Vec<u8>> {
        match &self.storage {
            Storage::Plain { dictionary, nodes, texts } => pack_blocks(self.format(), dictionary, nodes, texts),
            Storage::Blocked(blocks) => Ok(blocks.whole()?.into_owned()),
        }
    }

    /// This value with `new` in place of the texts of the given rising ranks.
    /// Blocks without one are copied as they are stored.
    pub(crate) fn splice(&self, ranks: &[usize], new: &str) -> Result<Vec<u8>> {
        let format = self.format();
        match &self.storage {
            Storage::Plain { dictionary, nodes, texts } => {
                let most = texts.len().saturating_add(new.len().saturating_mul(ranks.len()));
                if most <= LARGEST_PLAIN.saturating_sub(dictionary.len() + nodes.len()) {
                    return replace(texts, 0, ranks, new, begin_plain(format, dictionary, nodes, most));
                }
                pack(format, dictionary, nodes, &replace(texts, 0, ranks, new, Vec::new())?)
            }
            Storage::Blocked(blocks) => splice_blocks(format, blocks, ranks, new),
        }
    }
}

fn splice_blocks(format: Format, blocks: &Blocks, mut ranks: &[usize], new: &str) -> Result<Vec<u8>> {
    let mut packer = Packer { node_blocks: blocks.nodes.len(), ..Packer::default() };
    let whole: Cow<[u8]> = blocks.whole()?;
    let stored = |block: &blocks::Block| &whole[block.stored.clone()];
    packer.block(stored(&blocks.dictionary), blocks.dictionary.raw.len(), 0)?;
    for (block, shape) in blocks.nodes.iter().zip(&blocks.shapes) {
        packer.block(stored(block), block.raw.len(), block.ranks.len())?;
        if blocks.nodes.len() > 1 {
            shape.put(&mut packer.entries);
        }
    }
    for block in &blocks.texts {
        let inside;
        (inside, ranks) = ranks.split_at(ranks.partition_point(|&rank| rank < block.ranks.end));
        if inside.is_empty() {
            packer.block(stored(block), block.raw.len(), block.ranks.len())?;
        } else {
            packer.texts(&replace(blocks.load(block)?, block.ranks.start, inside, new, Vec::new())?)?;
        }
    }
    if !ranks.is_empty() {
        return Err(Error::damaged("it has fewer texts than nodes"));
    }
    packer.finish(format)
}

/// Appends the changed texts to `out`.
fn replace(mut texts: &[u8], mut next_rank: usize, ranks: &[usize], new: &str, mut out: Vec<u8>) -> Result<Vec<u8>> {
    fallible::reserve(|| out.try_reserve(texts.len() + new.len() + 16))?;
    for &rank in ranks {
        // A damaged directory can give two nodes the same rank.
        let old = blocks::find_text(texts, rank.checked_sub(next_rank).ok_or_else(blocks::missing_text)?)?;
        fallible::extend(&mut out, &texts[..old.start])?;
        fallible::extend(&mut out, new.as_bytes())?;
        out.push(0);
        texts = &texts[old.end + 1..];
        next_rank = rank + 1;
    }
    fallible::extend(&mut out, texts).map(|()| out)
}
