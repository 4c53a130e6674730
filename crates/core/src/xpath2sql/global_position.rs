//! Positions as the views show them: the document's id, then the position in that document.

use xmlb_model::cancel::Ticker;

use crate::store::position::{self, END};

const ID_LEN: usize = 8;

#[inline]
pub fn put(document: i64, position: &[u8], out: &mut Vec<u8>) {
    out.extend_from_slice(&document.to_be_bytes());
    out.extend_from_slice(position);
}

pub fn root(place: &[u8]) -> &[u8] {
    &place[..ID_LEN.min(place.len())]
}

/// The document node's place, and each on the way down to this one.
pub fn lineage(place: &[u8]) -> impl Iterator<Item = &[u8]> {
    let steps = position::steps(&place[root(place).len()..]).map(<[u8]>::len);
    let ticker = Ticker::default();
    std::iter::once(root(place).len()).chain(steps).scan(0, move |len, step| {
        ticker.tick();
        *len += step;
        Some(&place[..*len])
    })
}

pub fn ancestor(place: &[u8], levels: usize) -> Option<&[u8]> {
    lineage(place).nth((lineage(place).count() - 1).checked_sub(levels)?)
}

/// Above the places of a node and all inside it, and below all that follow.
pub fn subtree_end(place: &[u8]) -> Vec<u8> {
    [place, &[END]].concat()
}
