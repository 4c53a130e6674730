//! The look-ups that GIN makes for a requirement, and how their results combine.
//!
//! GIN skips through the rows of a single key, but it reads a stretch of keys to the end before it returns any row.
//! So a stretch beside something more selective is given up once it proves long, and then counts as passed.

use std::cell::Cell;

use super::condition::{Check, Condition, Requirement, Test};
use super::key::Key;
use super::lookup::{Lookup, Verdict};

/// The keys read of a stretch that the search can do without: beside an equality, and beside a repetition, which
/// most documents lack and every range with two bounds asks about.
const PATIENCE: u32 = 4096;
const PATIENCE_WITH_REPEATS: u32 = 256;
/// GIN's work to start a scan grows with the square of this.
const MAX_LOOKUPS: usize = 4096;

/// The part of a condition that is worth searching for.
pub(super) enum Plan<'r> {
    And(Vec<Plan<'r>>),
    Or(Vec<Plan<'r>>),
    Test(&'r Test),
    /// With the number of keys to read before giving it up.
    Optional(Box<Plan<'r>>, u32),
}

impl Requirement<'_> {
    /// `None` if the index cannot rule out any document.
    pub(super) fn plan(&self) -> Option<Plan<'_>> {
        self.plan_of(&self.condition).filter(|plan| self.count_lookups(plan) <= MAX_LOOKUPS)
    }

    fn plan_of<'r>(&self, condition: &'r Condition) -> Option<Plan<'r>> {
        match condition {
            Condition::Unknown => None,
            Condition::Test(test) => Some(Plan::Test(test)),
            Condition::Or(arms) => arms.iter().map(|arm| self.plan_of(arm)).collect::<Option<_>>().map(Plan::Or),
            Condition::And(arms) => {
                let mut arms: Vec<Plan> = arms.iter().filter_map(|arm| self.plan_of(arm)).collect();
                let selective = arms.iter().filter(|arm| self.reads_few_keys(arm) && !arm.only_checks(&Check::Exists));
                let patience =
                    |arm: &Plan| if arm.only_checks(&Check::Repeats) { PATIENCE_WITH_REPEATS } else { PATIENCE };
                if let Some(patience) = selective.map(patience).max() {
                    let soften = |arm| match self.reads_few_keys(&arm) {
                        true => Some(arm),
                        false if arm.only_checks(&Check::Exists) => None,
                        false => Some(Plan::Optional(Box::new(arm), patience)),
                    };
                    arms = arms.into_iter().filter_map(soften).collect();
                }
                if arms.len() > 1 { Some(Plan::And(arms)) } else { arms.pop() }
            }
        }
    }

    fn reads_few_keys(&self, plan: &Plan) -> bool {
        plan.all_tests(&mut |test| {
            let place = &self.places[test.place];
            match &test.check {
                // One key perhaps, but as a stretch its rows cannot be skipped, and they are many.
                Check::Exists => place.path.is_some(),
                Check::Repeats | Check::Equals(_) => place.name.is_some(),
                Check::Between(range) => place.name.is_some() && range.low == range.high,
                _ => false,
            }
        })
    }

    fn count_lookups(&self, plan: &Plan) -> usize {
        match plan {
            Plan::And(arms) | Plan::Or(arms) => arms.iter().map(|arm| self.count_lookups(arm)).sum(),
            Plan::Optional(inner, _) => self.count_lookups(inner),
            Plan::Test(test) => test.lookups(&self.places).count(),
        }
    }

    /// `None` if every document must be checked.
    pub fn search(&self) -> Option<Search> {
        let mut entries = Vec::new();
        let found = self.add_entries(&self.plan()?, None, &mut entries);
        let tree = Tree::Or(vec![found, Entry::add(Lookup::overflow(), None, &mut entries)]);
        Some(Search { entries, tree })
    }

    fn add_entries(&self, plan: &Plan, patience: Option<u32>, entries: &mut Vec<Entry>) -> Tree {
        let mut each = |arms: &[Plan]| arms.iter().map(|arm| self.add_entries(arm, patience, entries)).collect();
        match plan {
            Plan::And(arms) => Tree::And(each(arms)),
            Plan::Or(arms) => Tree::Or(each(arms)),
            Plan::Optional(inner, patience) => self.add_entries(inner, Some(*patience), entries),
            Plan::Test(test) => {
                Tree::Or(test.lookups(&self.places).map(|lookup| Entry::add(lookup, patience, entries)).collect())
            }
        }
    }
}

impl Plan<'_> {
    fn only_checks(&self, check: &Check) -> bool {
        self.all_tests(&mut |test| test.check == *check)
    }

    /// Does `holds` hold for each test that is not optional?
    fn all_tests(&self, holds: &mut dyn FnMut(&Test) -> bool) -> bool {
        match self {
            Self::And(arms) | Self::Or(arms) => arms.iter().all(|arm| arm.all_tests(holds)),
            Self::Optional(..) => true,
            Self::Test(test) => holds(test),
        }
    }
}

enum Tree {
    And(Vec<Tree>),
    Or(Vec<Tree>),
    Entry(usize),
}

struct Entry {
    lookup: Lookup,
    /// For an optional entry, the keys that it may still read.
    patience: Cell<Option<u32>>,
}

impl Entry {
    fn add(lookup: Lookup, patience: Option<u32>, entries: &mut Vec<Self>) -> Tree {
        entries.push(Self { lookup, patience: Cell::new(patience) });
        Tree::Entry(entries.len() - 1)
    }

    fn given_up(&self) -> bool {
        self.patience.get() == Some(0)
    }
}

/// One scan of an index. Its entries are numbered in the order of [`Search::first_keys`].
pub struct Search {
    entries: Vec<Entry>,
    tree: Tree,
}

impl Search {
    /// For each entry, a key, and whether that only starts a stretch for [`Search::judge`].
    pub fn first_keys(&self) -> impl ExactSizeIterator<Item = (Key, bool)> {
        self.entries.iter().map(|entry| (entry.lookup.first_key(), !entry.lookup.is_one_key()))
    }

    #[inline]
    pub fn judge(&self, entry: usize, key: &[u8]) -> Verdict {
        let entry = &self.entries[entry];
        let verdict = if entry.given_up() { Verdict::Stop } else { entry.lookup.judge(key) };
        if verdict != Verdict::Stop {
            entry.patience.set(entry.patience.get().map(|left| left - 1));
        }
        verdict
    }

    /// Could a document match, given which entries may have found it?
    pub fn admits(&self, found: impl Fn(usize) -> bool) -> bool {
        self.passes(&self.tree, &found)
    }

    fn passes(&self, tree: &Tree, found: &impl Fn(usize) -> bool) -> bool {
        match tree {
            Tree::And(arms) => arms.iter().all(|arm| self.passes(arm, found)),
            Tree::Or(arms) => arms.iter().any(|arm| self.passes(arm, found)),
            Tree::Entry(entry) => found(*entry) || self.entries[*entry].given_up(),
        }
    }
}
