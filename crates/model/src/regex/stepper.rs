//! Searches that go a byte at a time, so that they can be cancelled.

use std::ops::Range;

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, NFA, WhichCaptures};
use regex_automata::{Anchored, Input, MatchKind};
use regex_syntax::hir::Hir;

use super::text::Text;
use super::threads::Threads;
use crate::cancel::{self, Ticker};

pub struct Stepper {
    forward: Lazy,
    backward: Lazy,
    /// Slower than the lazy automata, but it finds groups and never gives up.
    pub threads: Threads,
}

/// A lazy automaton cannot follow `\b` outside ASCII, which XPath's dialect does not have anyway.
struct GaveUp;

impl Stepper {
    /// `hir` is within the limits.
    pub fn new(hir: &Hir) -> Self {
        let compile = |config: thompson::Config| {
            cancel::poll();
            NFA::compiler().configure(config).build_from_hir(hir).expect("no limit is set")
        };
        let forward = compile(NFA::config());
        let backward = compile(NFA::config().reverse(true).which_captures(WhichCaptures::None));
        Self {
            threads: Threads::new(forward.clone()),
            forward: Lazy::new(forward, MatchKind::LeftmostFirst),
            backward: Lazy::new(backward, MatchKind::All),
        }
    }

    /// Where some match ends.
    pub fn any_end(&mut self, text: Text) -> Option<usize> {
        self.end(text, 0, true).unwrap_or_else(|GaveUp| Some(self.threads.find(text, 0)?.end))
    }

    /// The first match that starts at `from` or later.
    pub fn find(&mut self, text: Text, from: usize) -> Option<Range<usize>> {
        let found =
            self.end(text, from, false).and_then(|end| end.map(|end| self.ending_at(text, from..end)).transpose());
        found.unwrap_or_else(|GaveUp| self.threads.find(text, from))
    }

    fn end(&mut self, text: Text, from: usize, earliest: bool) -> Result<Option<usize>, GaveUp> {
        let Lazy { dfa, states } = &mut self.forward;
        let start = dfa.start_state_forward(states, &Input::new(text.written).range(from..)).map_err(|_| GaveUp)?;
        let length = if text.alphabet.is_some() {
            self.forward.longest(start, (from..text.written.len()).map(|at| text.byte(at)), usize::MAX, earliest)?
        } else {
            // Reading the bytes straight is quicker.
            self.forward.longest(start, text.written.as_bytes()[from..].iter().copied(), usize::MAX, earliest)?
        };
        match length {
            // Only `(?-u:\B)` matches inside a character.
            Some(length) if !text.written.is_char_boundary(from + length) => Err(GaveUp),
            length => Ok(length.map(|length| from + length)),
        }
    }

    /// The longest match that ends where `span` does.
    fn ending_at(&mut self, text: Text, span: Range<usize>) -> Result<Range<usize>, GaveUp> {
        let Lazy { dfa, states } = &mut self.backward;
        let input = Input::new(text.written).range(span.clone()).anchored(Anchored::Yes);
        let start = dfa.start_state_reverse(states, &input).map_err(|_| GaveUp)?;
        let bytes = (0..span.end).rev().map(|at| text.byte(at));
        let length = self.backward.longest(start, bytes, span.len(), false)?.ok_or(GaveUp)?;
        Ok(span.end - length..span.end)
    }
}

/// An automaton that builds its states as it meets them.
struct Lazy {
    dfa: DFA,
    states: Cache,
}

impl Lazy {
    fn new(nfa: NFA, kind: MatchKind) -> Self {
        let config = DFA::config().match_kind(kind).skip_cache_capacity_check(true).unicode_word_boundary(true);
        let dfa = DFA::builder().configure(config).build_from_nfa(nfa).expect("both of its refusals are turned off");
        Self { states: dfa.create_cache(), dfa }
    }

    /// How many of `bytes`, up to `most`, the automaton has read at its last match, or at its first if `earliest`.
    fn longest(
        &mut self,
        mut state: LazyStateID,
        mut bytes: impl Iterator<Item = u8>,
        most: usize,
        earliest: bool,
    ) -> Result<Option<usize>, GaveUp> {
        let mut found = None;
        let ticker = Ticker::default();
        // A state tells of a match one byte late.
        for read in 0..=most {
            ticker.tick();
            let byte = bytes.next();
            let next = match byte {
                Some(byte) => self.dfa.next_state(&mut self.states, state, byte),
                None => self.dfa.next_eoi_state(&mut self.states, state),
            };
            state = next.ok().filter(|state| !state.is_quit()).ok_or(GaveUp)?;
            if state.is_match() {
                found = Some(read);
            }
            if byte.is_none() || state.is_dead() || (earliest && found.is_some()) {
                break;
            }
        }
        Ok(found)
    }
}
