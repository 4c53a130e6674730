//! What keeps compiling and backtracking quick and small. The manual lists these limits.

use regex_syntax::hir::{Class, Hir, HirKind};

use crate::{Error, ErrorKind};

pub const LONGEST_PATTERN: usize = 1 << 20;
pub const MOST_NAMED_GROUPS: usize = 10_000;
pub const MOST_NESTING: u32 = 250;
/// The most character ranges in all the classes of a pattern, as written. `\w` has about 800.
pub const MOST_RANGES: usize = 1_000_000;
pub const LARGEST_AUTOMATON: usize = 16 << 20;
/// No state of an automaton takes less than 16 bytes.
pub const MOST_PARTS: usize = LARGEST_AUTOMATON / 16;
/// Backtracking may take so many steps in one text, and some more for each byte of it.
pub const MOST_STEPS: usize = 20_000_000;
pub const MOST_STEPS_PER_BYTE: usize = 100;
/// The most choices and old positions that backtracking keeps. Each takes 24 bytes.
pub const MOST_WAYS_BACK: usize = 8_000_000;

#[derive(Clone, Copy)]
pub enum Limit {
    Length,
    NamedGroups,
    Nesting,
    Ranges,
    Automaton,
    Steps,
    WaysBack,
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Self {
        let excess = match limit {
            Limit::Length => format!("is longer than {} MB", LONGEST_PATTERN >> 20),
            Limit::NamedGroups => format!("has more than {MOST_NAMED_GROUPS} named groups"),
            Limit::Nesting => format!("is nested more than {MOST_NESTING} deep"),
            Limit::Ranges => format!("has more than {MOST_RANGES} ranges of characters in its classes"),
            Limit::Automaton => format!("would take more than {} MB when compiled", LARGEST_AUTOMATON >> 20),
            Limit::Steps => format!(
                "has back-references, and takes more than {MOST_STEPS} steps and {MOST_STEPS_PER_BYTE} for each byte"
            ),
            Limit::WaysBack => {
                format!("has back-references, and keeps more than {MOST_WAYS_BACK} places to go back to")
            }
        };
        let error = Self::new(ErrorKind::TooBig, format!("the regular expression {excess}"));
        match limit {
            Limit::Ranges => error.with_hint("Repeat a class with a count, as in \\w{100}."),
            Limit::Automaton => error.with_hint("Use smaller counts, and test the length with string-length()."),
            _ => error,
        }
    }
}

/// The size of a pattern with its counts written out, as an automaton has them.
#[derive(Clone, Copy, Default)]
pub struct Size {
    /// Bytes of literals, classes, anchors, choices and ends of groups. A search is in at most so many states at once.
    pub parts: usize,
    /// Ranges of characters beyond ASCII. Each needs states to decode UTF-8.
    pub wide_ranges: usize,
}

impl Size {
    pub fn of(hir: &Hir) -> Self {
        let parts = |parts| Self { parts, wide_ranges: 0 };
        match hir.kind() {
            HirKind::Literal(literal) => parts(literal.0.len()),
            HirKind::Class(Class::Unicode(class)) => {
                Self { parts: 1, wide_ranges: class.iter().filter(|range| !range.end().is_ascii()).count() }
            }
            HirKind::Empty | HirKind::Look(_) | HirKind::Class(Class::Bytes(_)) => parts(1),
            HirKind::Capture(group) => Self::of(&group.sub).plus(parts(2)),
            HirKind::Repetition(repetition) => {
                let copies = repetition.max.unwrap_or(repetition.min).max(1);
                Self::of(&repetition.sub).plus(parts(1)).times(copies as usize)
            }
            HirKind::Concat(subs) | HirKind::Alternation(subs) => subs.iter().map(Self::of).fold(parts(1), Self::plus),
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            parts: self.parts.saturating_add(other.parts),
            wide_ranges: self.wide_ranges.saturating_add(other.wide_ranges),
        }
    }

    fn times(self, copies: usize) -> Self {
        Self { parts: self.parts.saturating_mul(copies), wide_ranges: self.wide_ranges.saturating_mul(copies) }
    }
}
