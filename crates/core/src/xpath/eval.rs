//! Evaluates expressions.

use std::borrow::Cow;
use std::cell::OnceCell;

use smallvec::SmallVec;

use super::ast::{Expr, Op};
use super::compare::Summary;
use super::{Path, Scalar, Tree, Value, number};
use crate::host::{self, Ticker};
use crate::limits::{self, MAX_NODE_SET};
use crate::{Error, ErrorKind, Result};

/// How much of a node set the caller will look at. It may be given more.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Want {
    All,
    First,
    Any,
}

#[derive(Clone, Copy)]
pub(super) struct Context<'n, N> {
    pub node: &'n N,
    pub position: usize,
    pub size: usize,
}

impl<'n, N> Context<'n, N> {
    pub fn at(node: &'n N) -> Self {
        Self { node, position: 1, size: 1 }
    }
}

pub(super) struct Memo<'a, N> {
    value: OnceCell<Value<'a, N>>,
    pub summary: OnceCell<Summary<'a>>,
}

/// The state of one evaluation.
pub(super) struct Evaluator<'a, T: Tree> {
    path: &'a Path,
    vars: &'a [Scalar],
    tests: SmallVec<[OnceCell<T::Test>; 8]>,
    pub tree: &'a T,
    pub memos: Vec<Memo<'a, T::Node>>,
    pub ticker: Ticker,
}

pub(super) fn add<N>(nodes: &mut Vec<N>, node: N) -> Result<()> {
    if nodes.len() == MAX_NODE_SET {
        return Err(limits::too_big("a node set"));
    }
    limits::push(nodes, node)
}

pub(super) fn normalize<N: Ord>(nodes: &mut Vec<N>) {
    if !nodes.is_sorted_by(|a, b| a < b) {
        nodes.sort_unstable();
        nodes.dedup();
    }
}

pub(super) fn once<V>(cell: &OnceCell<V>, make: impl FnOnce() -> Result<V>) -> Result<&V> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

impl<'a, T: Tree> Evaluator<'a, T> {
    pub fn new(path: &'a Path, tree: &'a T, vars: &'a [Scalar]) -> Result<Self> {
        if let Some(name) = path.variables.get(vars.len()) {
            return Err(Error::new(ErrorKind::UnboundVariable, format!("no value was given for ${name}")));
        }
        let tests = path.tests.iter().map(|_| OnceCell::new()).collect();
        let memos = (0..path.memos).map(|_| Memo { value: OnceCell::new(), summary: OnceCell::new() }).collect();
        Ok(Self { path, vars, tests, tree, memos, ticker: Ticker::default() })
    }

