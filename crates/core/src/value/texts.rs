//! Finds the text of a token: any one by counting, or all of them in turn.

use std::cell::Cell;

use smallvec::SmallVec;
use xmlb_model::Result;
use xmlb_model::scan;

use super::blocks::{self, Blocks};
use super::document::{Storage, utf8};
use super::token;

/// Where the last look-ups in one group ended. The next is usually close by.
#[derive(Clone, Default)]
pub struct Cursors {
    in_nodes: Cell<Option<RankCursor>>,
    in_texts: Cell<TextCursor>,
}

/// The group's next text from offset `at` on has this rank.
#[derive(Clone, Copy)]
struct RankCursor {
    at: usize,
    rank: usize,
}

/// Text number `rank` starts at `offset` in text block `index`.
#[derive(Clone, Copy, Default)]
struct TextCursor {
    index: usize,
    rank: usize,
    offset: usize,
}

impl Blocks<'_> {
    /// The number of the text of the token at `at`, and the cursors of its group.
    #[inline]
    pub fn rank(&self, at: usize) -> Result<(usize, &Cursors)> {
        let block = &self.nodes[self.node_block(at)?];
        let tokens = self.load(block)?;
        let first = tokens[at - block.raw.start];
        let (lowest, highest) = self.order.bytes_like(first).into_inner();
        let between = |from: usize, to: usize| {
            token::count_between(&tokens[from - block.raw.start..to - block.raw.start], lowest, highest)
        };
        let cursors = &self.cursors[self.order.group_of(first)];
        let rank = match cursors.in_nodes.get() {
            Some(RankCursor { at: from, rank }) if (block.raw.start..=at).contains(&from) => rank + between(from, at),
            Some(RankCursor { at: to, rank }) if (at..block.raw.end).contains(&to) => {
                rank.checked_sub(between(at, to)).ok_or_else(blocks::missing_text)?
            }
            _ if lowest <= token::LEAF => block.ranks.start + between(block.raw.start, at),
            _ => {
                let in_earlier_groups = token::count_between(tokens, token::LEAF, lowest - 1);
                block.ranks.start + in_earlier_groups + between(block.raw.start, at)
            }
        };
        cursors.in_nodes.set(Some(RankCursor { at, rank }));
        Ok((rank, cursors))
    }

    /// The text of the token at `at` with all that follows it in its block, and the length of that text.
    #[inline]
    pub fn texts_from(&self, at: usize) -> Result<(&[u8], usize)> {
        let (rank, cursors) = self.rank(at)?;
        let TextCursor { mut index, rank: mut next, mut offset } = cursors.in_texts.get();
        if !self.texts.get(index).is_some_and(|block| block.ranks.contains(&rank)) {
            index = self.texts.partition_point(|block| block.ranks.end <= rank);
            next = usize::MAX;
        }
        let block = self.texts.get(index).ok_or_else(blocks::missing_text)?;
        let texts = self.load(block)?;
        if next > rank + 16 {
            next = block.ranks.start;
            offset = 0;
        } else if next > rank {
            offset = memchr::memrchr_iter(0, &texts[..offset]).nth(next - rank).map_or(0, |end| end + 1);
            next = rank;
        }
        let found = blocks::find_text(&texts[offset..], rank - next)?;
        cursors.in_texts.set(TextCursor { index, rank: rank + 1, offset: offset + found.end + 1 });
        Ok((&texts[offset + found.start..], found.len()))
    }
}

/// Reads all the texts of a value in document order. It counts tokens only where a group enters a block.
pub struct TextReader<'d, 'a> {
    storage: &'d Storage<'a>,
    /// For each group, its next text and the rest of that block. Empty where that is not known yet.
    rests: SmallVec<[&'d str; 2]>,
    /// The end of the node block that `rests` are for.
    block_end: usize,
}

impl<'d, 'a> TextReader<'d, 'a> {
    pub fn new(storage: &'d Storage<'a>) -> Result<Self> {
        Ok(match storage {
            Storage::Plain { texts, .. } => {
                Self { storage, rests: SmallVec::from_elem(utf8(texts)?, 1), block_end: usize::MAX }
            }
            Storage::Blocked(blocks) => {
                Self { storage, rests: SmallVec::from_elem("", blocks.order.groups()), block_end: 0 }
            }
        })
    }

    #[inline(never)]
    fn refill(&mut self, blocks: &'d Blocks, at: usize, group: usize) -> Result<()> {
        if at >= self.block_end {
            self.rests.fill("");
            self.block_end = blocks.nodes[blocks.node_block(at)?].raw.end;
        }
        self.rests[group] = utf8(blocks.texts_from(at)?.0)?;
        Ok(())
    }

    /// The text of the token at `at`, whose first byte is `first`.
    #[inline(always)]
    pub fn next(&mut self, at: usize, first: u8) -> Result<&'d str> {
        let mut group = 0;
        if let Storage::Blocked(blocks) = self.storage {
            group = blocks.order.group_of(first);
            if at >= self.block_end || self.rests[group].is_empty() {
                self.refill(blocks, at, group)?;
            }
        }
        let rest = &mut self.rests[group];
        let end = scan::find(rest.as_bytes(), |word| word.is(0)).ok_or_else(blocks::missing_text)?;
        let text = &rest[..end];
        *rest = &rest[end + 1..];
        Ok(text)
    }
}
