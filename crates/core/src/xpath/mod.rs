//! XPath 1.0, on any [`Tree`].

mod ast;
mod axes;
mod compare;
mod eval;
mod functions;
mod lexer;
mod number;
mod parser;
mod steps;
mod tree;

use std::borrow::Cow;

pub use tree::*;

use crate::Result;
use eval::{Evaluator, Want};

/// A compiled expression.
#[derive(Clone, Debug)]
pub struct Path {
    expr: ast::Expr,
    tests: Vec<NodeTest>,
    variables: Vec<String>,
    /// How many subexpressions are evaluated once and remembered.
    memos: usize,
    plain: Option<PlainPath>,
}

/// The value of a variable.
#[derive(Clone, Debug, PartialEq)]
pub enum Scalar {
    String(String),
    Number(f64),
    Boolean(bool),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value<'t, N> {
    /// Distinct, and in document order.
    Nodes(Vec<N>),
    String(Cow<'t, str>),
    Number(f64),
    Boolean(bool),
}

/// A node, or the text of a scalar result.
#[derive(Clone, Debug, PartialEq)]
pub enum Item<N> {
    Node(N),
    Text(String),
}

impl<'t, N> Value<'t, N> {
    /// XPath's `string()`.
    pub fn into_string<T: Tree<Node = N>>(self, tree: &'t T) -> Result<Cow<'t, str>> {
        Ok(match self {
            Self::Nodes(nodes) => return nodes.first().map_or(Ok("".into()), |node| tree.string_value(node)),
            Self::String(text) => text,
            Self::Number(value) => number::format(value).into(),
            Self::Boolean(value) => if value { "true" } else { "false" }.into(),
        })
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

    fn into_owned(self) -> Value<'static, N> {
        match self {
            Self::Nodes(nodes) => Value::Nodes(nodes),
            Self::String(text) => Value::String(text.into_owned().into()),
            Self::Number(value) => Value::Number(value),
            Self::Boolean(value) => Value::Boolean(value),
        }
    }
}

impl Path {
    pub fn compile(text: &str) -> Result<Self> {
        parser::parse(text)
    }

    /// The names of the variables. Every `vars` argument is in this order.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The path as a list of names, if it is that simple.
    pub fn plain(&self) -> Option<&PlainPath> {
        self.plain.as_ref()
    }

    /// The same path, always run by the general evaluator, so that tests can compare the two.
    pub fn without_fast_path(&self) -> Self {
        Self { plain: None, ..self.clone() }
    }

    pub fn evaluate<'t, T: Tree>(&self, tree: &'t T, vars: &[Scalar]) -> Result<Value<'t, T::Node>> {
        let Some(plain) = &self.plain else { return self.evaluate_at(tree, tree.root(), vars) };
        let mut nodes = Vec::new();
        tree.walk_plain(plain, &mut |node| eval::add(&mut nodes, node).map(|()| true))?;
        Ok(Value::Nodes(nodes))
    }

    pub fn evaluate_at<'t, T: Tree>(&self, tree: &'t T, node: T::Node, vars: &[Scalar]) -> Result<Value<'t, T::Node>> {
        Evaluator::new(self, tree, vars)?.run(&node, Want::All).map(Value::into_owned)
    }

    /// The first match in document order, or the expression's own value.
    pub fn first<T: Tree>(&self, tree: &T, vars: &[Scalar]) -> Result<Option<Item<T::Node>>> {
        if let Some(plain) = &self.plain {
            let mut first = None;
            tree.walk_plain(plain, &mut |node| {
                first = Some(Item::Node(node));
                Ok(false)
            })?;
            return Ok(first);
        }
        Ok(match Evaluator::new(self, tree, vars)?.run(&tree.root(), Want::First)? {
            Value::Nodes(nodes) => nodes.into_iter().next().map(Item::Node),
            scalar => Some(Item::Text(scalar.into_string(tree)?.into_owned())),
        })
    }

    pub fn first_text<'t, T: Tree>(&self, tree: &'t T, vars: &[Scalar]) -> Result<Option<Cow<'t, str>>> {
        let text = |item| match item {
            Item::Node(node) => tree.string_value(&node),
            Item::Text(text) => Ok(text.into()),
        };
        self.first(tree, vars)?.map(text).transpose()
    }

    /// XPath's `boolean()` of the result.
    pub fn matches<T: Tree>(&self, tree: &T, vars: &[Scalar]) -> Result<bool> {
        match &self.plain {
            Some(plain) => Ok(!tree.walk_plain(plain, &mut |_| Ok(false))?),
            None => Ok(Evaluator::new(self, tree, vars)?.run(&tree.root(), Want::Any)?.is_true()),
        }
    }
}
