//! The flags of a regular expression.

use regex_syntax::ast::{self, Flag, FlagsItemKind};

use crate::{Error, ErrorKind, Result};

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Flags {
    pub dot_matches_all: bool,
    pub multi_line: bool,
    pub ignores_case: bool,
    pub drops_space: bool,
    /// The pattern and the replacement are plain text.
    pub quoted: bool,
    // XPath lacks the rest. Only a group such as `(?U)` sets them.
    pub swaps_greed: bool,
    pub ascii_only: bool,
    pub crlf_ends_lines: bool,
}

impl Flags {
    pub fn parse(letters: &str) -> Result<Self> {
        Self::of_letters(letters).map_err(|cause| Error::new(ErrorKind::Argument, cause))
    }

    /// Fails with just the cause.
    pub(super) fn of_letters(letters: &str) -> std::result::Result<Self, String> {
        let mut flags = Self::default();
        for letter in letters.chars() {
            match letter {
                's' => flags.dot_matches_all = true,
                'm' => flags.multi_line = true,
                'i' => flags.ignores_case = true,
                'x' => flags.drops_space = true,
                'q' => flags.quoted = true,
                _ => return Err(format!("{letter:?} is not a regular expression flag")),
            }
        }
        Ok(flags)
    }

    /// Follows a group such as `(?i-s)`.
    pub fn change(&mut self, changes: &ast::Flags) {
        let mut on = true;
        for item in &changes.items {
            match item.kind {
                FlagsItemKind::Negation => on = false,
                FlagsItemKind::Flag(Flag::DotMatchesNewLine) => self.dot_matches_all = on,
                FlagsItemKind::Flag(Flag::MultiLine) => self.multi_line = on,
                FlagsItemKind::Flag(Flag::CaseInsensitive) => self.ignores_case = on,
                FlagsItemKind::Flag(Flag::SwapGreed) => self.swaps_greed = on,
                FlagsItemKind::Flag(Flag::Unicode) => self.ascii_only = !on,
                FlagsItemKind::Flag(Flag::CRLF) => self.crlf_ends_lines = on,
                // The parser has dealt with it.
                FlagsItemKind::Flag(Flag::IgnoreWhitespace) => {}
            }
        }
    }
}
