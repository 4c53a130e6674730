//! Cuts the builder's regions into blocks, and sorts the texts of each node block into their groups.

use xmlb_model::cancel::Ticker;
use xmlb_model::{Result, fallible, scan};

use super::blocks;
use super::text_order::TextOrder;
use super::token;

const NODE_BLOCK: usize = 16 * 1024;
pub const TEXT_BLOCK: usize = 16 * 1024;
/// Most reads are of a document's first fields, such as its number and its date. So its first node block is short, if
/// it has this many times as much.
const HEAD_BLOCK: usize = 1024;
const LEAST_HEADS: usize = 4;
/// With a primer, a block needs no history of its own, so it can be small and quick to open.
const PRIMED_HEAD_BLOCK: usize = 1024;
const PRIMED_BLOCK: usize = 4 * 1024;
/// Below this many bytes of text, the groups of single names would be too small to compress well.
const LEAST_BY_NAME: usize = 128 * 1024;
/// A longer text node counts as prose.
const LONGEST_VALUE: usize = 40;
/// A smaller group is not worth a block to itself.
const LEAST_GROUP: usize = 768;
const LEAST_PRIMED_GROUP: usize = 256;

pub enum Piece<'a> {
    Nodes { tokens: &'a [u8], is_only: bool },
    Texts(&'a [u8]),
}

/// How one value is cut.
#[derive(Clone, Copy)]
pub struct Cutting {
    pub order: TextOrder,
    is_primed: bool,
}

impl Cutting {
    pub fn choose(texts_len: usize, is_primed: bool) -> Self {
        if texts_len < LEAST_BY_NAME {
            Self { order: TextOrder::ProseApart, is_primed }
        } else {
            Self { order: TextOrder::ByName, is_primed }
        }
    }

    /// Gives `take` each node block, and after it the blocks of its texts. `texts` are in document order.
    pub fn cut(self, mut nodes: &[u8], mut texts: &[u8], take: &mut impl FnMut(Piece) -> Result<()>) -> Result<()> {
        let mut tokens = Vec::with_capacity(NODE_BLOCK.min(2 * nodes.len()));
        let mut groups = vec![Vec::new(); self.order.groups()];
        groups[0].reserve(texts.len().min(LEAST_BY_NAME / self.order.groups()));
        let has_head = self.order == TextOrder::ProseApart && nodes.len() >= LEAST_HEADS * HEAD_BLOCK;
        let mut room = if has_head { HEAD_BLOCK } else { NODE_BLOCK };
        let mut is_first = true;
        let mut last_opened = 0;
        let ticker = Ticker::default();
        while let Some(&first) = nodes.first() {
            ticker.tick();
            let token = token::read_evenly(nodes);
            let start = tokens.len();
            tokens.push(first);
            for &more in &nodes[1..token.len] {
                tokens.push(more);
            }
            nodes = &nodes[token.len..];
            if first >= token::LEAF {
                let text;
                (text, texts) = texts
                    .split_at(scan::find_in_lanes(texts, |lanes| lanes.is(0)).ok_or_else(blocks::missing_text)? + 1);
                let mut owner = first;
                if token.class == token::LEAF && self.order == TextOrder::ProseApart && text.len() > LONGEST_VALUE {
                    // The first byte of a leaf has no bit to spare for the group.
                    owner = token::MARKED_TEXT;
                    tokens[start] ^= token::LEAF ^ token::OPEN;
                    tokens.extend([owner, token::CLOSE]);
                } else if token.class == token::TEXT {
                    owner = self.text_token(text.len(), last_opened);
                    tokens[start] = owner;
                }
                fallible::extend(&mut groups[self.order.group_of(owner)], text)?;
            } else if token.class == token::OPEN {
                last_opened = token.id;
            }
            if nodes.is_empty() || tokens.len() + token::MAX_LEN + 2 > room {
                take(Piece::Nodes { tokens: &tokens, is_only: is_first && nodes.is_empty() })?;
                tokens.clear();
                self.flush(&mut groups, std::mem::take(&mut is_first), &mut |block| take(Piece::Texts(block)))?;
                room = NODE_BLOCK;
            }
        }
        if texts.is_empty() { Ok(()) } else { Err(blocks::missing_text()) }
    }

    /// An element with attributes is no leaf, so its text is grouped by the name that was opened last.
    fn text_token(self, text_len: usize, last_opened: u32) -> u8 {
        const MARKS: u32 = (u8::MAX - token::MARKED_TEXT) as u32;
        match self.order {
            TextOrder::ByName => token::MARKED_TEXT + (last_opened % MARKS) as u8,
            TextOrder::ProseApart if text_len > LONGEST_VALUE => token::MARKED_TEXT,
            _ => token::TEXT,
        }
    }

    /// Empties the groups into blocks. A small group shares one with its neighbours.
    fn flush(self, groups: &mut [Vec<u8>], is_first: bool, take: &mut impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        if let [values, prose] = groups {
            let (least_prose, most_values) = match (self.is_primed, is_first) {
                (false, _) => (LEAST_GROUP, TEXT_BLOCK),
                (true, true) => (LEAST_PRIMED_GROUP, PRIMED_HEAD_BLOCK),
                (true, false) => (LEAST_PRIMED_GROUP, PRIMED_BLOCK),
            };
            if prose.len() < least_prose {
                fallible::extend(values, &std::mem::take(prose))?;
            }
            cut_texts(&std::mem::take(values), most_values, take)?;
            return cut_texts(&std::mem::take(prose), TEXT_BLOCK, take);
        }
        let mut small = Vec::new();
        for group in groups {
            if group.len() < LEAST_GROUP {
                small.append(group);
            } else {
                cut_texts(&std::mem::take(&mut small), TEXT_BLOCK, take)?;
                cut_texts(group, TEXT_BLOCK, take)?;
                group.clear();
            }
        }
        cut_texts(&small, TEXT_BLOCK, take)
    }
}

/// Cuts only between texts, into blocks of about equal size. A long text has a block to itself, so that reading its
/// neighbours does not cost its length.
pub fn cut_texts(mut texts: &[u8], most: usize, take: &mut impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    while !texts.is_empty() {
        let even = texts.len().div_ceil(texts.len().div_ceil(most));
        let window = &texts[..most.min(texts.len())];
        let last = memchr::memchr(0, &window[even - 1..])
            .map(|offset| even - 1 + offset)
            .or_else(|| memchr::memrchr(0, window))
            .or_else(|| memchr::memchr(0, texts));
        let block;
        (block, texts) = texts.split_at(last.ok_or_else(blocks::missing_text)? + 1);
        take(block)?;
    }
    Ok(())
}
