//! The axes, built from a tree's walks.

use foldhash::HashSet;

use super::ast::{ANY, Axis, Step};
use super::eval::{Evaluator, add};
use super::{Kind, Tree, Walk};
use crate::Result;

/// Returns `true` to go on.
type Visit<'v, N> = &'v mut dyn FnMut(N) -> Result<bool>;

impl Axis {
    /// Gives nodes in document order, none before the context node.
    pub fn is_forward(self) -> bool {
        !matches!(self, Self::Ancestor | Self::AncestorOrSelf | Self::Parent | Self::Preceding | Self::PrecedingSibling)
    }
}

impl<T: Tree> Evaluator<'_, T> {
    /// Visits the nodes that pass the step's node test, nearest first. Ancestors
    /// shared with `done`, an earlier context node, are left out.
    pub fn along(&self, from: &T::Node, step: &Step, done: Option<&T::Node>, visit: Visit<T::Node>) -> Result<bool> {
        self.ticker.tick();
        let (tree, test) = (self.tree, self.test(step.test)?);
        let offer = |node: &T::Node, visit: Visit<T::Node>| -> Result<bool> {
            Ok(!tree.matches(node, test)? || visit(node.clone())?)
        };
        let subtree = |node: &T::Node, visit: Visit<T::Node>| -> Result<bool> {
            self.ticker.tick();
            Ok(offer(node, visit)? && tree.walk(node, Walk::Descendants, test, visit)?)
        };
        let beside = |walk, visit: Visit<T::Node>| {
            let any = self.test(ANY)?;
            self.climb(from, &mut |node| Ok(!self.is_child(&node)? || tree.walk(&node, walk, any, visit)?))
        };
        match step.axis {
            Axis::Itself => offer(from, visit),
            Axis::Child => tree.walk(from, Walk::Children, test, visit),
            Axis::Attribute => tree.walk(from, Walk::Attributes, test, visit),
            Axis::Namespace => tree.walk(from, Walk::Namespaces, test, visit),
            Axis::Descendant => tree.walk(from, Walk::Descendants, test, visit),
            Axis::DescendantAttribute => tree.walk(from, Walk::DescendantAttributes, test, visit),
            Axis::DescendantOrSelf => subtree(from, visit),
            Axis::FollowingSibling | Axis::PrecedingSibling if !self.is_child(from)? => Ok(true),
            Axis::FollowingSibling => tree.walk(from, Walk::FollowingSiblings, test, visit),
            Axis::PrecedingSibling => tree.walk(from, Walk::PrecedingSiblings, test, visit),
            Axis::Parent => tree.parent(from)?.map_or(Ok(true), |parent| offer(&parent, visit)),
            Axis::Ancestor | Axis::AncestorOrSelf => {
                let mut stopped = false;
                self.climb(from, &mut |node| {
                    if done.is_some_and(|done| node < *done) {
                        return Ok(false);
                    }
                    stopped = (step.axis == Axis::AncestorOrSelf || node != *from) && !offer(&node, visit)?;
                    Ok(!stopped)
                })?;
                Ok(!stopped)
            }
            Axis::Following => {
                // An element's content follows its attributes.
                if !self.is_child(from)?
                    && let Some(owner) = tree.parent(from)?
                    && !tree.walk(&owner, Walk::Descendants, test, visit)?
                {
                    return Ok(false);
                }
                beside(Walk::FollowingSiblings, &mut |sibling| subtree(&sibling, visit))
            }
            Axis::Preceding => beside(Walk::PrecedingSiblings, &mut |sibling| {
                let mut nodes = Vec::new();
                subtree(&sibling, &mut |node| add(&mut nodes, node).map(|()| true))?;
                while let Some(node) = nodes.pop() {
                    if !visit(node)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }),
        }
    }

    /// Visits a node and then its ancestors.
    pub fn climb(&self, from: &T::Node, visit: Visit<T::Node>) -> Result<bool> {
        let mut node = from.clone();
        while visit(node.clone())? {
            self.ticker.tick();
            let Some(parent) = self.tree.parent(&node)? else { return Ok(true) };
            node = parent;
        }
        Ok(false)
    }

    fn is_child(&self, node: &T::Node) -> Result<bool> {
        self.ticker.tick();
        Ok(!matches!(self.tree.kind(node)?, Kind::Document | Kind::Attribute | Kind::Namespace))
    }

    fn is_attached(&self, node: &T::Node) -> Result<bool> {
        self.ticker.tick();
        Ok(matches!(self.tree.kind(node)?, Kind::Attribute | Kind::Namespace))
    }

    /// Drops the context nodes whose axis lies within another's, which keeps a step linear.
    pub fn prune(&self, mut nodes: Vec<T::Node>, axis: Axis) -> Result<Vec<T::Node>> {
        if nodes.len() < 2 {
            return Ok(nodes);
        }
        match axis {
            Axis::Descendant | Axis::DescendantOrSelf | Axis::DescendantAttribute => {
                let mut end = None;
                retain(&mut nodes, |node| {
                    if self.is_attached(node)? {
                        return Ok(axis == Axis::DescendantOrSelf);
                    }
                    let outside = end.as_ref().is_none_or(|end| node >= end);
                    if outside {
                        end = Some(self.tree.subtree_end(node)?);
                    }
                    Ok(outside)
                })?;
            }
            Axis::FollowingSibling | Axis::PrecedingSibling | Axis::Parent => {
                if axis == Axis::PrecedingSibling {
                    nodes.reverse();
                }
                let mut parents = HashSet::default();
                retain(&mut nodes, |node| {
                    parents.try_reserve(1)?;
                    Ok((self.is_child(node)? || axis == Axis::Parent) && parents.insert(self.tree.parent(node)?))
                })?;
            }
            Axis::Following => {
                // The node that ends first.
                let mut at = 0;
                while at + 1 < nodes.len()
                    && !self.is_attached(&nodes[at])?
                    && nodes[at + 1] < self.tree.subtree_end(&nodes[at])?
                {
                    at += 1;
                }
                nodes = vec![nodes.swap_remove(at)];
            }
            Axis::Preceding => nodes = nodes.split_off(nodes.len() - 1),
            _ => {}
        }
        Ok(nodes)
    }
}

/// `Vec::retain` with a test that can fail.
pub(super) fn retain<N>(nodes: &mut Vec<N>, mut keep: impl FnMut(&N) -> Result<bool>) -> Result<()> {
    let mut kept = 0;
    for index in 0..nodes.len() {
        if keep(&nodes[index])? {
            nodes.swap(kept, index);
            kept += 1;
        }
    }
    nodes.truncate(kept);
    Ok(())
}
