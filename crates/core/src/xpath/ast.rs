//! A compiled expression, and what is known of it before it runs.

use super::functions::Function;
use super::{NodeTest, PlainPath};

#[derive(Clone, Debug)]
pub(super) enum Expr {
    String(String),
    Number(f64),
    Variable(usize),
    Root,
    Context,
    Negate(Box<Expr>),
    /// Operators applied left to right. Flat, so that length costs no stack.
    Chain(Box<Expr>, Vec<(Op, Expr)>),
    Call(Function, Vec<Expr>),
    Filter(Box<Expr>, Vec<Expr>),
    Steps(Box<Expr>, Vec<Step>),
    /// Independent of the context, so evaluated once into this slot.
    Memo(usize, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Op {
    Or,
    And,
    Compare(Comparison),
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Union,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Axis {
    Ancestor,
    AncestorOrSelf,
    Attribute,
    Child,
    Descendant,
    /// `//@name` as one step.
    DescendantAttribute,
    DescendantOrSelf,
    Following,
    FollowingSibling,
    Itself,
    Namespace,
    Parent,
    Preceding,
    PrecedingSibling,
}

/// The place of `node()` among every path's tests.
pub(super) const ANY: usize = 0;

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub axis: Axis,
    /// An index into the path's tests.
    pub test: usize,
    /// The leading predicates that ignore position.
    pub filters: Vec<Expr>,
    /// The remaining predicates.
    pub positional: Vec<Expr>,
}

impl Step {
    pub fn new(axis: Axis, test: usize, mut filters: Vec<Expr>) -> Self {
        let counts = |predicate: &Expr| predicate.may_be_number() || predicate.uses_position();
        let positional = filters.split_off(filters.iter().position(counts).unwrap_or(filters.len()));
        Self { axis, test, filters, positional }
    }

    pub fn is_bare(&self) -> bool {
        self.filters.is_empty() && self.positional.is_empty()
    }
}

impl Expr {
    pub fn is_nodes(&self) -> bool {
        match self {
            Self::Root | Self::Context | Self::Filter(..) | Self::Steps(..) | Self::Call(Function::Id, _) => true,
            Self::Chain(_, rest) => rest[0].0 == Op::Union,
            _ => false,
        }
    }

    fn may_be_number(&self) -> bool {
        match self {
            Self::Number(_) | Self::Variable(_) | Self::Negate(_) => true,
            Self::Chain(_, rest) => !matches!(rest[0].0, Op::Or | Op::And | Op::Compare(_) | Op::Union),
            Self::Call(function, _) => function.gives_number(),
            Self::Memo(_, inner) => inner.may_be_number(),
            _ => false,
        }
    }

    /// Searches the parts that share this expression's context.
    fn contains(&self, wanted: fn(&Self) -> bool) -> bool {
        wanted(self)
            || match self {
                Self::Negate(inner) | Self::Filter(inner, _) | Self::Steps(inner, _) => inner.contains(wanted),
                Self::Chain(first, rest) => first.contains(wanted) || rest.iter().any(|(_, e)| e.contains(wanted)),
                Self::Call(_, arguments) => arguments.iter().any(|e| e.contains(wanted)),
                _ => false,
            }
    }

    fn uses_position(&self) -> bool {
        self.contains(|e| matches!(e, Self::Call(Function::Position | Function::Last, _)))
    }

    /// Marks the largest parts of a predicate that are the same for every node.
    pub fn memoize(&mut self, slots: &mut usize) {
        if matches!(self, Self::String(_) | Self::Number(_) | Self::Variable(_)) {
            return;
        }
        if !self.contains(|e| matches!(e, Self::Context | Self::Call(Function::Lang, _))) && !self.uses_position() {
            *self = Self::Memo(*slots, Box::new(std::mem::replace(self, Self::Root)));
            *slots += 1;
            return;
        }
        match self {
            Self::Negate(inner) | Self::Filter(inner, _) | Self::Steps(inner, _) => inner.memoize(slots),
            Self::Chain(first, rest) => {
                first.memoize(slots);
                rest.iter_mut().for_each(|(_, e)| e.memoize(slots));
            }
            Self::Call(_, arguments) => arguments.iter_mut().for_each(|e| e.memoize(slots)),
            _ => {}
        }
    }

    /// This expression as a plain path from the document node, if it is one.
    pub fn plain(&self, tests: &[NodeTest]) -> Option<PlainPath> {
        let Self::Steps(start, steps) = self else { return None };
        if !matches!(**start, Self::Root | Self::Context) || !steps.iter().all(Step::is_bare) {
            return None;
        }
        let mut plain = PlainPath { anywhere: false, elements: Vec::new(), attribute: None };
        for (index, step) in steps.iter().enumerate() {
            match (step.axis, &tests[step.test]) {
                (Axis::Child, NodeTest::Element(name)) => plain.elements.push(name.clone()),
                (Axis::Descendant, NodeTest::Element(name)) if index == 0 => {
                    plain.anywhere = true;
                    plain.elements.push(name.clone());
                }
                (Axis::Attribute, NodeTest::Attribute(name)) if index > 0 && index + 1 == steps.len() => {
                    plain.attribute = Some(name.clone());
                }
                _ => return None,
            }
        }
        Some(plain)
    }
}
