//! What one run remembers about the parts that [`reuse`](crate::xpath::reuse) has marked.

use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use xmlb_model::Result;
use xmlb_model::tree::Visit;

use super::lookup::{NumberSet, SearchHint, StringSet};
use crate::xpath::ast::Expr;
use crate::xpath::value::Value;

/// A memo is bypassed for this many uses at first, so that small documents do not pay for it.
const FIRST_PAUSE: u8 = 16;

/// The cache of one subexpression or step. It keeps only entries whose key nodes are ancestors and descendants of one
/// another, since evaluation seldom returns to a subtree that it has left.
pub struct Memo<'a, N> {
    /// How many more uses bypass the memo.
    pause: Cell<u8>,
    /// The misses so far, or `None` after the first hit.
    misses: Cell<Option<u8>>,
    pub entries: RefCell<Vec<Rc<Entry<'a, N>>>>,
}

impl<N> Default for Memo<'_, N> {
    fn default() -> Self {
        Self { pause: Cell::new(FIRST_PAUSE), misses: Cell::new(Some(0)), entries: RefCell::default() }
    }
}

impl<N> Memo<'_, N> {
    #[inline]
    pub fn is_in_use(&self) -> bool {
        self.pause.replace(self.pause.get().saturating_sub(1)) == 0
    }

    pub fn note_hit(&self) {
        self.misses.set(None);
    }

    /// Where context nodes share nothing, a memo only costs time, so one with no hit yet pauses after every third miss.
    /// The pauses vary in length, so that a regular document cannot have all its hits fall inside them.
    pub fn note_miss(&self) {
        let Some(misses) = self.misses.get().map(|misses| misses.wrapping_add(1)) else { return };
        self.misses.set(Some(misses));
        if misses % 3 == 0 {
            self.pause.set(64 + misses % 17);
        }
    }
}

/// The cached results for the context nodes that share the node `key`. Each is computed on first use.
pub struct Entry<'a, N> {
    pub key: N,
    pub key_end: OnceCell<N>,
    /// How often it has been compared with, or a list has been asked for.
    uses: Cell<u8>,
    pub value: OnceCell<Value<'a, N>>,
    pub first: OnceCell<Option<N>>,
    pub boolean: OnceCell<bool>,
    pub operands: Operands<'a>,
    /// A step's candidate nodes. `None` if listing them gave an error.
    pub list: OnceCell<Option<Vec<N>>>,
    pub hint: SearchHint,
    pub tables: OnceCell<Option<Tables<'a, N>>>,
}

impl<N> Entry<'_, N> {
    pub fn new(key: N) -> Self {
        Self {
            key,
            key_end: OnceCell::new(),
            uses: Cell::new(0),
            value: OnceCell::new(),
            first: OnceCell::new(),
            boolean: OnceCell::new(),
            operands: Operands::default(),
            list: OnceCell::new(),
            hint: SearchHint::default(),
            tables: OnceCell::new(),
        }
    }

    /// Counts this use, and says whether there have been enough to repay building a table.
    pub fn is_used_often(&self) -> bool {
        self.uses.set(self.uses.get().saturating_add(1));
        self.uses.get() > 3
    }
}

/// The nodes that a step picks from at one context node: those that pass its test and its first predicates.
pub struct Candidates<'a, N> {
    pub entry: Rc<Entry<'a, N>>,
    pub range: Range<usize>,
    /// The indexes of the context node's ancestors, which lie in `range` but are not on the preceding axis.
    pub ancestors: Vec<usize>,
    /// The predicates that are still to be applied.
    pub predicates: &'a [Expr],
}

impl<N: Clone> Candidates<'_, N> {
    /// The candidates of all the context nodes that share the entry. `range` indexes this list.
    pub fn list(&self) -> &[N] {
        self.entry.list.get().and_then(Option::as_deref).unwrap_or_default()
    }

    pub fn visit(&self, backward: bool, visit: Visit<N>) -> Result<bool> {
        let list = self.list();
        let mut range = self.range.clone();
        while let Some(index) = if backward { range.next_back() } else { range.next() } {
            if self.ancestors.binary_search(&index).is_err() && !visit(list[index].clone())? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The values of a node set, in each form that a comparison has needed so far.
#[derive(Default)]
pub struct Operands<'a> {
    pub strings: OnceCell<StringSet<'a>>,
    pub numbers: OnceCell<NumberSet>,
    pub extremes: OnceCell<Extremes>,
}

/// Both ends are NaN if no node is a number.
pub struct Extremes {
    pub least: f64,
    pub greatest: f64,
    pub is_empty: bool,
    pub has_nan: bool,
}

/// What a path such as `preceding-sibling::a/b` selects from all the candidates of its sideways step.
pub struct Tables<'a, N> {
    pub nodes: Vec<N>,
    pub hint: SearchHint,
    /// Prefix sums: `sums[i]` is the sum of `nodes[..i]`.
    pub sums: OnceCell<Vec<f64>>,
    pub occurrences: OnceCell<Occurrences<'a>>,
}

#[derive(Default)]
pub struct Occurrences<'a> {
    pub strings: StringSet<'a>,
    /// For each of the strings, the first and the last node that has it.
    pub ends: Vec<[u32; 2]>,
}
