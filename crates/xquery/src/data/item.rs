//! One item of a sequence.

use std::borrow::Cow;
use std::rc::Rc;

use xmlb_model::atomic::{Atomic, Type};
use xmlb_model::{Result, cancel};

use super::{Array, Function, Map, Node};

/// `'t` is the lifetime of the query and of the trees that it reads.
#[derive(Clone)]
pub enum Item<'t> {
    Atomic(Atomic),
    Node(Node<'t>),
    Map(Map<'t>),
    Array(Array<'t>),
    Function(Rc<Function<'t>>),
}

impl<'t> Item<'t> {
    pub fn string(text: &str) -> Result<Self> {
        Atomic::text(text, Type::String).map(Self::Atomic)
    }

    #[inline]
    pub fn as_atomic(&self) -> Option<&Atomic> {
        if let Self::Atomic(value) = self { Some(value) } else { None }
    }

    #[inline]
    pub fn as_node(&self) -> Option<&Node<'t>> {
        if let Self::Node(node) = self { Some(node) } else { None }
    }

    /// Gives `take` each value that the item atomizes to, until that says `false`.
    #[inline]
    pub fn atomize(&self, take: &mut dyn FnMut(Atomic) -> Result<bool>) -> Result<bool> {
        match self {
            Self::Atomic(value) => take(value.clone()),
            Self::Node(node) => take(node.typed_value()?),
            Self::Array(array) => {
                cancel::poll();
                for item in array.members().flat_map(|member| member.iter()) {
                    if !item.atomize(take)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            Self::Map(_) | Self::Function(_) => fail!("FOTY0013", "{} has no atomic value", self.describe()),
        }
    }

    /// As `fn:string`.
    pub fn string_value(&self) -> Result<Cow<'_, str>> {
        match self {
            Self::Atomic(value) => value.spelling(),
            Self::Node(node) => node.string_value(),
            _ => fail!("FOTY0014", "{} has no string value", self.describe()),
        }
    }

    /// Its type, for a message.
    pub fn describe(&self) -> String {
        match self {
            Self::Atomic(value) => format!("an {}", value.kind()),
            Self::Node(node) => {
                node.kind().map_or("a node".into(), |kind| format!("a node of kind {}", kind.xpath_name()))
            }
            Self::Map(_) => "a map".into(),
            Self::Array(_) => "an array".into(),
            Self::Function(_) => "a function".into(),
        }
    }

    /// How many arguments it takes, if it can be called.
    pub fn arity(&self) -> Option<usize> {
        match self {
            Self::Map(_) | Self::Array(_) => Some(1),
            Self::Function(function) => Some(function.signature.parameters.len()),
            Self::Atomic(_) | Self::Node(_) => None,
        }
    }

    pub(super) fn nesting(&self) -> u32 {
        match self {
            Self::Atomic(_) | Self::Node(_) => 0,
            Self::Map(map) => map.nesting(),
            Self::Array(array) => array.nesting(),
            Self::Function(function) => function.nesting,
        }
    }
}

impl From<Atomic> for Item<'_> {
    #[inline]
    fn from(value: Atomic) -> Self {
        Self::Atomic(value)
    }
}

impl<'t> From<Node<'t>> for Item<'t> {
    #[inline]
    fn from(node: Node<'t>) -> Self {
        Self::Node(node)
    }
}

impl From<bool> for Item<'_> {
    #[inline]
    fn from(value: bool) -> Self {
        Self::Atomic(Atomic::Boolean(value))
    }
}

impl From<usize> for Item<'_> {
    #[inline]
    fn from(count: usize) -> Self {
        Self::Atomic(Atomic::integer(count as u64))
    }
}

impl From<f64> for Item<'_> {
    #[inline]
    fn from(value: f64) -> Self {
        Self::Atomic(Atomic::Double(value))
    }
}
