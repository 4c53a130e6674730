//! `fn:deep-equal`.

use xmlb_model::cancel::{self, Ticker};
use xmlb_model::tree::{Axis, Kind, NodeTest};
use xmlb_model::{Result, fallible};

use crate::collation::Collation;
use crate::data::{Item, Node, Sequence};

pub fn deep_equal<'t>(left: &Sequence<'t>, right: &Sequence<'t>, collation: &Collation) -> Result<bool> {
    let mut others = right.iter();
    Ok(left.len() == right.len()
        && left.each(&mut |item| others.next().map_or(Ok(false), |other| items(&item, &other, collation)))?)
}

fn items<'t>(left: &Item<'t>, right: &Item<'t>, collation: &Collation) -> Result<bool> {
    let ticker = Ticker::default();
    let still = |so_far: bool, left: &Sequence<'t>, right: Option<&Sequence<'t>>| {
        ticker.tick();
        right.filter(|_| so_far).map_or(Ok(false), |right| deep_equal(left, right, collation))
    };
    match (left, right) {
        (Item::Atomic(left), Item::Atomic(right)) => Ok(collation.are_alike(left, right)),
        (Item::Node(left), Item::Node(right)) => nodes(left, right, collation),
        (Item::Map(left), Item::Map(right)) => {
            cancel::poll();
            left.entries()?
                .try_fold(left.len() == right.len(), |so_far, (key, value)| still(so_far, value, right.get(key)))
        }
        (Item::Array(left), Item::Array(right)) => {
            cancel::poll();
            left.members()
                .zip(right.members())
                .try_fold(left.len() == right.len(), |so_far, (left, right)| still(so_far, left, Some(right)))
        }
        (Item::Function(_), _) | (_, Item::Function(_)) => fail!("FOTY0015", "functions cannot be compared"),
        _ => Ok(false),
    }
}

/// Comments and processing instructions inside them play no part.
fn nodes<'t>(left: &Node<'t>, right: &Node<'t>, collation: &Collation) -> Result<bool> {
    let mut waiting = vec![(left.clone(), right.clone())];
    let ticker = Ticker::default();
    while let Some((left, right)) = waiting.pop() {
        ticker.tick();
        let kind = left.kind()?;
        let (one, other) = (left.name()?, right.name()?);
        if kind != right.kind()? || (one.local, one.uri) != (other.local, other.uri) {
            return Ok(false);
        }
        if !matches!(kind, Kind::Element | Kind::Document) {
            if collation.compare(&left.string_value()?, &right.string_value()?).is_ne() {
                return Ok(false);
            }
            continue;
        }
        let (lefts, rights) = (parts(&left)?, parts(&right)?);
        if lefts.len() != rights.len() {
            return Ok(false);
        }
        lefts.into_iter().zip(rights).try_for_each(|pair| fallible::push(&mut waiting, pair))?;
    }
    Ok(true)
}

/// Its attributes in the order of their names, and then its elements and texts.
fn parts<'t>(node: &Node<'t>) -> Result<Vec<Node<'t>>> {
    let mut parts = node.attributes()?;
    parts
        .sort_by_cached_key(|attribute| attribute.name().map(|name| (name.local.to_owned(), name.uri.to_owned())).ok());
    node.walk(Axis::Child, NodeTest::Any, &mut |child| match child.kind()? {
        Kind::Element | Kind::Text => fallible::push(&mut parts, child).map(|()| true),
        _ => Ok(true),
    })?;
    Ok(parts)
}
