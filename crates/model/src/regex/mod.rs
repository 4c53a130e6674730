//! XPath's regular expressions, which are quick to compile and whose searches can be cancelled.
//!
//! `dialect` reads a pattern, and `regex-automata` compiles it. A search costs up to the size of the pattern times that
//! of the text, and `regex-automata` has no way to stop one. Where that could be long, a `Stepper` does it instead.
//!
//! A [`Regex`] accepts more than XPath does. A [`Pattern`] has passed `grammar`, which accepts exactly what the standards
//! do. If it has back-references, `backtrack` runs it.

mod alphabet;
mod backtrack;
mod classes;
mod dialect;
mod flags;
mod grammar;
mod limits;
mod matches;
mod pattern;
mod program;
mod recent;
mod replace;
mod spelling;
mod stepper;
#[cfg(test)]
mod tests;
mod text;
mod threads;

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, RefCell, RefMut};

use regex_automata::nfa::thompson::WhichCaptures;
use regex_automata::{Input, meta};
use regex_syntax::hir::{Hir, Look};

use crate::{Result, cancel, fallible};
use alphabet::Alphabet;
use limits::{LARGEST_AUTOMATON, LONGEST_PATTERN, Limit, MOST_PARTS, Size};
use stepper::Stepper;
use text::Text;

pub use classes::is_decimal_digit;
pub use flags::Flags;
pub use matches::Matches;
pub use pattern::{Pattern, exact_schema};
pub use recent::{compiled, exact};
pub use replace::replace;

/// The largest search that runs without a poll, in bytes of text times bytes of compiled pattern. At worst, it takes
/// about a second.
const MOST_UNINTERRUPTED: usize = 1 << 32;
/// The same for finding groups, in bytes of text times parts of the pattern.
const MOST_UNINTERRUPTED_FOR_GROUPS: usize = 1 << 26;
/// The limit on states times groups. `regex-automata` takes 32 bytes for each.
const MOST_GROUP_SLOTS: usize = 1 << 18;
/// About forty copies of `\w`. With fewer, rewriting the texts would cost more than an [`Alphabet`] saves.
const MOST_WIDE_RANGES: usize = 1 << 15;
/// In a longer pattern, picking out literals to look for first can take quadratic time.
const LONGEST_WITH_PREFILTER: usize = 4096;
/// The most memory that parsing takes for each byte of a pattern.
const PARSING_BYTES: usize = 400;

pub struct Regex {
    pattern: String,
    flags: Flags,
    groups: usize,
    alphabet: Option<Alphabet>,
    /// It has `^` or `$` under the `m` flag.
    has_line_anchors: bool,
    engine: meta::Regex,
    engine_cache: RefCell<meta::Cache>,
    /// The most bytes that `engine` is given to search, and to find groups in.
    longest_for_engine: usize,
    longest_for_captures: usize,
    /// What `engine` may search before the next poll.
    bytes_until_poll: Cell<usize>,
    stepper: OnceCell<RefCell<Stepper>>,
    matches_empty: OnceCell<bool>,
    bytes_held: usize,
}

impl Regex {
    pub fn new(pattern: &str, flags: Flags) -> Result<Self> {
        let (parsed, size) = parse_within_limits(pattern, flags)?;
        let alphabet = if size.wide_ranges > MOST_WIDE_RANGES { Alphabet::of(&parsed.hir) } else { None };
        Self::compile(pattern, flags, parsed, size, alphabet)
    }

    fn compile(
        pattern: &str,
        flags: Flags,
        parsed: dialect::Parsed,
        size: Size,
        alphabet: Option<Alphabet>,
    ) -> Result<Self> {
        let groups = parsed.groups;
        let hir = narrowed(parsed.hir, alphabet.as_ref());
        let size = if alphabet.is_some() { Size::of(&hir) } else { size };
        let finds_groups = size.parts.saturating_add(size.wide_ranges).saturating_mul(groups) <= MOST_GROUP_SLOTS;
        let config = meta::Config::new()
            .nfa_size_limit(Some(LARGEST_AUTOMATON))
            .which_captures(if finds_groups { WhichCaptures::All } else { WhichCaptures::Implicit })
            .auto_prefilter(pattern.len() <= LONGEST_WITH_PREFILTER || hir.properties().is_alternation_literal());
        cancel::poll();
        let engine = meta::Builder::new().configure(config).build_from_hir(&hir).map_err(|_| Limit::Automaton)?;
        let compiled_bytes = engine.memory_usage();
        let longest_for_engine = MOST_UNINTERRUPTED / compiled_bytes.max(1);
        // A thread copies the places of all groups at each step.
        let work_for_groups = size.parts * (1 + groups / 8);
        let looks = hir.properties().look_set();
        Ok(Self {
            pattern: pattern.into(),
            flags,
            groups,
            has_line_anchors: looks.contains(Look::StartLF) || looks.contains(Look::EndLF),
            engine_cache: RefCell::new(engine.create_cache()),
            engine,
            longest_for_engine,
            longest_for_captures: if finds_groups {
                longest_for_engine.min(MOST_UNINTERRUPTED_FOR_GROUPS / work_for_groups)
            } else {
                0
            },
            bytes_until_poll: Cell::new(0),
            stepper: OnceCell::new(),
            matches_empty: OnceCell::new(),
            bytes_held: pattern.len() + compiled_bytes + alphabet.as_ref().map_or(0, Alphabet::bytes_held),
            alphabet,
        })
    }

