//! Positions as the views show them: the document's id, then the position in that document.

use xmlb_model::cancel::Ticker;

use crate::store::position::{self, END};

const ID_LEN: usize = 8;

#[inline]
pub fn put(document: i64, position: &[u8], out: &mut Vec<u8>) {
    out.extend_from_slice(&document.to_be_bytes());
    out.extend_from_slice(position);
}

pub fn root(global: &[u8]) -> &[u8] {
    &global[..ID_LEN.min(global.len())]
}

/// The positions of the document node and of each node on the way down, ending with this one.
pub fn lineage(global: &[u8]) -> impl Iterator<Item = &[u8]> {
    let steps = position::steps(&global[root(global).len()..]).map(<[u8]>::len);
    let ticker = Ticker::default();
    std::iter::once(root(global).len()).chain(steps).scan(0, move |len, step| {
        ticker.tick();
        *len += step;
        Some(&global[..*len])
    })
}

pub fn ancestor(global: &[u8], levels: usize) -> Option<&[u8]> {
    lineage(global).nth((lineage(global).count() - 1).checked_sub(levels)?)
}

/// Greater than the positions in a node's subtree, and less than all that follow it.
pub fn subtree_end(global: &[u8]) -> Vec<u8> {
    [global, &[END]].concat()
}
