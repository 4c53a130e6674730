//! Lays regions out as a stored value, and splices new text into one.

use std::borrow::Cow;

use xmlb_model::compress::{Method, compress};
use xmlb_model::{Error, Result, fallible, varint};

use super::arrange::{self, Cutting, Piece};
use super::blocks::{self, Blocks, Shape};
use super::document::{Document, Storage};
use super::header::{Header, Layout, Version};
use super::shared::Primers;
use super::text_order::TextOrder;
use super::{SharedDictionary, token};

/// A row with a value this small stays in its page, so compressing would only slow it.
const LARGEST_PLAIN: usize = 1900;
/// Primed blocks open quickly, so they pay in a small value too, if they save this much.
const LEAST_PRIMED_SAVING: usize = 32;
/// Up to this size, a table of codes saves a node block little.
const LARGEST_QUICK_NODES: usize = 2048;
const LARGEST_LIGHT_TEXT: usize = 8192;

/// The regions of a value as the builder makes them, with the texts in document order.
#[derive(Clone, Copy)]
pub struct Regions<'a> {
    pub dictionary: &'a [u8],
    pub nodes: &'a [u8],
    pub texts: &'a [u8],
}

pub fn pack(shared: Option<&SharedDictionary>, regions: Regions) -> Result<Vec<u8>> {
    let size = regions.dictionary.len() + regions.nodes.len() + regions.texts.len();
    if size > LARGEST_PLAIN {
        return pack_blocks(shared, regions);
    }
    let mut plain = begin_plain(shared, regions.dictionary, regions.nodes, regions.texts.len());
    plain.extend_from_slice(regions.texts);
    if size > 2 * LEAST_PRIMED_SAVING && shared.is_some_and(SharedDictionary::knows_text) {
        let blocked = pack_blocks(shared, regions)?;
        if blocked.len() + LEAST_PRIMED_SAVING <= plain.len() {
            return Ok(blocked);
        }
    }
    Ok(plain)
}

/// All of a plain value but its text, with room for `texts_len` bytes of that.
#[inline]
fn begin_plain(shared: Option<&SharedDictionary>, dictionary: &[u8], nodes: &[u8], texts_len: usize) -> Vec<u8> {
    let mut value = Vec::with_capacity(dictionary.len() + nodes.len() + texts_len + 32);
    Header::put(&mut value, Version::V1, Layout::Plain, shared);
    varint::put(&mut value, dictionary.len());
    varint::put(&mut value, nodes.len());
    value.extend_from_slice(dictionary);
    value.extend_from_slice(nodes);
    value
}

pub fn pack_blocks(shared: Option<&SharedDictionary>, regions: Regions) -> Result<Vec<u8>> {
    let mut packer = Packer::new(Version::NEWEST, shared);
    let cutting = Cutting::choose(regions.texts.len(), packer.primers.is_some());
    packer.dictionary.add(&packer.compress_text(regions.dictionary)?, regions.dictionary.len(), 0)?;
    cutting.cut(regions.nodes, regions.texts, &mut |piece| match piece {
        Piece::Nodes { tokens, is_only } => packer.add_nodes(tokens, is_only),
        Piece::Texts(texts) => packer.add_texts(texts),
    })?;
    packer.finish(cutting.order)
}

/// The blocks of one region, and their entries in the directory.
#[derive(Default)]
struct Section {
    entries: Vec<u8>,
    blocks: Vec<u8>,
}

impl Section {
    fn add(&mut self, stored: &[u8], raw_len: usize, texts: usize) -> Result<()> {
        for number in [stored.len(), raw_len, texts] {
            varint::put(&mut self.entries, number);
        }
        fallible::extend(&mut self.blocks, stored)
    }
}

struct Packer<'a> {
    version: Version,
    shared: Option<&'a SharedDictionary>,
    primers: Option<&'a Primers>,
    dictionary: Section,
    nodes: Section,
    texts: Section,
    node_blocks: usize,
    /// At the end of the last node block.
    depth: usize,
}

impl<'a> Packer<'a> {
    fn new(version: Version, shared: Option<&'a SharedDictionary>) -> Self {
        Self {
            version,
            shared,
            primers: shared.and_then(SharedDictionary::primers),
            dictionary: Section::default(),
            nodes: Section::default(),
            texts: Section::default(),
            node_blocks: 0,
            depth: 0,
        }
    }