    pub fn run(&self, node: &T::Node, want: Want) -> Result<Value<'a, T::Node>> {
        self.eval(&self.path.expr, &Context::at(node), want)
    }

    pub fn test(&self, index: usize) -> Result<&T::Test> {
        once(&self.tests[index], || self.tree.resolve(&self.path.tests[index]))
    }

    pub fn eval(&self, expr: &'a Expr, cx: &Context<T::Node>, want: Want) -> Result<Value<'a, T::Node>> {
        self.ticker.tick();
        Ok(match expr {
            Expr::String(text) => Value::String(text.into()),
            Expr::Number(value) => Value::Number(*value),
            Expr::Variable(index) => match &self.vars[*index] {
                Scalar::String(text) => Value::String(text.into()),
                Scalar::Number(value) => Value::Number(*value),
                Scalar::Boolean(value) => Value::Boolean(*value),
            },
            Expr::Root => Value::Nodes(vec![self.tree.root()]),
            Expr::Context => Value::Nodes(vec![cx.node.clone()]),
            Expr::Negate(inner) => Value::Number(-self.number(inner, cx)?),
            Expr::Chain(first, rest) => self.chain(first, rest, cx, want)?,
            Expr::Call(function, arguments) => self.call(*function, arguments, cx)?,
            Expr::Filter(start, predicates) => {
                let first_only = matches!(predicates[0], Expr::Number(1.0));
                let nodes = self.nodes(start, cx, if first_only { Want::First } else { Want::All })?;
                Value::Nodes(self.filter(nodes, predicates)?)
            }
            Expr::Steps(start, steps) => Value::Nodes(self.steps(start, steps, cx, want)?),
            Expr::Memo(..) => match &*self.shared(expr, cx)? {
                Value::Nodes(nodes) if want != Want::All => Value::Nodes(nodes.iter().take(1).cloned().collect()),
                value => value.clone(),
            },
        })
    }

    /// The whole value, borrowed if it is remembered.
    pub fn shared(&self, expr: &'a Expr, cx: &Context<T::Node>) -> Result<Cow<'_, Value<'a, T::Node>>> {
        match expr {
            Expr::Memo(slot, inner) => {
                once(&self.memos[*slot].value, || self.eval(inner, cx, Want::All)).map(Cow::Borrowed)
            }
            _ => self.eval(expr, cx, Want::All).map(Cow::Owned),
        }
    }

    fn chain(
        &self,
        first: &'a Expr,
        rest: &'a [(Op, Expr)],
        cx: &Context<T::Node>,
        want: Want,
    ) -> Result<Value<'a, T::Node>> {
        let operands = std::iter::once(first).chain(rest.iter().map(|(_, operand)| operand));
        match rest[0].0 {
            op @ (Op::Or | Op::And) => {
                let decisive = op == Op::Or;
                for operand in operands {
                    if self.boolean(operand, cx)? == decisive {
                        return Ok(Value::Boolean(decisive));
                    }
                }
                Ok(Value::Boolean(!decisive))
            }
            Op::Union => {
                let mut nodes = Vec::new();
                for operand in operands {
                    self.nodes(operand, cx, want)?.into_iter().try_for_each(|node| add(&mut nodes, node))?;
                    normalize(&mut nodes);
                    if want == Want::Any && !nodes.is_empty() {
                        break;
                    }
                }
                Ok(Value::Nodes(nodes))
            }
            Op::Compare(op) => self.comparisons(first, op, rest, cx).map(Value::Boolean),
            _ => {
                let mut left = self.number(first, cx)?;
                for (op, operand) in rest {
                    let right = self.number(operand, cx)?;
                    left = match op {
                        Op::Add => left + right,
                        Op::Subtract => left - right,
                        Op::Multiply => left * right,
                        Op::Divide => left / right,
                        _ => left % right,
                    };
                }
                Ok(Value::Number(left))
            }
        }
    }

    pub fn nodes(&self, expr: &'a Expr, cx: &Context<T::Node>, want: Want) -> Result<Vec<T::Node>> {
        match self.eval(expr, cx, want)? {
            Value::Nodes(nodes) => Ok(nodes),
            _ => Err(Error::new(ErrorKind::PathType, "a node set is needed")),
        }
    }

    pub fn boolean(&self, expr: &'a Expr, cx: &Context<T::Node>) -> Result<bool> {
        Ok(self.eval(expr, cx, Want::Any)?.is_true())
    }

    pub fn string(&self, expr: &'a Expr, cx: &Context<T::Node>) -> Result<Cow<'a, str>> {
        let text = match expr {
            Expr::Context => self.tree.string_value(cx.node)?,
            _ => self.eval(expr, cx, Want::First)?.into_string(self.tree)?,
        };
        // Work on a long string is not one small step.
        if text.len() > 4096 {
            host::poll();
        }
        Ok(text)
    }

    pub fn number(&self, expr: &'a Expr, cx: &Context<T::Node>) -> Result<f64> {
        self.to_number(&self.eval(expr, cx, Want::First)?)
    }

    pub fn to_number(&self, value: &Value<T::Node>) -> Result<f64> {
        Ok(match value {
            Value::Nodes(nodes) if nodes.is_empty() => f64::NAN,
            Value::Nodes(nodes) => number::parse(&self.text(&nodes[0])?),
            Value::String(text) => number::parse(text),
            Value::Number(value) => *value,
            Value::Boolean(value) => f64::from(*value),
        })
    }

    pub fn text(&self, node: &T::Node) -> Result<Cow<'a, str>> {
        self.ticker.tick();
        self.tree.string_value(node)
    }
}
