//! Finds the entry of a memo that belongs to a context node, and makes it if it is missing.

use std::rc::Rc;

use xmlb_model::Result;
use xmlb_model::cache::once;
use xmlb_model::tree::{Axis, Tree, Walk, push_node};

use super::memo::{Candidates, Entry, Memo};
use super::{Context, Evaluator};
use crate::xpath::ast::{Shared, Step};

/// Each entry may hold a large node set, and a document may be thousands deep.
const MOST_ENTRIES: usize = 64;

impl<'a, T: Tree> Evaluator<'a, T> {
    /// The memo's entry for this context. `None` if the caller must evaluate the expression without a memo.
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
            memo.note_hit();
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

    /// The step's cached candidates. `None` if the caller must walk the axis itself.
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
                Some(parent) if !self.tree.kind(from)?.is_in_start_tag() => (parent, Walk::Children),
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
            self.tree.walk(&entry.key, walk, self.test(step.test)?, &mut |node| push_node(&mut nodes, node))?;
            self.filter(nodes, applied)
        };
        // The list covers nodes that the step might never reach, so an error here only turns the cache off.
        let Some(list) = entry.list.get_or_init(|| make().ok()) else { return Ok(None) };
        let before = |node: &T::Node| entry.hint.partition_point(list, |listed| listed < node);
        let range = match step.axis {
            Axis::PrecedingSibling | Axis::Preceding => 0..before(from),
            Axis::FollowingSibling => entry.hint.partition_point(list, |listed| listed <= from)..list.len(),
            Axis::Following => before(&self.tree.subtree_end(from)?)..list.len(),
            _ => 0..list.len(),
        };
        let ancestors = if step.axis == Axis::Preceding { self.ancestors_in(list, from)? } else { Vec::new() };
        Ok(Some(Candidates { entry, range, ancestors, predicates }))
    }

    /// The indexes in `list` of the ancestors of `node`, ascending.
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
