//! Comparisons (XPath 1.0, section 3.4). Two node sets cost their sum, not their product.

use std::borrow::Cow;

use foldhash::HashSet;

use super::ast::{Comparison, Expr};
use super::eval::{Context, Evaluator, once, scalar_number};
use super::{Tree, Value, number};
use crate::{Result, limits, room};

/// The string values of a node set, and the least and greatest that are numbers.
pub struct Strings<'a> {
    distinct: HashSet<Cow<'a, str>>,
    least: f64,
    greatest: f64,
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
            (Value::String(left), Value::String(right)) if equality => (left == right) == (self == Self::Equal),
            _ => self.numbers(scalar_number(left), scalar_number(right)),
        }
    }

    fn with_set(self, left: &str, right: &Strings) -> bool {
        match self {
            Self::Equal => right.distinct.contains(left),
            Self::NotEqual => right.distinct.len() > usize::from(right.distinct.contains(left)),
            Self::Less | Self::LessOrEqual => self.numbers(number::parse(left), right.greatest),
            Self::Greater | Self::GreaterOrEqual => self.numbers(number::parse(left), right.least),
        }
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
        let is_constant = |expr: &Expr| matches!(expr, Expr::Constant(..));
        match (left.selects_nodes(), right.selects_nodes()) {
            (false, false) => Ok(comparison.scalars(&self.value(left, context)?, &self.value(right, context)?)),
            (false, true) => self.compare(right, comparison.flipped(), left, context),
            (true, false) => match self.value(right, context)? {
                right @ Value::Boolean(_) => {
                    Ok(comparison.scalars(&Value::Boolean(self.boolean(left, context)?), &right))
                }
                right => self.any(left, context, &mut |node| {
                    Ok(comparison.scalars(&Value::String(self.tree.string_value(node)?), &right))
                }),
            },
            _ if is_constant(left) && !is_constant(right) => self.compare(right, comparison.flipped(), left, context),
            _ => {
                let computed;
                let strings = if let Expr::Constant(slot, _) = right {
                    once(&self.constant_strings[*slot], || self.strings(right, context))?
                } else {
                    computed = self.strings(right, context)?;
                    &computed
                };
                self.any(left, context, &mut |node| Ok(comparison.with_set(&self.tree.string_value(node)?, strings)))
            }
        }
    }

    fn strings(&self, expr: &'a Expr, context: &Context<T::Node>) -> Result<Strings<'a>> {
        let mut strings = Strings { distinct: HashSet::default(), least: f64::NAN, greatest: f64::NAN };
        let mut size = 0;
        self.any(expr, context, &mut |node| {
            let text = self.tree.string_value(node)?;
            let (length, value) = (text.len(), number::parse(&text));
            (strings.least, strings.greatest) = (strings.least.min(value), strings.greatest.max(value));
            room::reserve(|| strings.distinct.try_reserve(1))?;
            size += if strings.distinct.insert(text) { length } else { 0 };
            if size > limits::MAX_BYTES { Err(limits::too_big("the strings being compared")) } else { Ok(false) }
        })?;
        Ok(strings)
    }
}
