//! A sequence of items, which is cheap to copy and to slice.

use std::ops::Range;
use std::rc::Rc;

use xmlb_model::atomic::Atomic;
use xmlb_model::cancel::{self, Ticker};
use xmlb_model::{Result, fallible};

use super::Item;

#[derive(Clone, Default)]
pub struct Sequence<'t>(Form<'t>);

#[derive(Clone, Default)]
enum Form<'t> {
    #[default]
    Empty,
    One(Item<'t>),
    /// Two items or more.
    Part(Rc<Vec<Item<'t>>>, Range<usize>),
    /// The first of two or more consecutive integers, and their number.
    Integers(Rc<i128>, usize),
}

impl<'t> Sequence<'t> {
    pub const EMPTY: Self = Self(Form::Empty);

    /// It takes no memory for its items.
    pub fn integers(first: i128, len: usize) -> Self {
        match len {
            0 => Self::EMPTY,
            1 => Atomic::integer(first).into(),
            _ => Self(Form::Integers(first.into(), len)),
        }
    }

    /// The sequence of all that `fill` pushes.
    #[inline]
    pub fn gather(fill: impl FnOnce(&mut dyn FnMut(Item<'t>) -> Result<bool>) -> Result<bool>) -> Result<Self> {
        let mut first = None;
        let mut all = Vec::new();
        fill(&mut |item| {
            if all.is_empty() {
                match first.take() {
                    None => return Ok(first.replace(item).is_none()),
                    Some(first) => all.push(first),
                }
            }
            fallible::push(&mut all, item).map(|()| true)
        })?;
        Ok(first.map_or_else(|| all.into(), Self::from))
    }

    /// As `collect`, but it can be cancelled, and survives a lack of memory.
    pub fn of<I: Into<Item<'t>>>(items: impl IntoIterator<Item = Result<I>>) -> Result<Self> {
        let ticker = Ticker::default();
        Self::gather(|push| {
            items.into_iter().try_fold(true, |_, item| {
                ticker.tick();
                push(item?.into())
            })
        })
    }

    /// The items of all the `parts`.
    pub fn joined(parts: impl IntoIterator<Item = Result<Self>>) -> Result<Self> {
        let ticker = Ticker::default();
        Self::gather(|push| {
            parts.into_iter().try_fold(true, |_, part| {
                ticker.tick();
                part?.each(push)
            })
        })
    }

    #[inline]
    pub fn len(&self) -> usize {
        match &self.0 {
            Form::Empty => 0,
            Form::One(_) => 1,
            Form::Part(_, range) => range.len(),
            Form::Integers(_, len) => *len,
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self.0, Form::Empty)
    }

    /// `None` unless it has exactly one item.
    #[inline]
    pub fn only(&self) -> Option<&Item<'t>> {
        if let Form::One(item) = &self.0 { Some(item) } else { None }
    }

    /// The items that are in memory: all of them, unless this is a run of integers.
    #[inline]
    pub(crate) fn held(&self) -> &[Item<'t>] {
        match &self.0 {
            Form::Empty | Form::Integers(..) => &[],
            Form::One(item) => std::slice::from_ref(item),
            Form::Part(items, range) => &items[range.clone()],
        }
    }

    /// The first and the last, if this is a run of integers.
    pub(crate) fn integer_bounds(&self) -> Option<(i128, i128)> {
        if let Form::Integers(first, len) = &self.0 { Some((**first, **first + (*len as i128 - 1))) } else { None }
    }

    /// `index` counts from 0.
    #[inline]
    pub fn get(&self, index: usize) -> Option<Item<'t>> {
        match &self.0 {
            Form::Integers(first, len) => (index < *len).then(|| Atomic::integer(**first + index as i128).into()),
            _ => self.held().get(index).cloned(),
        }
    }

    /// A loop over this must poll by itself.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Item<'t>> + ExactSizeIterator + Clone {
        (0..self.len()).map(|index| self.get(index).expect("it is within the length"))
    }

    /// Gives `push` each item, until that says `false`.
    #[inline]
    pub fn each(&self, push: &mut dyn FnMut(Item<'t>) -> Result<bool>) -> Result<bool> {
        let ticker = Ticker::default();
        for item in self.iter() {
            ticker.tick();
            if !push(item)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// As [`Self::each`], with the members of an array in its place.
    pub fn each_flattened(&self, push: &mut dyn FnMut(Item<'t>) -> Result<bool>) -> Result<bool> {
        self.each(&mut |item| match &item {
            Item::Array(array) => {
                cancel::poll();
                array.members().try_fold(true, |goes_on, member| Ok(goes_on && member.each_flattened(push)?))
            }
            _ => push(item),
        })
    }

    /// The part of `range` that lies within the sequence.
    pub fn slice(&self, range: Range<usize>) -> Self {
        let Range { start, end } = range.start..range.end.min(self.len());
        match &self.0 {
            _ if start >= end => Self::EMPTY,
            Form::Integers(first, _) => Self::integers(**first + start as i128, end - start),
            Form::Part(items, own) if end - start > 1 => {
                Self(Form::Part(Rc::clone(items), own.start + start..own.start + end))
            }
            _ => self.get(start).into(),
        }
    }

    pub fn to_vec(&self) -> Result<Vec<Item<'t>>> {
        let mut items = Vec::new();
        self.each(&mut |item| fallible::push(&mut items, item).map(|()| true))?;
        Ok(items)
    }

    pub fn atomized(&self) -> Result<Self> {
        if self.held().iter().all(|item| matches!(item, Item::Atomic(_))) {
            return Ok(self.clone());
        }
        Self::gather(|push| self.each(&mut |item| item.atomize(&mut |value| push(value.into()))))
    }

    /// The one value that it atomizes to, if any. `what` names it in the error for several.
    #[inline]
    pub fn optional_atomic(&self, what: &str) -> Result<Option<Atomic>> {
        match &self.0 {
            Form::Empty => return Ok(None),
            Form::One(Item::Atomic(value)) => return Ok(Some(value.clone())),
            Form::One(Item::Node(node)) => return node.typed_value().map(Some),
            _ => {}
        }
        let mut found = None;
        match self.each(&mut |item| item.atomize(&mut |value| Ok(found.replace(value).is_none())))? {
            true => Ok(found),
            false => fail!("XPTY0004", "{what} must be one value, but is several"),
        }
    }

    pub fn one_atomic(&self, what: &str) -> Result<Atomic> {
        self.optional_atomic(what)?.map_or_else(|| fail!("XPTY0004", "{what} must not be empty"), Ok)
    }

    /// For a sequence of atomic values. A loop over this must poll by itself.
    pub(crate) fn atomics(&self) -> impl Iterator<Item = Atomic> {
        self.iter().filter_map(|item| if let Item::Atomic(value) = item { Some(value) } else { None })
    }

    /// The effective boolean value.
    #[inline]
    pub fn truth(&self) -> Result<bool> {
        match (&self.0, self.held().first()) {
            (Form::Empty, _) => Ok(false),
            (_, Some(Item::Node(_))) => Ok(true),
            (Form::One(Item::Atomic(Atomic::Boolean(value))), _) => Ok(*value),
            (Form::One(Item::Atomic(Atomic::String(text, _))), _) => Ok(!text.is_empty()),
            (Form::One(Item::Atomic(value)), _) if let Some(number) = value.as_double() => {
                Ok(number != 0.0 && !number.is_nan())
            }
            _ => fail!("FORG0006", "{} is neither true nor false", self.describe()),
        }
    }

    /// Its type, for a message.
    pub fn describe(&self) -> String {
        match (self.len(), self.get(0)) {
            (_, None) => "an empty sequence".into(),
            (1, Some(item)) => item.describe(),
            (len, Some(first)) => format!("a sequence of {len} items that starts with {}", first.describe()),
        }
    }

    /// Is it the very same memory? Equal sequences need not be.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        matches!(self.0, Form::Part(..)) && std::ptr::eq(self.held(), other.held())
    }

    pub(super) fn nesting(&self) -> u32 {
        self.held().iter().map(Item::nesting).max().unwrap_or(0)
    }
}

impl<'t> From<Vec<Item<'t>>> for Sequence<'t> {
    fn from(mut items: Vec<Item<'t>>) -> Self {
        match items.len() {
            0 | 1 => items.pop().into(),
            len => Self(Form::Part(items.into(), 0..len)),
        }
    }
}

impl<'t, I: Into<Item<'t>>> From<I> for Sequence<'t> {
    #[inline]
    fn from(item: I) -> Self {
        Self(Form::One(item.into()))
    }
}

impl<'t, I: Into<Item<'t>>> From<Option<I>> for Sequence<'t> {
    #[inline]
    fn from(item: Option<I>) -> Self {
        item.map_or(Self::EMPTY, Self::from)
    }
}