    fn compress_text<'b>(&self, raw: &'b [u8]) -> Result<Cow<'b, [u8]>> {
        let method = match self.primers {
            Some(primers) => Method::Primed(&primers.texts),
            None if raw.len() <= LARGEST_LIGHT_TEXT => Method::Light,
            None => Method::Thorough,
        };
        compress(raw, method)
    }

    fn add_nodes(&mut self, tokens: &[u8], is_only: bool) -> Result<()> {
        let method = match self.primers {
            Some(primers) => Method::Primed(&primers.nodes),
            None if tokens.len() <= LARGEST_QUICK_NODES => Method::Quick,
            None => Method::Thorough,
        };
        self.nodes.add(&compress(tokens, method)?, tokens.len(), token::count_texts(tokens))?;
        self.node_blocks += 1;
        // An only block is never skipped.
        if !is_only {
            let shape = Shape::of(tokens, self.depth);
            shape.put(&mut self.nodes.entries);
            self.depth = shape.end_depth;
        }
        Ok(())
    }

    fn add_texts(&mut self, texts: &[u8]) -> Result<()> {
        self.texts.add(&self.compress_text(texts)?, texts.len(), token::count_between(texts, 0, 0))
    }

    fn finish(self, order: TextOrder) -> Result<Vec<u8>> {
        let mut start = Vec::new();
        if self.version != Version::V1 {
            varint::put(&mut start, order as usize);
        }
        varint::put(&mut start, self.node_blocks);
        let directory = [start, self.dictionary.entries, self.nodes.entries, self.texts.entries];
        let blocks = [self.dictionary.blocks, self.nodes.blocks, self.texts.blocks];
        let mut value = Vec::new();
        fallible::reserve(|| value.try_reserve(directory.iter().chain(&blocks).map(Vec::len).sum::<usize>() + 48))?;
        Header::put(&mut value, self.version, Layout::Blocked, self.shared);
        varint::put(&mut value, directory.iter().map(Vec::len).sum());
        for part in directory.into_iter().chain(blocks) {
            fallible::extend(&mut value, &part)?;
        }
        Document::open(&value)?.check_text_length()?;
        Ok(value)
    }
}

impl Document<'_> {
    /// This value with `new` in place of the texts of the given rising ranks.
    /// Blocks without one are copied as they are stored.
    pub(crate) fn splice(&self, ranks: &[usize], new: &str) -> Result<Vec<u8>> {
        let shared = self.shared.as_deref();
        match self.storage {
            Storage::Plain { dictionary, nodes, texts } => {
                let most = texts.len().saturating_add(new.len().saturating_mul(ranks.len()));
                if most <= LARGEST_PLAIN.saturating_sub(dictionary.len() + nodes.len()) {
                    return replace(texts, 0, ranks, new, begin_plain(shared, dictionary, nodes, most));
                }
                pack(shared, Regions { dictionary, nodes, texts: &replace(texts, 0, ranks, new, Vec::new())? })
            }
            Storage::Blocked(ref blocks) => splice_blocks(Packer::new(self.version, shared), blocks, ranks, new),
        }
    }
}

fn splice_blocks(mut packer: Packer, blocks: &Blocks, mut ranks: &[usize], new: &str) -> Result<Vec<u8>> {
    let whole: Cow<[u8]> = blocks.whole()?;
    let copy = |section: &mut Section, block: &blocks::Block| {
        section.add(&whole[block.stored.clone()], block.raw.len(), block.ranks.len())
    };
    copy(&mut packer.dictionary, &blocks.dictionary)?;
    for (block, shape) in blocks.nodes.iter().zip(&blocks.shapes) {
        copy(&mut packer.nodes, block)?;
        if blocks.nodes.len() > 1 {
            shape.put(&mut packer.nodes.entries);
        }
    }
    packer.node_blocks = blocks.nodes.len();
    for block in &blocks.texts {
        let inside;
        (inside, ranks) = ranks.split_at(ranks.partition_point(|&rank| rank < block.ranks.end));
        if inside.is_empty() {
            copy(&mut packer.texts, block)?;
        } else {
            let changed = replace(blocks.load(block)?, block.ranks.start, inside, new, Vec::new())?;
            arrange::cut_texts(&changed, arrange::TEXT_BLOCK, &mut |texts| packer.add_texts(texts))?;
        }
    }
    if !ranks.is_empty() {
        return Err(Error::damaged("it has fewer texts than nodes"));
    }
    packer.finish(blocks.order)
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
