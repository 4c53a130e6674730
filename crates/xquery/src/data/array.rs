//! An array. A copy with one member added or changed shares most of its memory with the original.

use std::rc::Rc;

use rpds::Vector;
use xmlb_model::Result;
use xmlb_model::cancel::Ticker;

use super::{Item, Sequence, nesting_around};

#[derive(Clone, Default)]
pub struct Array<'t>(Rc<Contents<'t>>);

#[derive(Clone, Default)]
struct Contents<'t> {
    members: Vector<Sequence<'t>>,
    nesting: u32,
}

impl<'t> Array<'t> {
    pub fn of(members: impl IntoIterator<Item = Result<Sequence<'t>>>) -> Result<Self> {
        let mut array = Self::default();
        let ticker = Ticker::default();
        for member in members {
            ticker.tick();
            array.push(member?)?;
        }
        Ok(array)
    }

    pub fn len(&self) -> usize {
        self.0.members.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.members.is_empty()
    }

    pub fn members(&self) -> impl DoubleEndedIterator<Item = &Sequence<'t>> + ExactSizeIterator {
        self.0.members.iter()
    }

    /// The index of the member at `position`, which counts from 1.
    pub fn index_of(&self, position: i128) -> Result<usize> {
        match usize::try_from(position) {
            Ok(position) if (1..=self.len()).contains(&position) => Ok(position - 1),
            _ => fail!("FOAY0001", "an array of {} members has none at position {position}", self.len()),
        }
    }

    pub fn at(&self, position: i128) -> Result<&Sequence<'t>> {
        self.index_of(position).map(|index| &self.0.members[index])
    }

    pub fn push(&mut self, member: Sequence<'t>) -> Result<()> {
        self.making_room_for(&member).map(|members| members.push_back_mut(member))
    }

    pub fn set(&mut self, position: i128, member: Sequence<'t>) -> Result<()> {
        let index = self.index_of(position)?;
        self.making_room_for(&member).map(|members| _ = members.set_mut(index, member))
    }

    fn making_room_for(&mut self, member: &Sequence) -> Result<&mut Vector<Sequence<'t>>> {
        let contents = Rc::make_mut(&mut self.0);
        contents.nesting = contents.nesting.max(nesting_around(member.nesting())?);
        Ok(&mut contents.members)
    }

    pub(super) fn nesting(&self) -> u32 {
        self.0.nesting
    }
}

impl<'t> From<Array<'t>> for Item<'t> {
    fn from(array: Array<'t>) -> Self {
        Self::Array(array)
    }
}
