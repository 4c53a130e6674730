//! Lists of nodes.

use crate::{Result, fallible, limits};

/// Adds a node. It returns `true`, so that it can serve as the visitor of a walk.
#[inline]
pub fn push_node<N>(nodes: &mut Vec<N>, node: N) -> Result<bool> {
    if nodes.len() == limits::MAX_NODE_SET {
        return Err(limits::too_big("a node set"));
    }
    fallible::push(nodes, node).map(|()| true)
}

/// Puts nodes in document order, each once, and counts them.
pub fn sort_and_dedup<N: Ord>(nodes: &mut Vec<N>) -> usize {
    if !nodes.is_sorted_by(|a, b| a < b) {
        nodes.sort_unstable();
        nodes.dedup();
    }
    nodes.len()
}
