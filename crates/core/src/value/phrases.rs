//! Finds the phrases that many documents of a sample have, and chooses the most useful as the content of a primer.
//!
//! A document is a list of units, such as words or tokens. A phrase is 1, 2, 4 or more units in a row, and is counted
//! only if both its halves are common. Whole phrases are chosen, and are put in the order of their worth, so the content
//! shows neither a rare string nor which common ones a single document combines.

use std::collections::BinaryHeap;
use std::ops::Range;

use foldhash::HashMap;
use xmlb_model::cancel::Ticker;
use xmlb_model::{Result, fallible};

/// The longest phrase has two to this power of units.
const TOP_LEVEL: usize = 6;
/// In a list of phrases: the one that starts here is not common, or would run past the end of its document.
const RARE: u32 = u32::MAX;
/// About what a reference to the content takes, in bytes.
const MATCH_COST: f32 = 2.5;

#[derive(Default)]
pub struct Phrases {
    bytes: Vec<u8>,
    /// Where each unit ends in `bytes`.
    unit_ends: Vec<u32>,
    /// The units of each document.
    documents: Vec<Range<usize>>,
}

/// The phrases of one length.
struct Level {
    /// The number of the phrase that starts at each unit.
    at: Vec<u32>,
    /// By number, how many documents have the phrase. It becomes 0 once the content has it.
    documents: Vec<u32>,
}

/// The phrase of one level that starts at a unit. The order is that of the worth of a byte.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    worth: u64,
    level: usize,
    start: usize,
}

impl Phrases {
    /// Adds a document. `unit_len` measures the unit that starts the bytes it is given.
    pub fn add(&mut self, mut bytes: &[u8], unit_len: impl Fn(&[u8]) -> usize) -> Result<()> {
        let first = self.unit_ends.len();
        let mut end = self.bytes.len();
        fallible::extend(&mut self.bytes, bytes)?;
        while !bytes.is_empty() {
            let length = unit_len(bytes);
            bytes = &bytes[length..];
            end += length;
            fallible::push(&mut self.unit_ends, end as u32)?;
        }
        fallible::push(&mut self.documents, first..self.unit_ends.len())
    }

    fn text(&self, units: Range<usize>) -> &[u8] {
        let offset = |unit: usize| unit.checked_sub(1).map_or(0, |before| self.unit_ends[before] as usize);
        &self.bytes[offset(units.start)..offset(units.end)]
    }

    /// Phrases that `least_documents` have, of at most `budget` bytes in all. The best come first.
    pub fn choose(&self, least_documents: u32, budget: usize) -> Result<Vec<&[u8]>> {
        let mut levels = vec![self.count(least_documents, |unit, _| Some(self.text(unit..unit + 1)))?];
        for half in (0..TOP_LEVEL).map(|level| 1 << level) {
            let halves = &levels[levels.len() - 1].at;
            levels.push(self.count(least_documents, |unit, end| {
                let pair = (halves[unit], *halves[..end].get(unit + half)?);
                (pair.0 != RARE && pair.1 != RARE).then_some(pair)
            })?);
        }
        let mut candidates = self.candidates(&levels)?;
        let mut chosen = Vec::new();
        let mut size = 0;
        let ticker = Ticker::default();
        while let Some(Candidate { level, start, .. }) = candidates.pop() {
            ticker.tick();
            // Each choice lowers the worth of the phrases that overlap it.
            let again = self.candidate(&levels, level, start);
            let text = self.text(start..start + (1 << level));
            if again.worth == 0 || size + text.len() >= budget {
                continue;
            }
            if candidates.peek().is_some_and(|next| next.worth > again.worth) {
                candidates.push(again);
                continue;
            }
            for (part_level, part) in parts(level, start) {
                let Level { at, documents } = &mut levels[part_level];
                documents[at[part] as usize] = 0;
            }
            size += text.len() + 1;
            fallible::push(&mut chosen, text)?;
        }
        Ok(chosen)
    }

    /// Numbers the phrases that `key` tells apart. It is given a unit, and the end of that unit's document.
    fn count<K: std::hash::Hash + Eq>(&self, least: u32, key: impl Fn(usize, usize) -> Option<K>) -> Result<Level> {
        let mut numbers = HashMap::<K, u32>::default();
        let mut level = Level { at: Vec::new(), documents: Vec::new() };
        let mut last_document = Vec::new();
        let ticker = Ticker::default();
        fallible::reserve(|| level.at.try_reserve_exact(self.unit_ends.len()))?;
        for (document, units) in self.documents.iter().enumerate() {
            for unit in units.clone() {
                ticker.tick();
                let Some(key) = key(unit, units.end) else {
                    level.at.push(RARE);
                    continue;
                };
                fallible::reserve(|| numbers.try_reserve(1))?;
                let number = *numbers.entry(key).or_insert(level.documents.len() as u32);
                if number as usize == level.documents.len() {
                    fallible::push(&mut level.documents, 1)?;
                    fallible::push(&mut last_document, document)?;
                } else if std::mem::replace(&mut last_document[number as usize], document) != document {
                    level.documents[number as usize] += 1;
                }
                level.at.push(number);
            }
        }
        for number in &mut level.at {
            if *number != RARE && level.documents[*number as usize] < least {
                *number = RARE;
            }
        }
        Ok(level)
    }

    /// Reads each document as the longest common phrases that it can, and lists each of those once.
    fn candidates(&self, levels: &[Level]) -> Result<BinaryHeap<Candidate>> {
        let mut listed: Vec<Vec<bool>> = levels.iter().map(|level| vec![false; level.documents.len()]).collect();
        let mut candidates = Vec::new();
        let ticker = Ticker::default();
        let mut start = 0;
        while start < self.unit_ends.len() {
            ticker.tick();
            let Some(level) = levels.iter().rposition(|level| level.at[start] != RARE) else {
                start += 1;
                continue;
            };
            if !std::mem::replace(&mut listed[level][levels[level].at[start] as usize], true) {
                fallible::push(&mut candidates, self.candidate(levels, level, start))?;
            }
            start += 1 << level;
        }
        Ok(candidates.into())
    }

    /// A unit saves its bytes less a reference, and a longer phrase saves the references to its halves.
    fn candidate(&self, levels: &[Level], level: usize, start: usize) -> Candidate {
        let mut seen = foldhash::HashSet::default();
        let saving = |(part_level, part): (usize, usize)| {
            let number = levels[part_level].at[part];
            let each = match part_level {
                _ if level > 0 && !seen.insert((part_level, number)) => 0.0,
                0 => (self.text(part..part + 1).len() as f32 - MATCH_COST - 1.0).max(0.0),
                _ => MATCH_COST / (1 << part_level) as f32,
            };
            each * levels[part_level].documents[number as usize] as f32
        };
        let saved: f32 = parts(level, start).map(saving).sum();
        let size = self.text(start..start + (1 << level)).len() + 1;
        Candidate { worth: (16.0 * saved / size as f32) as u64, level, start }
    }
}

/// The level and the start of each phrase within one, itself included.
fn parts(level: usize, start: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..=level).flat_map(move |inner| (start..=start + (1 << level) - (1 << inner)).map(move |part| (inner, part)))
}
