//! How much is forgiven in a file, and the tally of what that took.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;
use std::str::FromStr;

use crate::error::{Position, excerpt};
use crate::{Error, ErrorKind, Result};

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Mode {
    /// Only what the XML recommendation allows.
    Strict,
    /// Also whatever has one reading and loses nothing.
    Normal,
    /// Also what needs a guess.
    Repair,
}

impl FromStr for Mode {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "strict" => Ok(Self::Strict),
            "normal" => Ok(Self::Normal),
            "repair" => Ok(Self::Repair),
            _ => Err(Error::new(ErrorKind::Argument, format!("mode \"{}\" does not exist", excerpt(name)))
                .with_hint("The modes are 'strict', 'normal' and 'repair'.")),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Repair {
    ForbiddenCharacter,
    SurrogatePair,
    WindowsByte,
    HtmlEntity,
    BareAmpersand,
    BrokenSubset,
    /// A byte from 0x80 to 0x9F in ISO-8859-1, which [`Mode::Normal`] does not repair but doubts.
    KeptControl,
}

impl Repair {
    /// What is counted, and what becomes of it.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::ForbiddenCharacter => ("forbidden character", "replaced by U+FFFD"),
            Self::SurrogatePair => ("surrogate pair", "joined into one character"),
            Self::WindowsByte => ("byte", "read as windows-1252"),
            Self::HtmlEntity => ("HTML entity reference", "resolved"),
            Self::BareAmpersand => ("bare ampersand", "kept as text"),
            Self::BrokenSubset => ("broken internal DTD subset", "skipped"),
            Self::KeptControl => ("byte", "from 0x80 to 0x9F kept as ISO-8859-1 control codes"),
        }
    }
}

/// All the repairs of one kind.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tally {
    pub repair: Repair,
    pub count: u64,
    pub first: Position,
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (thing, outcome) = self.repair.words();
        match self.count {
            1 => write!(f, "1 {thing} {outcome} (at {})", self.first),
            count => write!(f, "{count} {thing}s {outcome} (first at {})", self.first),
        }
    }
}

/// A mode, with the repairs made under it. Its clones share them.
///
/// The default is for text, which has no modes: it is strict, and its errors suggest no other mode.
#[derive(Clone, Default)]
pub struct Tolerance(Option<Rc<Shared>>);

struct Shared {
    mode: Mode,
    tallies: RefCell<Vec<Tally>>,
    /// What the reader has repaired in its window, and not yet given a position.
    unplaced: RefCell<Vec<Unplaced>>,
}

struct Unplaced {
    repair: Repair,
    count: u64,
    /// Of the text of the first.
    address: usize,
}

impl Tolerance {
    pub fn new(mode: Mode) -> Self {
        Self(Some(Rc::new(Shared { mode, tallies: RefCell::default(), unplaced: RefCell::default() })))
    }

    /// What to warn of once the file has been read: a message and a hint.
    pub fn warning(&self) -> Option<(String, &'static str)> {
        let tallies = self.tallies();
        let list = tallies.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ");
        Some(match tallies.first()?.repair {
            Repair::KeptControl => (
                format!("XML input is probably not ISO-8859-1: {list}"),
                "If it is UTF-8, declare that. If it is windows-1252, declare that or pass mode => 'repair'.",
            ),
            _ => (format!("XML input was repaired: {list}"), "Each repair is a guess, so check the result."),
        })
    }

    /// In the order of their first places.
    pub fn tallies(&self) -> Vec<Tally> {
        let mut tallies = self.0.as_ref().map_or(Vec::new(), |shared| shared.tallies.borrow().clone());
        tallies.sort_by_key(|tally| tally.first);
        tallies
    }

    fn mode(&self) -> Option<Mode> {
        self.0.as_ref().map(|shared| shared.mode)
    }

    pub(super) fn is_strict(&self) -> bool {
        self.mode() <= Some(Mode::Strict)
    }

    pub(super) fn repairs(&self) -> bool {
        self.mode() == Some(Mode::Repair)
    }

    /// Lets pass a fault that has one reading, unless the mode is strict.
    pub(super) fn overlook(&self, refusal: impl FnOnce() -> Error) -> Result<()> {
        match self.mode() {
            None => Err(refusal()),
            Some(Mode::Strict) => {
                Err(refusal().with_remedy("The modes 'normal' and 'repair' forgive this fault.".into()))
            }
            Some(_) => Ok(()),
        }
    }

    /// Fails unless the mode repairs. The caller then counts the repair.
    pub(super) fn permit(&self, repair: Repair, refusal: impl FnOnce() -> Error) -> Result<()> {
        let (thing, outcome) = repair.words();
        match self.mode() {
            None => Err(refusal()),
            Some(Mode::Repair) => Ok(()),
            Some(_) => Err(refusal().with_remedy(format!("With mode => 'repair', the {thing} is {outcome}."))),
        }
    }

    /// `first` is asked for only once for each kind.
    pub(super) fn count(&self, repair: Repair, count: u64, first: impl FnOnce() -> Position) {
        let Some(shared) = self.0.as_ref().filter(|_| !self.is_strict()) else { return };
        let mut tallies = shared.tallies.borrow_mut();
        match tallies.iter_mut().find(|tally| tally.repair == repair) {
            Some(tally) => tally.count += count,
            None => tallies.push(Tally { repair, count, first: first() }),
        }
    }

    /// Repairs of one kind are not always counted in the order of the file.
    pub(super) fn note_place(&self, repair: Repair, place: Position) {
        let Some(shared) = &self.0 else { return };
        for tally in shared.tallies.borrow_mut().iter_mut().filter(|tally| tally.repair == repair) {
            tally.first = tally.first.min(place);
        }
    }

    /// Counts a repair of the text at `address`, for code that does not know where in the file that is.
    pub(super) fn count_at_address(&self, repair: Repair, address: usize) {
        let Some(shared) = &self.0 else { return };
        let mut unplaced = shared.unplaced.borrow_mut();
        match unplaced.iter_mut().find(|other| other.repair == repair) {
            Some(other) => other.count += 1,
            None => unplaced.push(Unplaced { repair, count: 1, address }),
        }
    }

    /// Call this while the addresses still mean something.
    pub(super) fn place_addresses(&self, position: impl Fn(usize) -> Position) {
        for Unplaced { repair, count, address } in self.0.iter().flat_map(|shared| shared.unplaced.take()) {
            let place = position(address);
            self.count(repair, count, || place);
            self.note_place(repair, place);
        }
    }
}
