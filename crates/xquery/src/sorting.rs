//! Sorting by keys whose comparison can fail.

use std::cmp::Ordering;

use xmlb_model::atomic::{Atomic, Relation};
use xmlb_model::cancel::Ticker;
use xmlb_model::{Result, fallible};

use crate::collation::Collation;

pub enum Key {
    Plain(Atomic),
    /// A string, as [`Collation::key`] gives it.
    Collated(Box<[u8]>),
}

impl Key {
    pub fn new(value: Atomic, collation: &Collation) -> Result<Self> {
        match value.as_str().filter(|_| !collation.is_codepoint()) {
            Some(text) => Ok(Self::Collated(collation.key(text)?.into())),
            None => Ok(Self::Plain(value)),
        }
    }

    pub fn is_nan(&self) -> bool {
        matches!(self, Self::Plain(value) if value.is_nan())
    }

    /// NaN is less than any other number.
    #[inline]
    pub fn compare(&self, other: &Self) -> Result<Ordering> {
        match (self, other) {
            (Self::Collated(left), Self::Collated(right)) => Ok(left.cmp(right)),
            (Self::Plain(left), Self::Plain(right)) => match left.relation(right) {
                Relation::Ordered(order) => Ok(order),
                Relation::NotANumber => Ok(right.is_nan().cmp(&left.is_nan())),
                _ => fail!("XPTY0004", "an {} and an {} cannot be put in order", left.kind(), right.kind()),
            },
            _ => fail!("XPTY0004", "a string and a value of another type cannot be put in order"),
        }
    }
}

/// The indexes of `count` things, in the order of the things. Equal ones keep theirs.
///
/// The standard library's sorts cannot stop at an error, and may panic on numbers of mixed types, whose order is not
/// quite transitive. This is a merge sort.
pub fn order(count: usize, mut compare: impl FnMut(usize, usize) -> Result<Ordering>) -> Result<Vec<usize>> {
    fallible::check_room_if_large(2 * count * size_of::<usize>())?;
    let mut sorted: Vec<usize> = (0..count).collect();
    let mut merged = Vec::with_capacity(count);
    let ticker = Ticker::default();
    let mut width = 1;
    while width < count {
        for pair in sorted.chunks(2 * width) {
            let (mut left, mut right) = pair.split_at(width.min(pair.len()));
            while let (Some(&first), Some(&second)) = (left.first(), right.first()) {
                ticker.tick();
                let taken = if compare(first, second)?.is_le() { &mut left } else { &mut right };
                merged.extend(taken.split_off_first());
            }
            merged.extend(left.iter().chain(right));
        }
        std::mem::swap(&mut sorted, &mut merged);
        merged.clear();
        width *= 2;
    }
    Ok(sorted)
}
