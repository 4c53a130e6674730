//! The look-ups that GIN makes for a requirement, and how their results combine.
//!
//! GIN can skip through the rows of a single key, but it reads a range of keys (a partial match) to the end before it
//! returns any row. So a range that is ANDed with something more selective has a limit on the keys that it reads. Past
//! that limit it is given up, and counts as true for every row.

use std::cell::Cell;

use super::condition::{Check, Condition, Requirement, Test};
use super::key::Key;
use super::lookup::{Lookup, Verdict};

/// How many keys an optional range may read when it is ANDed with an equality, and when only with a test for repeated
/// nodes. Most documents have no such repeats, and each `a > 1 and a < 5` tests for them.
const KEY_LIMIT: u32 = 4096;
const KEY_LIMIT_WITH_REPEATS: u32 = 256;
/// GIN's work to start a scan grows with the square of this.
const MAX_LOOKUPS: usize = 4096;

/// The part of a condition that is worth searching for.
pub(super) enum Plan<'r> {
    And(Vec<Plan<'r>>),
    Or(Vec<Plan<'r>>),
    Test(&'r Test),
    /// A part that is given up after reading this many keys.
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
                let key_limit =
                    |arm: &Plan| if arm.only_checks(&Check::Repeats) { KEY_LIMIT_WITH_REPEATS } else { KEY_LIMIT };
                if let Some(key_limit) = selective.map(key_limit).max() {
                    let make_optional = |arm| match self.reads_few_keys(&arm) {
                        true => Some(arm),
                        false if arm.only_checks(&Check::Exists) => None,
                        false => Some(Plan::Optional(Box::new(arm), key_limit)),
                    };
                    arms = arms.into_iter().filter_map(make_optional).collect();
                }
                if arms.len() > 1 { Some(Plan::And(arms)) } else { arms.pop() }
            }
        }
    }

    fn reads_few_keys(&self, plan: &Plan) -> bool {
        plan.all_tests(&mut |test| {
            let place = &self.places[test.place];
            match &test.check {
                // Without the whole path this is a partial match, whose many rows GIN cannot skip.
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

    fn add_entries(&self, plan: &Plan, key_limit: Option<u32>, entries: &mut Vec<Entry>) -> Tree {
        let mut each = |arms: &[Plan]| arms.iter().map(|arm| self.add_entries(arm, key_limit, entries)).collect();
        match plan {
            Plan::And(arms) => Tree::And(each(arms)),
            Plan::Or(arms) => Tree::Or(each(arms)),
            Plan::Optional(inner, key_limit) => self.add_entries(inner, Some(*key_limit), entries),
            Plan::Test(test) => {
                Tree::Or(test.lookups(&self.places).map(|lookup| Entry::add(lookup, key_limit, entries)).collect())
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
    keys_left: Cell<Option<u32>>,
}

impl Entry {
    fn add(lookup: Lookup, key_limit: Option<u32>, entries: &mut Vec<Self>) -> Tree {
        entries.push(Self { lookup, keys_left: Cell::new(key_limit) });
        Tree::Entry(entries.len() - 1)
    }

    fn given_up(&self) -> bool {
        self.keys_left.get() == Some(0)
    }
}

/// One scan of an index. Its entries are numbered in the order of [`Search::first_keys`].
pub struct Search {
    entries: Vec<Entry>,
    tree: Tree,
}

impl Search {
    /// For each entry: its first key, and whether it is a partial match, whose keys go to [`Search::judge`].
    pub fn first_keys(&self) -> impl ExactSizeIterator<Item = (Key, bool)> {
        self.entries.iter().map(|entry| (entry.lookup.first_key(), !entry.lookup.is_one_key()))
    }

    #[inline]
    pub fn judge(&self, entry: usize, key: &[u8]) -> Verdict {
        let entry = &self.entries[entry];
        let verdict = if entry.given_up() { Verdict::Stop } else { entry.lookup.judge(key) };
        if verdict != Verdict::Stop {
            entry.keys_left.set(entry.keys_left.get().map(|left| left - 1));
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
