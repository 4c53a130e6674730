//! The order in which a blocked value keeps its texts.
//!
//! The first byte of a token names the group of its text. The texts of each node block are sorted by group, and stay in
//! document order within one. So a text's rank is still found by counting bytes, and the directory need not list groups.

use std::ops::RangeInclusive;

use super::token;

#[derive(Clone, Copy, PartialEq)]
pub enum TextOrder {
    /// One group. Version 1 has no other order.
    Document = 0,
    /// Two groups, so that reading a value such as a date or an amount decompresses no prose.
    ProseApart = 1,
    /// A group for each first byte, so that a test on one name decompresses few texts of other names.
    ByName = 2,
}

impl TextOrder {
    pub fn numbered(number: usize) -> Option<Self> {
        [Self::Document, Self::ProseApart, Self::ByName].get(number).copied()
    }

    pub fn groups(self) -> usize {
        self.group_of(u8::MAX) + 1
    }

    /// `first` starts a token that has a text.
    #[inline(always)]
    pub const fn group_of(self, first: u8) -> usize {
        match self {
            Self::Document => 0,
            Self::ProseApart => (first > token::TEXT) as usize,
            Self::ByName => first.saturating_sub(token::LEAF) as usize,
        }
    }

    /// [`Self::group_of`] as a table, for a hot loop.
    pub fn groups_by_byte(self) -> &'static [u8; 256] {
        const fn table(order: TextOrder) -> [u8; 256] {
            let mut table = [0; 256];
            let mut first = 0;
            while first < table.len() {
                table[first] = order.group_of(first as u8) as u8;
                first += 1;
            }
            table
        }
        match self {
            Self::Document => const { &table(Self::Document) },
            Self::ProseApart => const { &table(Self::ProseApart) },
            Self::ByName => const { &table(Self::ByName) },
        }
    }

    /// The first bytes whose texts are in the same group as that of `first`.
    #[inline(always)]
    pub fn bytes_like(self, first: u8) -> RangeInclusive<u8> {
        match self {
            Self::Document => token::LEAF..=u8::MAX,
            Self::ProseApart if first > token::TEXT => token::COMMENT..=u8::MAX,
            Self::ProseApart => token::LEAF..=token::TEXT,
            Self::ByName => first..=first,
        }
    }
}
