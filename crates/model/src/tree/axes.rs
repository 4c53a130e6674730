//! The axes, built from the few [`Walk`]s that each tree makes itself.

use std::cell::OnceCell;

use foldhash::HashSet;

use super::{Axis, NodeTest, Tree, Visit, Walk, push_node, sort_and_dedup};
use crate::cache::once;
use crate::cancel::Ticker;
use crate::{Result, fallible};

/// Walks the axes of one tree.
pub struct Axes<'t, T: Tree> {
    tree: &'t T,
    /// `node()`, once it has been needed.
    any: OnceCell<T::Test>,
    ticker: Ticker,
}

impl<'t, T: Tree> Axes<'t, T> {
    #[inline]
    pub fn new(tree: &'t T) -> Self {
        Self { tree, any: OnceCell::new(), ticker: Ticker::default() }
    }

    /// The nodes on the axis from any of `from`. Both lists are in document order, with each node once. To stay linear,
    /// this skips a start when another start finds all that it would.
    pub fn select_from_all(&self, from: &[T::Node], axis: Axis, test: &T::Test) -> Result<Vec<T::Node>> {
        let mut found = Vec::new();
        let mut add = |node: &T::Node| {
            self.ticker.tick();
            self.walk(node, axis, test, &mut |node| push_node(&mut found, node)).map(drop)
        };
        match axis {
            _ if from.len() < 2 => from.iter().try_for_each(add)?,
            Axis::Descendant | Axis::DescendantOrSelf | Axis::DescendantAttribute => {
                let mut covered = None;
                for node in from {
                    if covered.as_ref().is_none_or(|end| node >= end) {
                        covered = Some(self.tree.subtree_end(node)?);
                        add(node)?;
                    } else if self.tree.kind(node)?.is_in_start_tag() {
                        add(node)?;
                    }
                }
            }
            Axis::Following => {
                let mut ends_first = &from[0];
                let mut end = self.tree.subtree_end(ends_first)?;
                for node in &from[1..] {
                    if *node < end {
                        ends_first = node;
                        end = self.tree.subtree_end(node)?;
                    }
                }
                add(ends_first)?;
            }
            Axis::Preceding => add(&from[from.len() - 1])?,
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                let mut parents = HashSet::default();
                for index in 0..from.len() {
                    self.ticker.tick();
                    let node = &from[if axis == Axis::FollowingSibling { index } else { from.len() - 1 - index }];
                    fallible::reserve(|| parents.try_reserve(1))?;
                    if !self.tree.kind(node)?.is_in_start_tag() && parents.insert(self.tree.parent(node)?) {
                        add(node)?;
                    }
                }
            }
            Axis::Ancestor | Axis::AncestorOrSelf => {
                // An ancestor that comes before the previous start has been found from there.
                for (index, node) in from.iter().enumerate() {
                    let previous = index.checked_sub(1).map(|index| &from[index]);
                    self.climb(node, axis, test, previous, &mut |node| push_node(&mut found, node))?;
                }
            }
            _ => from.iter().try_for_each(add)?,
        }
        sort_and_dedup(&mut found);
        Ok(found)
    }

    /// The ancestor axes, as far up as `floor`.
    fn climb(
        &self,
        from: &T::Node,
        axis: Axis,
        test: &T::Test,
        floor: Option<&T::Node>,
        visit: Visit<T::Node>,
    ) -> Result<bool> {
        let mut next = if axis == Axis::Ancestor { self.tree.parent(from)? } else { Some(from.clone()) };
        while let Some(node) = next.filter(|node| floor.is_none_or(|floor| node >= floor)) {
            self.ticker.tick();
            if !self.visit_if_matching(&node, test, visit)? {
                return Ok(false);
            }
            next = self.tree.parent(&node)?;
        }
        Ok(true)
    }

    fn visit_if_matching(&self, node: &T::Node, test: &T::Test, visit: Visit<T::Node>) -> Result<bool> {
        Ok(!self.tree.matches(node, test)? || visit(node.clone())?)
    }

    /// Visits the nodes that pass the test, in the order of the axis. `false` if the visitor stopped it.
    pub fn walk(&self, from: &T::Node, axis: Axis, test: &T::Test, visit: Visit<T::Node>) -> Result<bool> {
        let walk = match axis {
            Axis::Child => Walk::Children,
            Axis::Attribute => Walk::Attributes,
            Axis::Namespace => Walk::Namespaces,
            Axis::Descendant => Walk::Descendants,
            Axis::DescendantAttribute => Walk::DescendantAttributes,
            Axis::FollowingSibling => Walk::FollowingSiblings,
            Axis::PrecedingSibling => Walk::PrecedingSiblings,
            Axis::DescendantOrSelf => return self.subtree(from, test, visit),
            Axis::Itself => return self.visit_if_matching(from, test, visit),
            Axis::Parent => {
                return self.tree.parent(from)?.map_or(Ok(true), |parent| self.visit_if_matching(&parent, test, visit));
            }
            Axis::Ancestor | Axis::AncestorOrSelf => return self.climb(from, axis, test, None, visit),
            Axis::Following | Axis::Preceding => {
                return self.following_or_preceding(from, axis == Axis::Following, test, visit);
            }
        };
        self.tree.walk(from, walk, test, visit)
    }

    fn subtree(&self, top: &T::Node, test: &T::Test, visit: Visit<T::Node>) -> Result<bool> {
        Ok(self.visit_if_matching(top, test, visit)? && self.tree.walk(top, Walk::Descendants, test, visit)?)
    }

    /// The following or preceding axis: the subtrees of the siblings on that side, at each level up.
    fn following_or_preceding(
        &self,
        from: &T::Node,
        following: bool,
        test: &T::Test,
        visit: Visit<T::Node>,
    ) -> Result<bool> {
        let any = once(&self.any, || self.tree.resolve(&NodeTest::Any))?;
        let mut node = from.clone();
        while let Some(parent) = self.tree.parent(&node)? {
            self.ticker.tick();
            let go_on = if !following {
                self.tree.walk(&node, Walk::PrecedingSiblings, any, &mut |sibling| {
                    let mut inside = Vec::new();
                    self.subtree(&sibling, test, &mut |node| push_node(&mut inside, node))?;
                    inside.into_iter().rev().try_fold(true, |go_on, node| Ok(go_on && visit(node)?))
                })?
            } else if !self.tree.kind(&node)?.is_in_start_tag() {
                self.tree
                    .walk(&node, Walk::FollowingSiblings, any, &mut |sibling| self.subtree(&sibling, test, visit))?
            } else {
                self.tree.walk(&parent, Walk::Descendants, test, visit)?
            };
            if !go_on {
                return Ok(false);
            }
            node = parent;
        }
        Ok(true)
    }
}
