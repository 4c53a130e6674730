//! A blocked value: its directory, and blocks that are fetched and decompressed
//! on first use, so that a read costs what it touches.
//!
//! The directory is the [`TextOrder`], which version 1 lacks, and the number of node blocks. Then comes an entry for the
//! dictionary, each node block and each text block. An entry is the stored length, the raw length and the number of
//! texts. Equal lengths mean no compression. With more than one node block, each of their entries ends with a [`Shape`].

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;
use xmlb_model::compress::decompress;
use xmlb_model::{Error, Result, fallible, limits, scan, varint};

use super::header::{Header, Version};
use super::text_order::TextOrder;
use super::texts::Cursors;
use super::{SharedDictionary, Source, token};

/// What a node block holds, in enough detail to skip it unread.
#[derive(Clone, Copy)]
pub struct Shape {
    pub lowest_depth: usize,
    pub end_depth: usize,
    /// Bit `id % 128` is set for each name in the block.
    pub names: u128,
}

impl Shape {
    pub fn of(mut tokens: &[u8], depth: usize) -> Self {
        let mut shape = Self { lowest_depth: depth, end_depth: depth, names: 0 };
        while let Some(&first) = tokens.first() {
            let token = token::read_evenly(tokens);
            shape.end_depth = shape.end_depth.saturating_add_signed(token::depth_change(first));
            shape.lowest_depth = shape.lowest_depth.min(shape.end_depth);
            let named = matches!(token.class, token::OPEN | token::LEAF | token::ATTRIBUTE);
            shape.names |= u128::from(named) << (token.id % 128);
            tokens = &tokens[token.len..];
        }
        shape
    }

    pub fn put(&self, out: &mut Vec<u8>) {
        varint::put(out, self.lowest_depth);
        varint::put(out, self.end_depth);
        out.extend(self.names.to_le_bytes());
    }

    fn take(bytes: &mut &[u8]) -> Result<Self> {
        let lowest_depth = varint::take(bytes)?;
        let end_depth = varint::take(bytes)?;
        let names = varint::take_bytes(bytes, 16)?.iter().rev().fold(0, |names, &byte| names << 8 | u128::from(byte));
        Ok(Self { lowest_depth, end_depth, names })
    }
}

#[derive(Default)]
pub struct Block {
    /// The block's bytes in the stored value.
    pub stored: Range<usize>,
    /// Its bytes in the uncompressed region.
    pub raw: Range<usize>,
    /// The numbers of the texts that it holds, or that its tokens own.
    pub ranks: Range<usize>,
    has_nodes: bool,
    /// Never set for a block that can be read in place.
    bytes: OnceCell<Vec<u8>>,
    parents: OnceCell<Parents>,
}

impl Block {
    /// Reads the entry of a block stored at `offset`, which follows `previous` in its region.
    fn take(entries: &mut &[u8], offset: &mut usize, previous: Option<&Self>) -> Result<Self> {
        let mut span = |start: usize| varint::take(entries).map(|length| start..start + length);
        let stored = span(*offset)?;
        let raw = span(previous.map_or(0, |block| block.raw.end))?;
        let ranks = span(previous.map_or(0, |block| block.ranks.end))?;
        *offset = stored.end;
        if raw.end > limits::MAX_BYTES || ranks.len() > raw.len() {
            return Err(bad_directory());
        }
        Ok(Self { stored, raw, ranks, ..Self::default() })
    }
}

/// For each byte of a node block, the `OPEN` token of the enclosing element.
struct Parents {
    /// An offset in the block; or `OUTSIDE` plus the number of earlier blocks' elements closed so far.
    of: Vec<u16>,
    unclosed: Vec<u16>,
}

const OUTSIDE: u16 = 1 << 15;

impl Parents {
    fn new(tokens: &[u8]) -> Self {
        let mut unclosed = Vec::new();
        let mut outside = OUTSIDE;
        let parent = |(at, &byte): (usize, &u8)| {
            let parent = unclosed.last().copied().unwrap_or(outside);
            match token::depth_change(byte) {
                1 => unclosed.push(at as u16),
                -1 => outside += u16::from(unclosed.pop().is_none()),
                _ => {}
            }
            parent
        };
        Self { of: tokens.iter().enumerate().map(parent).collect(), unclosed }
    }
}

