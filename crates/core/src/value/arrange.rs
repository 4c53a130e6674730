//! Cuts the builder's regions into blocks, and sorts the texts of each node block into their groups.

use xmlb_model::{Result, cancel, fallible, scan};

use super::blocks;
use super::text_order::TextOrder;
use super::token;

/// Prose adds two bytes to the token of its leaf, so a block can be a few kB longer than this.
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
        let mut block = NodeBlock { tokens: Vec::new(), groups: vec![Vec::new(); self.order.groups()], last_opened: 0 };
        block.groups[0].reserve(texts.len().min(LEAST_BY_NAME / self.order.groups()));
        let has_head = self.order == TextOrder::ProseApart && nodes.len() >= LEAST_HEADS * HEAD_BLOCK;
        let mut room = if has_head { HEAD_BLOCK } else { NODE_BLOCK };
        let mut is_first = true;
        while !nodes.is_empty() {
            cancel::poll();
            match self.order {
                TextOrder::ByName => block.fill_by_name(&mut nodes, &mut texts, room),
                _ => block.fill_prose_apart(&mut nodes, &mut texts, room),
            }?;
            take(Piece::Nodes { tokens: &block.tokens, is_only: is_first && nodes.is_empty() })?;
            self.flush(&mut block.groups, std::mem::take(&mut is_first), &mut |texts| take(Piece::Texts(texts)))?;
            room = NODE_BLOCK;
        }
        if texts.is_empty() { Ok(()) } else { Err(blocks::missing_text()) }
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

/// A node block, with its texts by group.
struct NodeBlock {
    tokens: Vec<u8>,
    groups: Vec<Vec<u8>>,
    /// The first byte of the last `OPEN` token.
    last_opened: u8,
}

/// Each of these takes about `room` bytes off `nodes`, and their texts off `texts`.
impl NodeBlock {
    fn fill_by_name(&mut self, nodes: &mut &[u8], texts: &mut &[u8], room: usize) -> Result<()> {
        const MARKS: u8 = u8::MAX - token::MARKED_TEXT;
        take_tokens(nodes, room).clone_into(&mut self.tokens);
        for first in &mut self.tokens {
            if *first < token::LEAF {
                self.last_opened = if *first & token::CLASS == token::OPEN { *first } else { self.last_opened };
                continue;
            }
            // An element with attributes is no leaf, so its text is grouped by the name that was opened last.
            if *first == token::TEXT || *first >= token::MARKED_TEXT {
                *first = token::MARKED_TEXT + self.last_opened % MARKS;
            }
            let text = texts.split_off(..text_len(texts)?).ok_or_else(blocks::missing_text)?;
            fallible::extend(&mut self.groups[TextOrder::ByName.group_of(*first)], text)?;
        }
        Ok(())
    }

    /// Most texts are values, so tokens and texts are copied in runs from one piece of prose to the next.
    fn fill_prose_apart(&mut self, nodes: &mut &[u8], texts: &mut &[u8], room: usize) -> Result<()> {
        let [values, prose] = &mut *self.groups else { unreachable!("the order has two groups") };
        let tokens = take_tokens(nodes, room);
        self.tokens.clear();
        self.tokens.reserve(tokens.len() + tokens.len() / 4);
        let mut copied = 0;
        let mut values_len = 0;
        let mut next = 0;
        while let Some(skipped) = scan::find_in_lanes(&tokens[next..], |lanes| !lanes.is_at_most(token::LEAF - 1)) {
            let at = next + skipped;
            next = at + 1;
            let first = tokens[at];
            let len = text_len(&texts[values_len..])?;
            if first <= token::TEXT && (len <= LONGEST_VALUE || first & token::CLASS == token::ATTRIBUTE) {
                values_len += len;
                continue;
            }
            fallible::extend(values, &texts[..values_len])?;
            fallible::extend(prose, &texts[values_len..][..len])?;
            *texts = &texts[std::mem::take(&mut values_len) + len..];
            if first <= token::TEXT {
                let end = at + token::read(&tokens[at..]).len;
                self.tokens.extend_from_slice(&tokens[copied..end]);
                copied = end;
                let start = self.tokens.len() - (end - at);
                if first == token::TEXT {
                    self.tokens[start] = token::MARKED_TEXT;
                } else {
                    // The first byte of a leaf has no bit to spare for the group.
                    self.tokens[start] ^= token::LEAF ^ token::OPEN;
                    self.tokens.extend([token::MARKED_TEXT, token::CLOSE]);
                }
            }
        }
        self.tokens.extend_from_slice(&tokens[copied..]);
        fallible::extend(values, texts.split_off(..values_len).ok_or_else(blocks::missing_text)?)
    }
}

/// Whole tokens, of at most `room` bytes.
fn take_tokens<'a>(nodes: &mut &'a [u8], room: usize) -> &'a [u8] {
    let starts_token = |&end: &usize| nodes.get(end).is_none_or(|&byte| byte >= token::OPEN);
    let end = (room - token::MAX_LEN..=room).rfind(starts_token).unwrap_or(room).min(nodes.len());
    nodes.split_off(..end).unwrap_or_default()
}

/// With its NUL.
#[inline(always)]
fn text_len(texts: &[u8]) -> Result<usize> {
    Ok(scan::find_nul(texts, 0).ok_or_else(blocks::missing_text)? + 1)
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
