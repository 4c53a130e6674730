//! What one run remembers about the parts that [`super::reuse`] has marked.

use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use super::ast::{Axis, Expr, Shared, Step};
use super::compare::Operands;
use super::eval::{Context, Evaluator, once};
use super::lookup::Finger;
use super::running::Tables;
use super::steps::{Visit, collect};
use super::{Tree, Value, Walk};
use crate::Result;

/// A part that runs only so often is not remembered, which keeps small documents free of the cost.
const FIRST_PAUSE: u8 = 16;
/// Each entry may hold a large node set, and a document may be thousands deep.
const MOST_ENTRIES: usize = 64;

/// The entries of one part. Their nodes lie inside one another, since a run seldom returns to a subtree that it left.
pub struct Memo<'a, N> {
    /// How many more uses go past it.
    pause: Cell<u8>,
    /// `None` once an entry has been found again.
    misses: Cell<Option<u8>>,
    entries: RefCell<Vec<Rc<Entry<'a, N>>>>,
}

impl<N> Default for Memo<'_, N> {
    fn default() -> Self {
        Self { pause: Cell::new(FIRST_PAUSE), misses: Cell::new(Some(0)), entries: RefCell::default() }
    }
}

impl<N> Memo<'_, N> {
    #[inline]
    fn is_in_use(&self) -> bool {
        self.pause.replace(self.pause.get().saturating_sub(1)) == 0
    }

    /// Where context nodes share nothing, a memo only costs, so one that has never served is tried only now and then.
    /// The pauses vary, so that no rhythm of a document can hide all its shared nodes in them.
    fn note_miss(&self) {
        let Some(misses) = self.misses.get().map(|misses| misses.wrapping_add(1)) else { return };
        self.misses.set(Some(misses));
        if misses % 3 == 0 {
            self.pause.set(64 + misses % 17);
        }
    }
}

/// What has been asked about one part, below one node.
pub struct Entry<'a, N> {
    key: N,
    key_end: OnceCell<N>,
    /// How often it has been compared with, or a list has been asked for.
    uses: Cell<u8>,
    pub value: OnceCell<Value<'a, N>>,
    pub first: OnceCell<Option<N>>,
    pub boolean: OnceCell<bool>,
    pub operands: Operands<'a>,
    /// `None` if it could not be made.
    list: OnceCell<Option<Vec<N>>>,
    finger: Finger,
    pub tables: OnceCell<Option<Tables<'a, N>>>,
}

impl<N> Entry<'_, N> {
    fn new(key: N) -> Self {
        let (key_end, uses, value, first, boolean, operands, list, finger, tables) = Default::default();
        Self { key, key_end, uses, value, first, boolean, operands, list, finger, tables }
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
    /// In the range, but not on the preceding axis.
    pub ancestors: Vec<usize>,
    /// The predicates that are still to be applied.
    pub predicates: &'a [Expr],
}

impl<N: Clone> Candidates<'_, N> {
    /// Those of all the context nodes that share the entry.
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

impl<'a, T: Tree> Evaluator<'a, T> {
    /// `None` if the part is simply to be evaluated.
    #[inline]
    pub fn remembered(&self, shared: &'a Shared, context: &Context<T::Node>) -> Result<Option<Rc<Entry<'a, T::Node>>>> {
        let memo = &self.memos[shared.memo];
        match &shared.key {
            None => self.entry(memo, self.tree.root()).map(Some),
            Some(_) if !memo.is_in_use() => Ok(None),
            Some(steps) => self.climb_to(steps, &context.node)?.map(|key| self.entry(memo, key)).transpose(),
        }
    }

    /// Takes steps that each reach at most one node.
    pub fn climb_to(&self, steps: &'a [Step], from: &T::Node) -> Result<Option<T::Node>> {
        let mut reached = Some(from.clone());
        for step in steps {
            let Some(node) = reached.take() else { break };
            self.select(&node, step, &|_| true, &mut |node| Ok(reached.replace(node).is_some()))?;
        }
        Ok(reached)
    }

    fn entry(&self, memo: &Memo<'a, T::Node>, key: T::Node) -> Result<Rc<Entry<'a, T::Node>>> {
        let mut entries = memo.entries.borrow_mut();
        if let Some(entry) = entries.iter().rfind(|entry| entry.key == key) {
            memo.misses.set(None);
            return Ok(Rc::clone(entry));
        }
        memo.note_miss();
        let new = Rc::new(Entry::new(key));
        for index in (0..entries.len()).rev() {
            if !self.lies_in(&new, &entries[index])? && !self.lies_in(&entries[index], &new)? {
                entries.remove(index);
            }
        }
        entries.truncate(MOST_ENTRIES - 1);
        entries.push(Rc::clone(&new));
        Ok(new)
    }

    fn lies_in(&self, inner: &Entry<T::Node>, outer: &Entry<T::Node>) -> Result<bool> {
        Ok(inner.key > outer.key && inner.key < *once(&outer.key_end, || self.tree.subtree_end(&outer.key))?)
    }

    /// `None` if the step is simply to be taken.
    #[inline]
    pub fn candidates(&self, from: &T::Node, step: &'a Step) -> Result<Option<Candidates<'a, T::Node>>> {
        match step.list.map(|memo| &self.memos[memo]) {
            Some(memo) if memo.is_in_use() => self.listed(memo, from, step),
            _ => Ok(None),
        }
    }

    fn listed(
        &self,
        memo: &Memo<'a, T::Node>,
        from: &T::Node,
        step: &'a Step,
    ) -> Result<Option<Candidates<'a, T::Node>>> {
        let (top, walk) = match step.axis {
            Axis::Child => (from.clone(), Walk::Children),
            Axis::Descendant => (from.clone(), Walk::Descendants),
            Axis::Following | Axis::Preceding => (self.tree.root(), Walk::Descendants),
            _ => match self.tree.parent(from)? {
                Some(parent) if self.is_child(from)? => (parent, Walk::Children),
                _ => return Ok(None),
            },
        };
        let entry = self.entry(memo, top)?;
        if !entry.is_used_often() {
            return Ok(None);
        }
        let (applied, predicates) = step.predicates.split_at(step.unpositional);
        let make = || {
            let mut nodes = Vec::new();
            self.tree.walk(&entry.key, walk, self.test(step.test)?, &mut |node| collect(&mut nodes, node))?;
            self.filter(nodes, applied)
        };
        // The list has nodes that the step might never reach, so their errors are not the path's.
        let Some(list) = entry.list.get_or_init(|| make().ok()) else { return Ok(None) };
        let before = |node: &T::Node| entry.finger.partition_point(list, |listed| listed < node);
        let range = match step.axis {
            Axis::PrecedingSibling | Axis::Preceding => 0..before(from),
            Axis::FollowingSibling => entry.finger.partition_point(list, |listed| listed <= from)..list.len(),
            Axis::Following => before(&self.tree.subtree_end(from)?)..list.len(),
            _ => 0..list.len(),
        };
        let ancestors = if step.axis == Axis::Preceding { self.ancestors_in(list, from)? } else { Vec::new() };
        Ok(Some(Candidates { entry, range, ancestors, predicates }))
    }

    /// Their places in the list, in order.
    fn ancestors_in(&self, list: &[T::Node], node: &T::Node) -> Result<Vec<usize>> {
        let mut places = Vec::new();
        let mut next = self.tree.parent(node)?;
        while let Some(ancestor) = next {
            self.ticker.tick();
            places.extend(list.binary_search(&ancestor));
            next = self.tree.parent(&ancestor)?;
        }
        places.reverse();
        Ok(places)
    }
}
