//! A function as an item.

use std::rc::Rc;

use xmlb_model::Result;
use xmlb_model::atomic::{Atomic, NO_PREFIXES, Type};
use xmlb_model::xml::QualifiedName;

use super::{Item, Sequence, nesting_around};
use crate::types::{SequenceType, Signature};

/// It gets what the function holds, and then arguments that already fit the signature.
type Body<'t> = dyn Fn(&[Sequence<'t>], Vec<Sequence<'t>>) -> Result<Sequence<'t>> + 't;

pub struct Function<'t> {
    pub name: Option<Rc<QualifiedName>>,
    pub(crate) signature: Rc<Signature>,
    /// They are here and not in the closure, so that their nesting is known.
    held: Vec<Sequence<'t>>,
    body: Box<Body<'t>>,
    pub(super) nesting: u32,
}

impl<'t> Function<'t> {
    pub(crate) fn item(
        name: Option<Rc<QualifiedName>>,
        signature: Rc<Signature>,
        held: Vec<Sequence<'t>>,
        body: impl Fn(&[Sequence<'t>], Vec<Sequence<'t>>) -> Result<Sequence<'t>> + 't,
    ) -> Result<Item<'t>> {
        let nesting = nesting_around(held.iter().map(Sequence::nesting).max().unwrap_or(0))?;
        Ok(Item::Function(Rc::new(Self { name, signature, held, body: Box::new(body), nesting })))
    }
}

impl<'t> Item<'t> {
    /// Calls a function, a map or an array.
    pub fn call(&self, mut arguments: Vec<Sequence<'t>>) -> Result<Sequence<'t>> {
        self.check_arity(arguments.len())?;
        let Self::Function(function) = self else {
            return self.look_up(&arguments[0].one_atomic("a key")?);
        };
        function.signature.convert(&mut arguments, function.name.as_deref())?;
        (function.body)(&function.held, arguments)
    }

    /// For something that can be called.
    pub(crate) fn signature(&self) -> Rc<Signature> {
        let key = match self {
            Self::Function(function) => return Rc::clone(&function.signature),
            Self::Array(_) => Type::Integer,
            _ => Type::AnyAtomic,
        };
        Rc::new(Signature { parameters: vec![SequenceType::one(key)], result: SequenceType::ANY })
    }

    pub(crate) fn check_arity(&self, given: usize) -> Result<()> {
        match self.arity() {
            Some(arity) if arity == given => Ok(()),
            Some(arity) => fail!("XPTY0004", "a function of arity {arity} cannot be called with arity {given}"),
            None => fail!("XPTY0004", "{} cannot be called", self.describe()),
        }
    }

    /// In a map or an array.
    pub(crate) fn look_up(&self, key: &Atomic) -> Result<Sequence<'t>> {
        match (self, key) {
            (Self::Map(map), _) => Ok(map.get(key).cloned().unwrap_or_default()),
            (Self::Array(array), Atomic::Integer(position, _)) => array.at(*position).cloned(),
            (Self::Array(_), _) if key.is_untyped() => self.look_up(&key.cast(Type::Integer, NO_PREFIXES)?),
            (Self::Array(_), _) => {
                fail!("XPTY0004", "a position in an array must be an integer, not an {}", key.kind())
            }
            _ => fail!("XPTY0004", "nothing can be looked up in {}", self.describe()),
        }
    }
}