pub struct Blocks<'a> {
    /// The start of the value, or with no `source` all of it.
    head: Cow<'a, [u8]>,
    source: Option<Rc<dyn Source>>,
    shared: Option<Rc<SharedDictionary>>,
    pub order: TextOrder,
    pub dictionary: Block,
    pub nodes: Vec<Block>,
    pub shapes: Vec<Shape>,
    pub texts: Vec<Block>,
    /// The node block of the last look-up; the next is usually in the same.
    node_cursor: Cell<usize>,
    /// For each group of texts.
    pub cursors: SmallVec<[Cursors; 2]>,
    /// The raw bytes of the blocks that have been read.
    loaded: Cell<usize>,
}

impl<'a> Blocks<'a> {
    pub fn open(
        header: &Header,
        header_len: usize,
        head: Cow<'a, [u8]>,
        source: Option<Rc<dyn Source>>,
    ) -> Result<Box<Self>> {
        let size = source.as_ref().map_or(head.len(), |source| source.size());
        let mut rest = &head[header_len..];
        let length = varint::take(&mut rest)?;
        let start = head.len() - rest.len();
        let mut offset = start + length;
        let directory = match &source {
            Some(source) if offset > head.len() && offset <= size => Cow::Owned(source.read(start, length)?),
            _ => varint::take_bytes(&mut rest, length)?.into(),
        };
        let entries = &mut &*directory;
        let order = match header.version {
            Version::V1 => TextOrder::Document,
            Version::V2 => TextOrder::numbered(varint::take(entries)?).ok_or_else(bad_directory)?,
        };
        let node_blocks = varint::take(entries)?;
        let dictionary = Block::take(entries, &mut offset, None)?;
        let mut nodes = Vec::new();
        let mut shapes = Vec::new();
        for _ in 0..node_blocks {
            let block = Block { has_nodes: true, ..Block::take(entries, &mut offset, nodes.last())? };
            if block.raw.is_empty() || block.raw.len() >= OUTSIDE.into() {
                return Err(bad_directory());
            }
            fallible::push(&mut nodes, block)?;
            let only = Shape { lowest_depth: 0, end_depth: 0, names: u128::MAX };
            fallible::push(&mut shapes, if node_blocks > 1 { Shape::take(entries)? } else { only })?;
        }
        let mut texts = Vec::with_capacity((entries.len() / 4).min(64));
        while !entries.is_empty() {
            let block = Block::take(entries, &mut offset, texts.last())?;
            fallible::push(&mut texts, block)?;
        }
        if offset != size {
            return Err(bad_directory());
        }
        Ok(Box::new(Self {
            head,
            source,
            shared: header.shared.clone(),
            order,
            dictionary,
            nodes,
            shapes,
            texts,
            node_cursor: Cell::new(0),
            cursors: SmallVec::from_elem(Cursors::default(), order.groups()),
            loaded: Cell::new(0),
        }))
    }

    /// All the stored bytes, unless they come from a source.
    pub fn in_memory(&self) -> Option<&[u8]> {
        self.source.is_none().then_some(&self.head)
    }

    /// The bytes of the value that are in memory, stored and decompressed, and those of the directory.
    pub fn bytes_held(&self) -> usize {
        self.head.len() + self.loaded.get() + (self.nodes.len() + self.texts.len()) * size_of::<Block>()
    }

