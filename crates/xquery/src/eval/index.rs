//! Finds the keys that compare with a value, without trying each.
//!
//! Keys that are all strings, or all numbers, are sorted. Any other case is tried pair by pair, which also raises the
//! errors that a mix of types should.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use xmlb_model::atomic::{Atomic, Type, parse_double};
use xmlb_model::cache::{self, Recent};
use xmlb_model::cancel::Ticker;
use xmlb_model::{Result, fallible};

use crate::data::Sequence;
use crate::expr::Comparison;
use crate::query::Settings;

/// `None` if the keys are not all of that sort.
type Sorted<K> = Option<Vec<(K, usize)>>;

#[derive(Default)]
pub struct Index {
    /// Each with the position of the item that it is a key of.
    keys: Vec<(Atomic, usize)>,
    has_untyped: bool,
    by_text: OnceCell<Sorted<Rc<str>>>,
    /// Each with its index in `keys`. NaN is left out.
    by_number: OnceCell<Sorted<f64>>,
}

/// Floats are not among them, since they compare with fewer digits.
fn as_number(value: &Atomic) -> Option<f64> {
    match value {
        Atomic::String(text, Type::Untyped) => parse_double(text).ok(),
        Atomic::Float(_) => None,
        _ => value.as_double(),
    }
}

fn as_text(value: &Atomic) -> Option<&Rc<str>> {
    if let Atomic::String(text, Type::String | Type::Untyped) = value { Some(text) } else { None }
}

/// Those of the sorted entries that are less than `probe`, equal to it, and greater.
fn split<'e, K: PartialOrd>(entries: &'e [(K, usize)], probe: &K) -> [&'e [(K, usize)]; 3] {
    let (less, rest) = entries.split_at(entries.partition_point(|(key, _)| key < probe));
    let (equal, greater) = rest.split_at(rest.partition_point(|(key, _)| key <= probe));
    [less, equal, greater]
}

impl Index {
    pub fn add(&mut self, key: Atomic, position: usize) -> Result<bool> {
        self.has_untyped |= key.is_untyped();
        fallible::push(&mut self.keys, (key, position)).map(|()| true)
    }

    fn sorted<K: PartialOrd>(
        &self,
        entry: impl Fn(usize, &(Atomic, usize)) -> Option<(K, usize)>,
    ) -> Result<Sorted<K>> {
        fallible::check_room_if_large(2 * self.keys.len() * size_of::<(K, usize)>())?;
        let Some(mut entries) =
            self.keys.iter().enumerate().map(|(index, key)| entry(index, key)).collect::<Option<Vec<_>>>()
        else {
            return Ok(None);
        };
        entries.retain(|(key, _)| key.partial_cmp(key).is_some());
        let ticker = Ticker::default();
        entries.sort_unstable_by(|left, right| {
            ticker.tick();
            left.partial_cmp(right).expect("NaN is left out")
        });
        Ok(Some(entries))
    }

    /// Visits the position of each key that compares so with `probe`, in no order.
    pub fn find(
        &self,
        comparison: Comparison,
        probe: &Atomic,
        settings: &Settings,
        visit: &mut dyn FnMut(usize) -> Result<bool>,
    ) -> Result<bool> {
        let ticker = Ticker::default();
        let mut visit_all = |positions: &mut dyn Iterator<Item = Result<Option<usize>>>| {
            for position in positions {
                ticker.tick();
                if !position?.map_or(Ok(true), &mut *visit)? {
                    return Ok(false);
                }
            }
            Ok(true)
        };
        let checked =
            |(key, position): &(Atomic, usize)| Ok(comparison.holds(key, probe, settings)?.then_some(*position));
        if let Some(text) = as_text(probe).filter(|_| settings.collation.is_codepoint())
            && let Some(entries) = cache::once(&self.by_text, || {
                self.sorted(|_, (key, position)| Some((Rc::clone(as_text(key)?), *position)))
            })?
        {
            let wanted = [comparison.if_less, comparison.if_equal, comparison.if_greater];
            let parts = split(entries, text).into_iter().zip(wanted).filter(|(_, is_wanted)| *is_wanted);
            return visit_all(&mut parts.flat_map(|(part, _)| part).map(|&(_, position)| Ok(Some(position))));
        }
        // Untyped text is a number only against a number, and only in a general comparison.
        let untyped_sides = usize::from(self.has_untyped) + usize::from(probe.is_untyped());
        if untyped_sides <= usize::from(comparison.is_general)
            && !(comparison.if_less && comparison.if_greater)
            && let Some(number) = as_number(probe).filter(|number| !number.is_nan())
            && let Some(entries) =
                cache::once(&self.by_number, || self.sorted(|index, (key, _)| Some((as_number(key)?, index))))?
        {
            let [less, equal, greater] = split(entries, &number);
            let certain = if comparison.if_less {
                less
            } else if comparison.if_greater {
                greater
            } else {
                &[]
            };
            let certain = certain.iter().map(|&(_, index)| Ok(Some(self.keys[index].1)));
            // Different integers and decimals can round to one double.
            return visit_all(&mut certain.chain(equal.iter().map(|&(_, index)| checked(&self.keys[index]))));
        }
        visit_all(&mut self.keys.iter().map(checked))
    }
}

/// The long sequences that were last compared with. One gets an index when it comes a second time.
pub struct RecentIndexes<'t>(RefCell<Recent<(Sequence<'t>, OnceCell<Rc<Index>>)>>);

impl Default for RecentIndexes<'_> {
    fn default() -> Self {
        Self(RefCell::new(Recent::new(4)))
    }
}

impl<'t> RecentIndexes<'t> {
    pub fn of(&self, values: &Sequence<'t>) -> Result<Option<Rc<Index>>> {
        let recent = &mut *self.0.borrow_mut();
        let Some((_, index)) = recent.find(|(known, _)| known.is_same_as(values)) else {
            recent.insert((values.clone(), OnceCell::new()));
            return Ok(None);
        };
        let build = || {
            let mut index = Index::default();
            values.each(&mut |item| item.atomize(&mut |key| index.add(key, 0)))?;
            Ok(Rc::new(index))
        };
        cache::once(index, build).cloned().map(Some)
    }
}
