//! Searches by trying one way after another, which back-references need. That can take exponential time, so all the
//! searches in one text share a budget of steps.

use std::ops::Range;

use regex_syntax::hir::Look;

use super::classes;
use super::limits::{Limit, MOST_STEPS, MOST_STEPS_PER_BYTE, MOST_WAYS_BACK};
use super::program::{Instruction, Program};
use super::threads::is_after_last_line;
use crate::cancel::Ticker;
use crate::{Result, fallible};

/// What a slot holds until it is set.
const UNSET: usize = usize::MAX;

#[derive(Clone, Copy)]
struct Place {
    instruction: usize,
    at: usize,
}

enum WayBack {
    Resume(Place),
    Restore { slot: usize, old: usize },
}

pub struct Backtracker<'a> {
    program: &'a Program,
    text: &'a str,
    slots: Vec<usize>,
    stack: Vec<WayBack>,
    last_end: Option<usize>,
    steps_left: usize,
    ticker: Ticker,
}

impl<'a> Backtracker<'a> {
    pub fn new(program: &'a Program, text: &'a str) -> Self {
        Self {
            program,
            text,
            slots: vec![UNSET; program.slots],
            stack: Vec::new(),
            last_end: None,
            steps_left: text.len().saturating_mul(MOST_STEPS_PER_BYTE).saturating_add(MOST_STEPS),
            ticker: Ticker::default(),
        }
    }

    /// Where a group lies in the last match. Group 0 is the whole of it.
    pub fn span(&self, group: usize) -> Option<Range<usize>> {
        let end = self.slots[2 * group + 1];
        (end != UNSET).then(|| self.slots[2 * group]..end)
    }

    /// Is there another match?
    pub fn advance(&mut self) -> Result<bool> {
        // Going all the way back clears the groups of the last match.
        while self.go_back().is_some() {}
        let text = self.text;
        for start in (self.last_end.unwrap_or(0)..=text.len()).filter(|&at| text.is_char_boundary(at)) {
            match self.match_at(start)? {
                // An empty match does not count where the last one ended.
                end @ Some(_) if end == self.last_end => while self.go_back().is_some() {},
                end @ Some(_) => {
                    self.last_end = end;
                    return Ok(true);
                }
                None => {}
            }
        }
        Ok(false)
    }

    /// Where the preferred match from `start` ends.
    fn match_at(&mut self, start: usize) -> Result<Option<usize>> {
        let mut place = Place { instruction: 0, at: start };
        while place.instruction < self.program.instructions.len() {
            let Some(next) = self.step(place)?.or_else(|| self.go_back()) else { return Ok(None) };
            place = next;
        }
        Ok(Some(place.at))
    }

    /// Where one instruction leads, unless it fails.
    fn step(&mut self, place: Place) -> Result<Option<Place>> {
        self.count_step()?;
        let Place { instruction, at } = place;
        let ahead = |jump| Place { instruction: instruction.wrapping_add_signed(jump), at };
        let past = |bytes| Place { instruction: instruction + 1, at: at + bytes };
        let next_char = || self.text[at..].chars().next();
        Ok(match self.program.instructions[instruction] {
            Instruction::Char(wanted) => next_char().filter(|&c| c == wanted).map(|c| past(c.len_utf8())),
            Instruction::Class(class) => {
                next_char().filter(|&c| classes::contains(&self.program.classes[class], c)).map(|c| past(c.len_utf8()))
            }
            Instruction::Look(look) => holds(look, self.text, at).then(|| ahead(1)),
            Instruction::BackReference(group) => self.repeated(group, at)?.map(past),
            Instruction::Save(slot) => {
                self.remember(WayBack::Restore { slot, old: self.slots[slot] })?;
                self.slots[slot] = at;
                Some(ahead(1))
            }
            Instruction::Jump(jump) => Some(ahead(jump)),
            Instruction::Fork { jump, jumps_first } => {
                let [first, second] = if jumps_first { [jump, 1] } else { [1, jump] };
                self.remember(WayBack::Resume(ahead(second)))?;
                Some(ahead(first))
            }
            Instruction::SkipIfUnmoved(slot) => Some(ahead(if self.slots[slot] == at { 2 } else { 1 })),
        })
    }

    /// The length of the copy of a group that starts at `at`. A group that took no part counts as empty.
    fn repeated(&mut self, group: usize, at: usize) -> Result<Option<usize>> {
        let text = self.text;
        let mut rest = text[at..].chars();
        for wanted in text[self.span(group).unwrap_or_default()].chars() {
            self.count_step()?;
            let is_same = |c| c == wanted || self.program.ignores_case && classes::is_case_variant(c, wanted);
            if !rest.next().is_some_and(is_same) {
                return Ok(None);
            }
        }
        Ok(Some(text.len() - rest.as_str().len() - at))
    }

    fn count_step(&mut self) -> Result<()> {
        self.ticker.tick();
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Limit::Steps)?;
        Ok(())
    }

    fn remember(&mut self, way: WayBack) -> Result<()> {
        if self.stack.len() == MOST_WAYS_BACK {
            return Err(Limit::WaysBack.into());
        }
        fallible::push(&mut self.stack, way)
    }

    /// Undoes all since the last fork, and gives its other way.
    fn go_back(&mut self) -> Option<Place> {
        loop {
            self.ticker.tick();
            match self.stack.pop()? {
                WayBack::Resume(place) => return Some(place),
                WayBack::Restore { slot, old } => self.slots[slot] = old,
            }
        }
    }
}

fn holds(look: Look, text: &str, at: usize) -> bool {
    match look {
        Look::Start => at == 0,
        Look::End => at == text.len(),
        Look::StartLF | Look::EndLF if is_after_last_line(text, at) => false,
        Look::StartLF => at == 0 || text[..at].ends_with('\n'),
        Look::EndLF => at == text.len() || text[at..].starts_with('\n'),
        _ => unreachable!("the grammar has no other anchors"),
    }
}
