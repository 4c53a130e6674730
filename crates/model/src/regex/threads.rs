//! A Pike VM: follows every path through an NFA at once, in order of preference.
//!
//! `regex-automata` has one, but cannot be cancelled, needs memory for states times groups, and takes the end of a
//! text that ends in a newline for a line. A search here follows one group.

use std::ops::Range;

use regex_automata::nfa::thompson::{NFA, State};
use regex_automata::util::look::Look;
use regex_automata::util::primitives::StateID;

use super::text::Text;
use crate::cancel::Ticker;

#[derive(Clone, Copy)]
struct Thread {
    state: StateID,
    group_start: usize,
    /// `None` until the thread has been through the group.
    group_end: Option<usize>,
}

pub struct Threads {
    nfa: NFA,
    /// Counts the positions that all searches have come to.
    turn: u64,
    /// The last turn in which each state was reached. The first thread to reach it is the preferred one.
    reached: Vec<u64>,
    /// The threads that wait for the next byte, or have matched.
    waiting: Vec<Thread>,
    pending: Vec<Thread>,
    ticker: Ticker,
}

impl Threads {
    pub fn new(nfa: NFA) -> Self {
        let reached = vec![0; nfa.states().len()];
        Self { nfa, turn: 0, reached, waiting: Vec::new(), pending: Vec::new(), ticker: Ticker::default() }
    }

    /// The first match that starts at `from` or later.
    pub fn find(&mut self, text: Text, from: usize) -> Option<Range<usize>> {
        self.search(text, from..text.written.len(), 0)
    }

    /// What `group` holds in the first match within `span`.
    pub fn search(&mut self, text: Text, span: Range<usize>, group: usize) -> Option<Range<usize>> {
        // A cancelled search leaves threads behind.
        self.waiting.clear();
        self.pending.clear();
        self.turn += 1;
        let first = Thread { state: self.nfa.start_anchored(), group_start: 0, group_end: None };
        let mut matched = None;
        let mut running = Vec::new();
        for at in span.start..=span.end {
            self.ticker.tick();
            if matched.is_none() && text.written.is_char_boundary(at) {
                self.spread(first, text.written, at, group);
            }
            if self.waiting.is_empty() && (matched.is_some() || self.nfa.is_always_start_anchored()) {
                break;
            }
            std::mem::swap(&mut running, &mut self.waiting);
            self.turn += 1;
            let byte = (at < span.end).then(|| text.byte(at));
            for thread in running.drain(..) {
                let next = match (self.nfa.state(thread.state), byte) {
                    (State::Match { .. }, _) => {
                        matched = Some(thread);
                        break;
                    }
                    (State::ByteRange { trans }, Some(byte)) => trans.matches_byte(byte).then_some(trans.next),
                    (State::Sparse(transitions), Some(byte)) => transitions.matches_byte(byte),
                    (State::Dense(transitions), Some(byte)) => transitions.matches_byte(byte),
                    _ => None,
                };
                if let Some(state) = next {
                    self.spread(Thread { state, ..thread }, text.written, at + 1, group);
                }
            }
        }
        matched.and_then(|thread| Some(thread.group_start..thread.group_end?))
    }

    /// Takes `thread` as far as it can go without reading a byte.
    fn spread(&mut self, thread: Thread, text: &str, at: usize, group: usize) {
        self.pending.push(thread);
        while let Some(mut thread) = self.pending.pop() {
            self.ticker.tick();
            if std::mem::replace(&mut self.reached[thread.state], self.turn) == self.turn {
                continue;
            }
            let next: &[StateID] = match self.nfa.state(thread.state) {
                State::Union { alternates } => alternates,
                State::BinaryUnion { alt1, alt2 } => &[*alt1, *alt2],
                State::Look { look: Look::StartLF | Look::EndLF, .. } if is_after_last_line(text, at) => &[],
                State::Look { look, next } if self.nfa.look_matcher().matches(*look, text.as_bytes(), at) => &[*next],
                State::Look { .. } | State::Fail => &[],
                State::Capture { next, slot, .. } => {
                    if slot.as_usize() == 2 * group {
                        thread.group_start = at;
                    } else if slot.as_usize() == 2 * group + 1 {
                        thread.group_end = Some(at);
                    }
                    &[*next]
                }
                State::ByteRange { .. } | State::Sparse(_) | State::Dense(_) | State::Match { .. } => {
                    self.waiting.push(thread);
                    &[]
                }
            };
            self.pending.extend(next.iter().rev().map(|&state| Thread { state, ..thread }));
        }
    }
}

/// In XPath, no line starts or ends after the newline that ends a text.
pub fn is_after_last_line(text: &str, at: usize) -> bool {
    at == text.len() && text.ends_with('\n')
}
