//! Finds the items that two lists have in common, in order, in near-linear time.

use std::ops::Range;

use foldhash::HashMap;
use xmlb_model::cancel::Ticker;
use xmlb_model::{Result, fallible};

use super::outline::Hash;

/// The search for the fewest edits is quadratic in their number. After this many it keeps its best start, and begins anew.
const MOST_EDITS: usize = 48;

/// An index into each list.
#[derive(Clone, Copy, PartialEq)]
pub struct Pair {
    pub old: usize,
    pub new: usize,
}

/// A part of each list.
#[derive(Clone)]
pub struct Span {
    pub old: Range<usize>,
    pub new: Range<usize>,
}

impl Span {
    pub fn whole<T>(old: &[T], new: &[T]) -> Self {
        Self { old: 0..old.len(), new: 0..new.len() }
    }

    pub fn lacks_a_side(&self) -> bool {
        self.old.is_empty() || self.new.is_empty()
    }

    /// What is left between the items that are equal at the start and at the end.
    pub fn trimmed(mut self, is_equal: impl Fn(Pair) -> bool, ticker: &Ticker) -> Self {
        while !self.lacks_a_side() && is_equal(Pair { old: self.old.start, new: self.new.start }) {
            ticker.tick();
            self.old.start += 1;
            self.new.start += 1;
        }
        while !self.lacks_a_side() && is_equal(Pair { old: self.old.end - 1, new: self.new.end - 1 }) {
            ticker.tick();
            self.old.end -= 1;
            self.new.end -= 1;
        }
        self
    }

    /// Each of the rising `pairs` with the gap before it, and then the gap after the last.
    pub fn gaps(self, pairs: &[Pair]) -> impl Iterator<Item = (Self, Option<Pair>)> {
        let mut rest = self;
        pairs.iter().copied().map(Some).chain([None]).map(move |pair| {
            let Some(Pair { old, new }) = pair else { return (rest.clone(), None) };
            let gap = Self { old: rest.old.start..old, new: rest.new.start..new };
            rest.old.start = old + 1;
            rest.new.start = new + 1;
            (gap, pair)
        })
    }

    /// The rising `pairs`, with those that `fill` adds in each gap that has two sides.
    pub fn filled(self, pairs: &[Pair], mut fill: impl FnMut(Self, &mut Vec<Pair>) -> Result<()>) -> Result<Vec<Pair>> {
        let mut all = Vec::new();
        let ticker = Ticker::default();
        for (gap, pair) in self.gaps(pairs) {
            ticker.tick();
            if !gap.lacks_a_side() {
                fill(gap, &mut all)?;
            }
            pair.map_or(Ok(()), |pair| fallible::push(&mut all, pair))?;
        }
        Ok(all)
    }
}

/// How often an item is in one list.
#[derive(Clone, Copy, Default)]
enum Seen {
    #[default]
    Never,
    At(usize),
    Often,
}

/// Where each hash is in the two lists.
#[derive(Default)]
pub struct Census(HashMap<Hash, [Seen; 2]>);

impl Census {
    pub fn add_old(&mut self, hash: Hash, index: usize) -> Result<()> {
        fallible::reserve(|| self.0.try_reserve(1))?;
        Self::note(&mut self.0.entry(hash).or_default()[0], index);
        Ok(())
    }

    /// Call it after all the old ones. It tells whether the old list has the hash.
    pub fn add_new(&mut self, hash: Hash, index: usize) -> bool {
        self.0.get_mut(&hash).map(|seen| Self::note(&mut seen[1], index)).is_some()
    }

    fn note(seen: &mut Seen, index: usize) {
        *seen = if matches!(seen, Seen::Never) { Seen::At(index) } else { Seen::Often };
    }

    /// If each list has the hash just once.
    pub fn unique(&self, hash: Hash) -> Option<Pair> {
        match *self.0.get(&hash)? {
            [Seen::At(old), Seen::At(new)] => Some(Pair { old, new }),
            _ => None,
        }
    }
}

/// The most of `pairs`, which rise in the old list, that rise in the new one too.
pub fn longest_rising(pairs: &[Pair], ticker: &Ticker) -> Result<Vec<Pair>> {
    // For each length, the pair that ends a run of that length soonest.
    let mut ends = Vec::<usize>::new();
    let mut before = Vec::new();
    for (index, pair) in pairs.iter().enumerate() {
        ticker.tick();
        let length = ends.partition_point(|&end| pairs[end].new < pair.new);
        fallible::push(&mut before, length.checked_sub(1).map(|shorter| ends[shorter]))?;
        match ends.get_mut(length) {
            Some(end) => *end = index,
            None => fallible::push(&mut ends, index)?,
        }
    }
    let mut run = Vec::new();
    for index in std::iter::successors(ends.last().copied(), |&index| before[index]) {
        fallible::push(&mut run, pairs[index])?;
    }
    run.reverse();
    Ok(run)
}

/// Two lists, by the hashes of their items.
pub struct Lists<'a> {
    pub old: &'a [Hash],
    pub new: &'a [Hash],
    /// Does it take only one edit to turn the old item into the new one?
    pub can_change: &'a dyn Fn(Pair) -> bool,
    pub ticker: &'a Ticker,
}

