//! The tokens of the node region.
//!
//! A token's first byte has its class in the top three bits and the low five bits
//! of a dictionary ID. Bytes below 0x20 carry five more bits each, lowest first.
//! So any byte can be classified alone, and scans need not decode.

pub const CLASS: u8 = 0xE0;
/// An element, followed by its declarations, attributes, children and a `CLOSE`.
pub const OPEN: u8 = 0x20;
/// A text node that is a run of white space in the dictionary.
pub const SPACE: u8 = 0x40;
pub const DECLARATION: u8 = 0x60;
pub const CLOSE: u8 = 0x80;
/// An element with no attributes and one text child. This and all later classes have a text.
pub const LEAF: u8 = 0xA0;
pub const ATTRIBUTE: u8 = 0xC0;
pub const TEXT: u8 = 0xE0;
pub const COMMENT: u8 = 0xE1;
/// Its text is the target, a space and the data.
pub const INSTRUCTION: u8 = 0xE2;
pub const DOCTYPE: u8 = 0xE3;
/// This and each later byte is a `TEXT` too. The byte only chooses the group that holds the text.
pub const MARKED_TEXT: u8 = 0xE4;

/// The longest token: an ID is below 2^30.
pub const MAX_LEN: usize = 6;

#[derive(Clone, Copy)]
pub struct Token {
    /// One of the constants above.
    pub class: u8,
    pub first: u8,
    pub id: u32,
    pub len: usize,
}

pub fn first_byte(class: u8, id: u32) -> u8 {
    class | (id as u8 & !CLASS)
}

#[inline]
pub fn put(out: &mut Vec<u8>, class: u8, mut id: u32) {
    out.push(first_byte(class, id));
    while id >= 32 {
        id >>= 5;
        out.push(first_byte(0, id));
    }
}

/// The token that starts `bytes`, which is not empty.
#[inline]
pub fn read(bytes: &[u8]) -> Token {
    let first = bytes[0];
    let mut token = Token { class: class_of(first), first, id: (first & !CLASS).into(), len: 1 };
    while let Some(&more @ ..OPEN) = bytes.get(token.len)
        && token.len < MAX_LEN
    {
        token.id |= u32::from(more) << (5 * token.len);
        token.len += 1;
    }
    token
}

/// As [`read`], with no branch on whether the token has one byte or two. That is quicker where both are common.
#[inline(always)]
pub fn read_evenly(bytes: &[u8]) -> Token {
    match *bytes {
        [first, second, third, ..] if second | third >= OPEN => {
            let goes_on = u8::from(second < OPEN);
            let id = u32::from(first & !CLASS) | u32::from(second * goes_on) << 5;
            Token { class: class_of(first), first, id, len: 1 + usize::from(goes_on) }
        }
        _ => read(bytes),
    }
}

#[inline(always)]
fn class_of(first: u8) -> u8 {
    if (COMMENT..MARKED_TEXT).contains(&first) { first } else { first & CLASS }
}

/// How `byte` changes the depth.
#[inline]
pub fn depth_change(byte: u8) -> isize {
    isize::from(byte & CLASS == OPEN) - isize::from(byte & CLASS == CLOSE)
}

/// Counts in lanes of one byte, which vectorises.
#[inline]
pub fn count(bytes: &[u8], wanted: impl Fn(u8) -> bool) -> usize {
    if bytes.len() < 16 {
        return bytes.iter().filter(|&&byte| wanted(byte)).count();
    }
    bytes.chunks(128).map(|chunk| usize::from(chunk.iter().fold(0u8, |n, &b| n.wrapping_add(wanted(b).into())))).sum()
}

/// How many bytes are from `lowest` to `highest`.
#[inline]
pub fn count_between(bytes: &[u8], lowest: u8, highest: u8) -> usize {
    count(bytes, |byte| byte.wrapping_sub(lowest) <= highest - lowest)
}

#[inline]
pub fn count_texts(tokens: &[u8]) -> usize {
    count(tokens, |byte| byte >= LEAF)
}

const ONES: u64 = u64::from_le_bytes([1; 8]);
const TOPS: u64 = 0x80 * ONES;

/// What eight bytes of tokens do to the depth.
struct Nesting {
    /// The lowest bit of each `CLOSE`.
    closes: u64,
    /// Byte i is i + 1 plus the change in depth so far: from 0 to 16.
    sums: u64,
}

impl Nesting {
    #[inline(always)]
    fn of(word: u64) -> Self {
        let high = word >> 7;
        let middle = word >> 6;
        let low = word >> 5;
        let opens = !high & !middle & low & ONES;
        let closes = high & !middle & !low & ONES;
        Self { closes, sums: (ONES + opens - closes).wrapping_mul(ONES) }
    }

    /// The top bit of each byte after which no element is open, of `depth` at the start.
    #[inline(always)]
    fn at_top(&self, depth: usize) -> u64 {
        const RAMP: u64 = u64::from_le_bytes([1, 2, 3, 4, 5, 6, 7, 8]);
        !(self.sums + depth.min(9) as u64 * ONES + 0x7F * ONES - RAMP) & TOPS
    }

    #[inline(always)]
    fn end_depth(&self, depth: usize) -> usize {
        depth + (self.sums >> 56) as usize - 8
    }
}

/// The offset after the `CLOSE` that ends `depth` open elements. If `tokens` end first, `Err` has the depth there.
#[inline]
pub fn find_end(tokens: &[u8], mut depth: usize) -> Result<usize, usize> {
    let (words, tail) = tokens.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let nesting = Nesting::of(u64::from_le_bytes(*word));
        let ended = nesting.at_top(depth);
        if ended != 0 {
            return Ok(index * 8 + ended.trailing_zeros() as usize / 8 + 1);
        }
        depth = nesting.end_depth(depth);
    }
    for (index, &byte) in tail.iter().enumerate() {
        depth = depth.wrapping_add_signed(depth_change(byte));
        if depth == 0 {
            return Ok(words.len() * 8 + index + 1);
        }
    }
    Err(depth)
}

/// The offset of the first sibling that may be an element with the name `id`, or with any name, or else of the `CLOSE`
/// of the parent. If `tokens` end first, `Err` has the depth there.
#[inline(always)]
pub fn find_sibling(tokens: &[u8], id: Option<u32>) -> Result<usize, usize> {
    // An `OPEN` and a `LEAF` differ only in the top bit.
    let (wanted, mask) = id.map_or((OPEN, CLASS & 0x7F), |id| (first_byte(OPEN, id), 0x7F));
    let mut depth = 0;
    let (words, tail) = tokens.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        let nesting = Nesting::of(word);
        let siblings = nesting.at_top(depth) << 8 | u64::from(depth == 0) << 7;
        let named = !(((word ^ (u64::from(wanted) * ONES)) & (u64::from(mask) * ONES)) + 0x7F * ONES);
        let found = siblings & (named | nesting.closes << 7);
        if found != 0 {
            return Ok(index * 8 + found.trailing_zeros() as usize / 8);
        }
        depth = nesting.end_depth(depth);
    }
    for (index, &byte) in tail.iter().enumerate() {
        if depth == 0 && (byte & mask == wanted || byte & CLASS == CLOSE) {
            return Ok(words.len() * 8 + index);
        }
        depth = depth.wrapping_add_signed(depth_change(byte));
    }
    Err(depth)
}

/// The offset of the last `OPEN` that has no matching `CLOSE` in `tokens`.
pub fn find_unclosed(tokens: &[u8]) -> Option<usize> {
    let mut depth = 0;
    tokens.iter().rposition(|&byte| {
        depth += depth_change(byte);
        depth > 0
    })
}
