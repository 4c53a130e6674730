//! What an expression takes and gives.

use std::borrow::Cow;

use xmlb_model::tree::Tree;
use xmlb_model::{Result, fallible};

use super::number;

/// The value of a variable.
#[derive(Clone, Debug, PartialEq)]
pub enum Scalar {
    String(String),
    Number(f64),
    Boolean(bool),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value<'t, N> {
    /// In document order, each once.
    Nodes(Vec<N>),
    String(Cow<'t, str>),
    Number(f64),
    Boolean(bool),
}

impl<'t, N> Value<'t, N> {
    /// XPath's `string()`.
    pub fn into_string<T: Tree<Node = N>>(self, tree: &'t T) -> Result<Cow<'t, str>> {
        Ok(match self {
            Self::Nodes(nodes) => nodes.first().map_or(Ok("".into()), |node| tree.string_value(node))?,
            Self::String(text) => text,
            Self::Number(value) => number::format(value).into(),
            Self::Boolean(value) => if value { "true" } else { "false" }.into(),
        })
    }

    pub(super) fn try_clone(&self) -> Result<Self>
    where
        N: Clone,
    {
        match self {
            Self::Nodes(nodes) => fallible::check_room_if_large(size_of_val(&nodes[..]))?,
            Self::String(Cow::Owned(text)) => fallible::check_room_if_large(text.len())?,
            _ => {}
        }
        Ok(self.clone())
    }

    /// XPath's `number()` of a value that is not nodes.
    pub(super) fn scalar_number(&self) -> f64 {
        match self {
            Self::String(text) => number::parse(text),
            Self::Number(value) => *value,
            // The empty sequence, which an XPath 2.0 function such as `min()` gives for no input.
            Self::Nodes(_) => f64::NAN,
            Self::Boolean(value) => (*value).into(),
        }
    }

    /// XPath's `boolean()`.
    pub fn is_true(&self) -> bool {
        match self {
            Self::Nodes(nodes) => !nodes.is_empty(),
            Self::String(text) => !text.is_empty(),
            Self::Number(value) => *value != 0.0 && !value.is_nan(),
            Self::Boolean(value) => *value,
        }
    }
}

/// The first node of a result, or the text of a result that is not nodes.
#[derive(Clone, Debug, PartialEq)]
pub enum Item<N> {
    Node(N),
    Text(String),
}