    pub fn whole(&self) -> Result<Cow<'_, [u8]>> {
        match &self.source {
            Some(source) if source.size() > self.head.len() => Ok(source.read(0, source.size())?.into()),
            _ => Ok(Cow::Borrowed(&self.head)),
        }
    }

    #[inline]
    pub fn load<'s>(&'s self, block: &'s Block) -> Result<&'s [u8]> {
        match block.bytes.get() {
            Some(bytes) => Ok(bytes),
            None if block.stored.len() == block.raw.len()
                && let Some(bytes) = self.head.get(block.stored.clone()) =>
            {
                Ok(bytes)
            }
            None => self.fetch(block).map(|bytes| &**block.bytes.get_or_init(|| bytes)),
        }
    }

    #[inline(never)]
    fn fetch(&self, block: &Block) -> Result<Vec<u8>> {
        let range = block.stored.clone();
        let stored = match &self.source {
            Some(source) if range.end > self.head.len() => source.read(range.start, range.len())?.into(),
            _ => self.head[range].into(),
        };
        let primers = self.shared.as_deref().and_then(SharedDictionary::primers);
        let primer = primers.map(|primers| if block.has_nodes { &primers.nodes } else { &primers.texts });
        self.loaded.set(self.loaded.get() + block.raw.len());
        Ok(decompress(stored, block.raw.len(), primer)?.into_owned())
    }

    /// The index of the node block that holds offset `at`.
    #[inline]
    pub fn node_block(&self, at: usize) -> Result<usize> {
        if !self.nodes.get(self.node_cursor.get()).is_some_and(|block| block.raw.contains(&at)) {
            let index = self.nodes.partition_point(|block| block.raw.end <= at);
            if index == self.nodes.len() {
                return Err(unbalanced());
            }
            self.node_cursor.set(index);
        }
        Ok(self.node_cursor.get())
    }

    fn start_depth(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |previous| self.shapes[previous].end_depth)
    }

    /// Goes on from the end of the block that holds `at` until `open` elements have closed.
    pub fn find_end(&self, at: usize, open: usize) -> Result<usize> {
        let from = self.node_block(at)?;
        let depth = self.shapes[from].end_depth.checked_sub(open).ok_or_else(unbalanced)?;
        let index =
            (from + 1..self.nodes.len()).find(|&i| self.shapes[i].lowest_depth <= depth).ok_or_else(unbalanced)?;
        let open = self.start_depth(index).checked_sub(depth).filter(|&open| open > 0).ok_or_else(unbalanced)?;
        let block = &self.nodes[index];
        Ok(block.raw.start + token::find_end(self.load(block)?, open).map_err(|_| unbalanced())?)
    }

    /// The offset of the `OPEN` token of the element that encloses the token at `at`.
    pub fn enclosing(&self, at: usize) -> Result<Option<usize>> {
        let parents = |index: usize| {
            let tokens = self.load(&self.nodes[index])?;
            Ok::<_, Error>(self.nodes[index].parents.get_or_init(|| Parents::new(tokens)))
        };
        let index = self.node_block(at)?;
        let block = &self.nodes[index];
        let offset = at - block.raw.start;
        // A parent is usually near, and then not worth indexing the block for.
        let near = offset.saturating_sub(128);
        if block.parents.get().is_none()
            && let Some(open) = token::find_unclosed(&self.load(block)?[near..offset])
        {
            return Ok(Some(block.raw.start + near + open));
        }
        let parent = parents(index)?.of[offset];
        if parent < OUTSIDE {
            return Ok(Some(block.raw.start + usize::from(parent)));
        }
        let Some(depth) = self.start_depth(index).checked_sub(usize::from(parent - OUTSIDE) + 1) else {
            return Ok(None);
        };
        let index =
            self.shapes[..index].iter().rposition(|shape| shape.lowest_depth <= depth).ok_or_else(unbalanced)?;
        let open = parents(index)?.unclosed.get(depth - self.shapes[index].lowest_depth).ok_or_else(unbalanced)?;
        Ok(Some(self.nodes[index].raw.start + usize::from(*open)))
    }
}

/// Skips `skip` texts, and gives the range of the next one without its NUL.
#[inline]
pub fn find_text(texts: &[u8], mut skip: usize) -> Result<Range<usize>> {
    let mut start = 0;
    if skip > 0 {
        for chunk in texts.as_chunks::<32>().0 {
            let ends = token::count(chunk, |byte| byte == 0);
            if ends >= skip {
                break;
            }
            skip -= ends;
            start += chunk.len();
        }
        start += scan::find_nul(&texts[start..], skip - 1).ok_or_else(missing_text)? + 1;
    }
    // Most texts are too short to repay the call to a vector search.
    let rest = &texts[start..];
    let length = scan::find_nul(&rest[..rest.len().min(32)], 0).or_else(|| memchr::memchr(0, rest));
    Ok(start..start + length.ok_or_else(missing_text)?)
}

pub fn missing_text() -> Error {
    Error::damaged("a node's text is missing")
}

pub fn unbalanced() -> Error {
    Error::damaged("its elements do not balance")
}

fn bad_directory() -> Error {
    Error::damaged("the directory does not match the blocks")
}
