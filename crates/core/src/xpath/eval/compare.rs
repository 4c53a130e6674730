//! Comparisons (XPath 1.0, section 3.4). Two node sets cost their sum, not their product.

use xmlb_model::cache::once;
use xmlb_model::tree::Tree;
use xmlb_model::{Result, fallible};

use super::lookup::{NumberSet, StringSet};
use super::memo::{Extremes, Operands};
use super::{Context, Evaluator};
use crate::xpath::ast::{Comparison, Expr};
use crate::xpath::number;
use crate::xpath::value::Value;

/// A node set to compare with, and what is known about it.
struct Set<'s, 'a, N> {
    expr: &'a Expr,
    context: &'s Context<N>,
    known: &'s Operands<'a>,
}

impl Comparison {
    pub fn flipped(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            same => same,
        }
    }

    fn numbers(self, left: f64, right: f64) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::LessOrEqual => left <= right,
            Self::Greater => left > right,
            Self::GreaterOrEqual => left >= right,
        }
    }

    fn scalars<N>(self, left: &Value<N>, right: &Value<N>) -> bool {
        let equality = matches!(self, Self::Equal | Self::NotEqual);
        match (left, right) {
            (Value::Boolean(_), _) | (_, Value::Boolean(_)) if equality => {
                (left.is_true() == right.is_true()) == (self == Self::Equal)
            }
            // The empty sequence, as from `min()` of no nodes, is neither equal nor unequal to anything.
            (Value::Nodes(_), _) | (_, Value::Nodes(_)) => false,
            (Value::String(left), Value::String(right)) if equality => (left == right) == (self == Self::Equal),
            _ => self.numbers(left.scalar_number(), right.scalar_number()),
        }
    }
}

/// A score that is higher the more context nodes share the value of `expr`.
fn sharing(expr: &Expr) -> usize {
    match expr {
        Expr::Shared(shared) => shared.key.as_ref().map_or(usize::MAX, |steps| 1 + steps.len()),
        _ => 0,
    }
}

impl<'a, T: Tree> Evaluator<'a, T> {
    pub fn compare(
        &self,
        left: &'a Expr,
        comparison: Comparison,
        right: &'a Expr,
        context: &Context<T::Node>,
    ) -> Result<bool> {
        match (left.selects_nodes(), right.selects_nodes()) {
            (false, false) => self.with_value(left, context, |left| {
                self.with_value(right, context, |right| Ok(comparison.scalars(left, right)))
            }),
            (false, true) => self.compare(right, comparison.flipped(), left, context),
            (true, false) => {
                self.with_value(right, context, |right| self.with_scalar(left, comparison, right, context))
            }
            _ if comparison == Comparison::Equal
                && let Some(found) = self.equals_any_sideways(left, right, context)? =>
            {
                Ok(found)
            }
            _ if sharing(left) > sharing(right) => self.compare(right, comparison.flipped(), left, context),
            _ => {
                let entry = self.entry_of(right, context)?;
                let unshared = Operands::default();
                let set =
                    Set { expr: right, context, known: entry.as_ref().map_or(&unshared, |entry| &entry.operands) };
                self.any(left, context, &mut |node| {
                    self.string_with_set(&self.tree.string_value(node)?, comparison, &set)
                })
            }
        }
    }

    /// For `v = preceding-sibling::a/v`, which is how XPath 1.0 finds repeated values.
    fn equals_any_sideways(&self, left: &'a Expr, right: &'a Expr, context: &Context<T::Node>) -> Result<Option<bool>> {
        for (own, neighbours) in [(left, right), (right, left)] {
            if let Some(selection) = self.contiguous_selection(neighbours, context)? {
                let mut is_there = |node: &T::Node| self.contains(&selection, &self.tree.string_value(node)?);
                return self.any(own, context, &mut is_there).map(Some);
            }
        }
        Ok(None)
    }

    fn with_scalar(
        &self,
        nodes: &'a Expr,
        comparison: Comparison,
        scalar: &Value<T::Node>,
        context: &Context<T::Node>,
    ) -> Result<bool> {
        if let Value::Boolean(_) = scalar {
            return Ok(comparison.scalars(&Value::Boolean(self.boolean(nodes, context)?), scalar));
        }
        if let Some(entry) = self.entry_of(nodes, context)?.filter(|entry| entry.is_used_often()) {
            let set = Set { expr: nodes, context, known: &entry.operands };
            return match scalar {
                Value::String(text) => self.string_with_set(text, comparison.flipped(), &set),
                Value::Number(number) => self.number_with_set(*number, comparison.flipped(), &set),
                _ => Ok(false),
            };
        }
        self.any(nodes, context, &mut |node| {
            Ok(comparison.scalars(&Value::String(self.tree.string_value(node)?), scalar))
        })
    }

    fn string_with_set(&self, left: &str, comparison: Comparison, right: &Set<'_, 'a, T::Node>) -> Result<bool> {
        match comparison {
            Comparison::Equal => Ok(self.strings(right)?.find(left).is_some()),
            Comparison::NotEqual => {
                self.strings(right).map(|strings| strings.len() > usize::from(strings.find(left).is_some()))
            }
            _ => self.number_with_set(number::parse(left), comparison, right),
        }
    }

    fn number_with_set(&self, left: f64, comparison: Comparison, right: &Set<'_, 'a, T::Node>) -> Result<bool> {
        Ok(match comparison {
            Comparison::Equal => self.numbers(right)?.contains(left),
            Comparison::NotEqual => {
                let extremes = self.extremes(right)?;
                !extremes.is_empty && (extremes.has_nan || left != extremes.least || left != extremes.greatest)
            }
            Comparison::Less | Comparison::LessOrEqual => comparison.numbers(left, self.extremes(right)?.greatest),
            Comparison::Greater | Comparison::GreaterOrEqual => comparison.numbers(left, self.extremes(right)?.least),
        })
    }

    fn strings<'s>(&self, set: &Set<'s, 'a, T::Node>) -> Result<&'s StringSet<'a>> {
        once(&set.known.strings, || {
            let mut strings = StringSet::default();
            self.any(set.expr, set.context, &mut |node| strings.insert(self.tree.string_value(node)?).map(|_| false))?;
            Ok(strings)
        })
    }

    fn numbers<'s>(&self, set: &Set<'s, 'a, T::Node>) -> Result<&'s NumberSet> {
        once(&set.known.numbers, || {
            let mut numbers = Vec::new();
            self.each_number(
                set,
                |number| if number.is_nan() { Ok(()) } else { fallible::push(&mut numbers, number) },
            )?;
            Ok(NumberSet::new(numbers))
        })
    }

    fn extremes<'s>(&self, set: &Set<'s, 'a, T::Node>) -> Result<&'s Extremes> {
        once(&set.known.extremes, || {
            let mut extremes = Extremes { least: f64::NAN, greatest: f64::NAN, is_empty: true, has_nan: false };
            self.each_number(set, |number| {
                extremes.least = extremes.least.min(number);
                extremes.greatest = extremes.greatest.max(number);
                extremes.is_empty = false;
                extremes.has_nan |= number.is_nan();
                Ok(())
            })?;
            Ok(extremes)
        })
    }

    fn each_number(&self, set: &Set<'_, 'a, T::Node>, mut each: impl FnMut(f64) -> Result<()>) -> Result<()> {
        let mut visit = |node: &T::Node| each(number::parse(&self.tree.string_value(node)?)).map(|()| false);
        self.any(set.expr, set.context, &mut visit).map(drop)
    }
}
