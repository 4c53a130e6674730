//! Decides which old child each new child was.
//!
//! Equal subtrees are paired first. Between those, elements that share a telling attribute or child are paired, and
//! between those, nodes of one name. White space takes no part, so that it cannot outvote the nodes that it indents.

use xmlb_model::cancel::Ticker;
use xmlb_model::tree::Tree;
use xmlb_model::{Result, fallible};

use super::outline::{Hash, Outline, combine};
use super::sequence::{Census, Lists, Pair, Span, longest_rising};

/// It holds indexes into the two lists of children.
#[derive(Clone, Copy)]
pub enum Edit {
    Remove(usize),
    Add(usize),
    Change(Pair),
}

/// The children of one node.
pub struct Siblings<'a, T: Tree> {
    pub outline: &'a Outline<'a, T>,
    pub indexes: &'a [usize],
}

/// The siblings that are not white space.
#[derive(Default)]
struct Significant {
    /// Where each is among all the siblings.
    places: Vec<usize>,
    hashes: Vec<Hash>,
    names: Vec<Hash>,
}

impl<T: Tree> Siblings<'_, T> {
    fn hash(&self, place: usize) -> Hash {
        self.outline.entry(self.indexes[place]).hash
    }

    fn is_significant(&self, place: usize) -> bool {
        !self.outline.entry(self.indexes[place]).is_blank
    }

    fn significant(&self, places: std::ops::Range<usize>, ticker: &Ticker) -> Result<Significant> {
        let mut found = Significant::default();
        for place in places.filter(|&place| self.is_significant(place)) {
            ticker.tick();
            let entry = self.outline.entry(self.indexes[place]);
            fallible::push(&mut found.places, place)?;
            fallible::push(&mut found.hashes, entry.hash)?;
            fallible::push(&mut found.names, entry.name)?;
        }
        Ok(found)
    }

    /// A hash for each attribute and child, together with the sibling's own name.
    fn features(&self, place: usize, ticker: &Ticker) -> impl Iterator<Item = Hash> {
        let index = self.indexes[place];
        let name = self.outline.entry(index).name;
        let children = self.outline.children(index).map(|child| self.outline.entry(child));
        let parts = self.outline.attribute_hashes(index).iter().copied();
        parts.chain(children.filter(|child| !child.is_blank).map(|child| child.hash)).map(move |part| {
            ticker.tick();
            combine(name, part)
        })
    }
}

/// What turns the old siblings into the new ones, in order.
pub fn edits<T: Tree>(old: &Siblings<T>, new: &Siblings<T>, ticker: &Ticker) -> Result<Vec<Edit>> {
    let is_equal = |pair: Pair| old.hash(pair.old) == new.hash(pair.new);
    let middle = Span::whole(old.indexes, new.indexes).trimmed(is_equal, ticker);
    let pairs = pair_up(old, new, &middle, ticker)?;
    let mut edits = Vec::new();
    for (gap, pair) in middle.gaps(&pairs) {
        ticker.tick();
        let first = edits.len();
        let removed = gap.old.clone().filter(|&place| old.is_significant(place)).map(Edit::Remove);
        let added = gap.new.clone().filter(|&place| new.is_significant(place)).map(Edit::Add);
        removed.chain(added).try_for_each(|edit| fallible::push(&mut edits, edit))?;
        // A node that comes or goes accounts for the white space beside it. Without one, each side has at most a text.
        let space = match (gap.old.clone().next(), gap.new.clone().next()) {
            _ if edits.len() > first => None,
            (Some(old), Some(new)) => Some(Edit::Change(Pair { old, new })),
            (old, new) => old.map(Edit::Remove).or(new.map(Edit::Add)),
        };
        for edit in space.into_iter().chain(pair.map(Edit::Change)) {
            if !matches!(edit, Edit::Change(pair) if is_equal(pair)) {
                fallible::push(&mut edits, edit)?;
            }
        }
    }
    Ok(edits)
}

fn pair_up<T: Tree>(old: &Siblings<T>, new: &Siblings<T>, span: &Span, ticker: &Ticker) -> Result<Vec<Pair>> {
    let olds = old.significant(span.old.clone(), ticker)?;
    let news = new.significant(span.new.clone(), ticker)?;
    let all = Span::whole(&olds.places, &news.places);
    let has_one_name = |pair: Pair| olds.names[pair.old] == news.names[pair.new];
    let by_hash = Lists { old: &olds.hashes, new: &news.hashes, can_change: &has_one_name, ticker };
    let by_name = Lists { old: &olds.names, new: &news.names, can_change: &|_| false, ticker };

    let equal = all.clone().filled(&[], |gap, out| by_hash.common(gap, out))?;
    let alike = all.clone().filled(&equal, |gap, out| {
        let old_features = |at: usize| old.features(olds.places[at], ticker);
        let new_features = |at: usize| new.features(news.places[at], ticker);
        most_alike(gap, old_features, new_features, ticker)?.into_iter().try_for_each(|pair| fallible::push(out, pair))
    })?;
    let mut pairs = all.filled(&alike, |gap, out| by_name.common(gap, out))?;
    for pair in &mut pairs {
        *pair = Pair { old: olds.places[pair.old], new: news.places[pair.new] };
    }
    Ok(pairs)
}

/// A feature that just one old and one new node have, such as an ID, is a vote for that pair.
fn most_alike<Old: Iterator<Item = Hash>, New: Iterator<Item = Hash>>(
    gap: Span,
    old_features: impl Fn(usize) -> Old,
    new_features: impl Fn(usize) -> New,
    ticker: &Ticker,
) -> Result<Vec<Pair>> {
    let mut winners = Vec::new();
    if gap.old.len() == 1 && gap.new.len() == 1 {
        return Ok(winners);
    }
    let mut census = Census::default();
    for at in gap.old.clone() {
        old_features(at).try_for_each(|feature| census.add_old(feature, at))?;
    }
    for at in gap.new.clone() {
        for feature in new_features(at) {
            census.add_new(feature, at);
        }
    }
    let mut tally = Vec::new();
    fallible::reserve(|| tally.try_reserve_exact(gap.new.len()))?;
    tally.resize(gap.new.len(), Votes::default());
    for at in gap.old.clone() {
        let mut winner = None;
        let mut most = 0;
        for pair in old_features(at).filter_map(|feature| census.unique(feature)) {
            let votes = &mut tally[pair.new - gap.new.start];
            *votes = Votes { old: at, count: if votes.old == at { votes.count + 1 } else { 1 } };
            // The first wins a tie, since a key tends to come first.
            if votes.count > most {
                most = votes.count;
                winner = Some(pair);
            }
        }
        winner.map_or(Ok(()), |pair| fallible::push(&mut winners, pair))?;
    }
    longest_rising(&winners, ticker)
}

/// Those that a new node has from the last old node that gave it any.
#[derive(Clone, Copy, Default)]
struct Votes {
    old: usize,
    count: usize,
}