/// The furthest that some edits lead: the last of them, and then a run of equal items.
#[derive(Clone, Copy)]
struct Reach {
    /// The index of the reach before that edit.
    before: Option<usize>,
    run_start: Pair,
    run_length: usize,
}

impl Reach {
    fn end(self) -> Pair {
        Pair { old: self.run_start.old + self.run_length, new: self.run_start.new + self.run_length }
    }
}

impl Lists<'_> {
    fn is_equal(&self, pair: Pair) -> bool {
        self.old[pair.old] == self.new[pair.new]
    }

    /// Adds rising pairs of equal items to `out`.
    pub fn common(&self, span: Span, out: &mut Vec<Pair>) -> Result<()> {
        let middle = span.clone().trimmed(|pair| self.is_equal(pair), self.ticker);
        let start = (span.old.start..middle.old.start).zip(span.new.start..);
        let end = (middle.old.end..span.old.end).zip(middle.new.end..);
        let pair = |(old, new)| Pair { old, new };
        start
            .map(pair)
            .chain(self.common_between(middle)?)
            .chain(end.map(pair))
            .try_for_each(|it| fallible::push(out, it))
    }

    /// Unique items guide the way past long insertions, but mislead when they have moved. So both ways are tried.
    fn common_between(&self, span: Span) -> Result<Vec<Pair>> {
        let mut unguided = Vec::new();
        let Some(anchors) = self.anchors(&span)? else { return Ok(unguided) };
        self.by_fewest_edits(span.clone(), &mut unguided)?;
        if anchors.is_empty() {
            return Ok(unguided);
        }
        let guided = span.filled(&anchors, |gap, out| self.by_fewest_edits(gap, out))?;
        Ok(if guided.len() > unguided.len() { guided } else { unguided })
    }

    /// Rising pairs of items that are unique in both lists. `None` if the lists have nothing at all in common.
    fn anchors(&self, span: &Span) -> Result<Option<Vec<Pair>>> {
        if span.lacks_a_side() {
            return Ok(None);
        }
        let mut census = Census::default();
        let mut has_common = false;
        for index in span.old.clone() {
            self.ticker.tick();
            census.add_old(self.old[index], index)?;
        }
        for index in span.new.clone() {
            self.ticker.tick();
            has_common |= census.add_new(self.new[index], index);
        }
        let mut unique = Vec::new();
        for &hash in &self.old[span.old.clone()] {
            self.ticker.tick();
            census.unique(hash).map_or(Ok(()), |pair| fallible::push(&mut unique, pair))?;
        }
        has_common.then(|| longest_rising(&unique, self.ticker)).transpose()
    }

    fn by_fewest_edits(&self, mut span: Span, out: &mut Vec<Pair>) -> Result<()> {
        while !span.lacks_a_side() {
            let (reaches, best) = self.search(&span);
            let way: Vec<Reach> = std::iter::successors(Some(best), |reach| reaches[reach.before?]).collect();
            for Reach { run_start: Pair { old, new }, run_length, .. } in way.into_iter().rev() {
                (0..run_length).try_for_each(|step| fallible::push(out, Pair { old: old + step, new: new + step }))?;
            }
            span.old.start = best.end().old;
            span.new.start = best.end().new;
        }
        Ok(())
    }

    /// Ukkonen's search. For each number of edits, it has a row with a reach for each surplus of removals over additions.
    /// It gives those rows end to end, and the reach that got furthest.
    fn search(&self, span: &Span) -> (Vec<Option<Reach>>, Reach) {
        let goal = Pair { old: span.old.end, new: span.new.end };
        let has_both = |at: Pair| at.old < goal.old && at.new < goal.new;
        let run = |before, run_start| {
            let mut reach = Reach { before, run_start, run_length: 0 };
            while has_both(reach.end()) && self.is_equal(reach.end()) {
                self.ticker.tick();
                reach.run_length += 1;
            }
            reach
        };
        let mut best = run(None, Pair { old: span.old.start, new: span.new.start });
        let mut reaches = vec![Some(best)];
        for edits in 1..=MOST_EDITS {
            if best.end() == goal {
                break;
            }
            let last_row = (edits - 1).pow(2)..edits.pow(2);
            for place in 0..=2 * edits {
                self.ticker.tick();
                // A change keeps the surplus, an addition lowers it, and a removal raises it.
                let moves = [(1, Pair { old: 1, new: 1 }), (0, Pair { old: 0, new: 1 }), (2, Pair { old: 1, new: 0 })];
                let starts = moves.into_iter().filter_map(|(shift, step)| {
                    let before = Some(last_row.start + place.checked_sub(shift)?).filter(|it| last_row.contains(it))?;
                    let from = reaches[before]?.end();
                    let to = Pair { old: from.old + step.old, new: from.new + step.new };
                    let is_inside = to.old <= goal.old && to.new <= goal.new;
                    (is_inside && (step.old != step.new || (self.can_change)(from))).then_some((before, to))
                });
                let reach = starts.max_by_key(|(_, to)| to.old).map(|(before, to)| run(Some(before), to));
                let progress = |reach: Reach| reach.end().old + reach.end().new;
                best = reach.filter(|&reach| progress(reach) > progress(best)).unwrap_or(best);
                reaches.push(reach);
            }
        }
        (reaches, best)
    }
}