    pub fn is_compiled_from(&self, pattern: &str, flags: Flags) -> bool {
        self.pattern == pattern && self.flags == flags
    }

    pub fn flags(&self) -> Flags {
        self.flags
    }

    /// The number of capturing groups, not counting the whole match.
    pub fn groups(&self) -> usize {
        self.groups
    }

    /// The size when compiled. Searches add at most a few times that, and a few megabytes of remembered states.
    pub fn bytes_held(&self) -> usize {
        self.bytes_held
    }

    pub fn matches_empty(&self) -> bool {
        *self.matches_empty.get_or_init(|| self.is_match(""))
    }

    pub fn is_match(&self, text: &str) -> bool {
        let end = match self.engine_text(text).filter(|text| text.len() <= self.longest_for_engine) {
            Some(text) => {
                let input = Input::new(&*text).earliest(true);
                self.engine.search_half_with(&mut self.engine_cache(text.len()), &input).map(|end| end.offset())
            }
            None => self.stepper().any_end(self.text(text)),
        };
        end.is_some_and(|end| {
            !self.may_be_false_match(text, end) || self.stepper().threads.find(self.text(text), 0).is_some()
        })
    }

    /// After a final newline, `regex-automata` sees one more empty line and XPath does not. Might a match that ends at
    /// `end` depend on that line?
    fn may_be_false_match(&self, text: &str, end: usize) -> bool {
        self.has_line_anchors && threads::is_after_last_line(text, end)
    }

    /// The text as `engine` must see it, unless that takes a long copy.
    fn engine_text<'t>(&self, text: &'t str) -> Option<Cow<'t, str>> {
        match &self.alphabet {
            Some(alphabet) => (text.len() <= self.longest_for_engine.min(1 << 20)).then(|| alphabet.rewrite(text)),
            None => Some(text.into()),
        }
    }

    /// Readies `engine` for a search of so many bytes. Short searches add up, so it polls now and then.
    fn engine_cache(&self, bytes: usize) -> RefMut<'_, meta::Cache> {
        let left = self.bytes_until_poll.get().checked_sub(bytes + 1).unwrap_or_else(|| {
            cancel::poll();
            self.longest_for_engine / 64
        });
        self.bytes_until_poll.set(left);
        self.engine_cache.borrow_mut()
    }

    /// Built on first use by parsing the pattern again: few patterns need a stepper, and the parsed form is too large
    /// to keep.
    fn stepper(&self) -> RefMut<'_, Stepper> {
        let build = || {
            let parsed = dialect::parse(&self.pattern, self.flags).expect("it was parsed before");
            RefCell::new(Stepper::new(&narrowed(parsed.hir, self.alphabet.as_ref())))
        };
        self.stepper.get_or_init(build).borrow_mut()
    }

    fn text<'a>(&'a self, written: &'a str) -> Text<'a> {
        Text { written, alphabet: self.alphabet.as_ref() }
    }
}

fn parse_within_limits(pattern: &str, flags: Flags) -> Result<(dialect::Parsed, Size)> {
    if pattern.len() > LONGEST_PATTERN {
        return Err(Limit::Length.into());
    }
    fallible::check_room_if_large(pattern.len() * PARSING_BYTES)?;
    let parsed = dialect::parse(pattern, flags)?;
    let size = Size::of(&parsed.hir);
    if size.parts > MOST_PARTS { Err(Limit::Automaton.into()) } else { Ok((parsed, size)) }
}

fn narrowed(hir: Hir, alphabet: Option<&Alphabet>) -> Hir {
    alphabet.map(|alphabet| alphabet.narrow(&hir)).unwrap_or(hir)
}
