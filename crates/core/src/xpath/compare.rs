//! Comparisons (XPath 1.0, section 3.4). Two node sets cost their sum, not their product.

use std::borrow::Cow;
use std::cell::OnceCell;

use foldhash::HashSet;

use super::ast::{Comparison, Expr};
use super::eval::{Context, Evaluator, once, scalar_number};
use super::{Tree, Value, number};
use crate::host::Ticker;
use crate::{Result, limits, room};

/// The values of a node set, ready to be compared with.
pub struct Operands<'a> {
    strings: HashSet<Cow<'a, str>>,
    /// The bits of those that are numbers, once a number has been looked for.
    numbers: OnceCell<HashSet<u64>>,
    has_nan: bool,
    least: f64,
    greatest: f64,
}

/// The two zeros are equal.
fn bits(number: f64) -> u64 {
    (number + 0.0).to_bits()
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
            // What a function of XPath 2.0 gives for no input is not even unequal.
            (Value::Nodes(_), _) | (_, Value::Nodes(_)) => false,
            (Value::String(left), Value::String(right)) if equality => (left == right) == (self == Self::Equal),
            _ => self.numbers(scalar_number(left), scalar_number(right)),
        }
    }

    fn string_with_set(self, left: &str, right: &Operands) -> bool {
        match self {
            Self::Equal => right.strings.contains(left),
            Self::NotEqual => right.strings.len() > usize::from(right.strings.contains(left)),
            _ => self.order_with_set(number::parse(left), right),
        }
    }

    fn number_with_set(self, left: f64, right: &Operands) -> Result<bool> {
        Ok(match self {
            Self::Equal => right.numbers()?.contains(&bits(left)),
            Self::NotEqual => {
                !right.strings.is_empty() && (right.has_nan || left != right.least || left != right.greatest)
            }
            _ => self.order_with_set(left, right),
        })
    }

    fn order_with_set(self, left: f64, right: &Operands) -> bool {
        self.numbers(left, if matches!(self, Self::Less | Self::LessOrEqual) { right.greatest } else { right.least })
    }
}

impl Operands<'_> {
    fn numbers(&self) -> Result<&HashSet<u64>> {
        once(&self.numbers, || {
            let mut numbers = HashSet::default();
            room::reserve(|| numbers.try_reserve(self.strings.len()))?;
            let ticker = Ticker::default();
            let all = self.strings.iter().inspect(|_| ticker.tick()).map(|text| number::parse(text));
            numbers.extend(all.filter(|number| !number.is_nan()).map(bits));
            Ok(numbers)
        })
    }
}

/// Grows with the number of context nodes that share the value of `expr`.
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
                && let Some(found) = self.among_neighbours(left, right, context)? =>
            {
                Ok(found)
            }
            _ if sharing(left) > sharing(right) => self.compare(right, comparison.flipped(), left, context),
            _ => {
                let entry = self.entry_of(right, context)?;
                let computed = OnceCell::new();
                let cell = entry.as_ref().map_or(&computed, |entry| &entry.operands);
                let operands = once(cell, || self.operands(right, context))?;
                self.any(left, context, &mut |node| {
                    Ok(comparison.string_with_set(&self.tree.string_value(node)?, operands))
                })
            }
        }
    }

    /// For `v = preceding-sibling::a/v`, which is how XPath 1.0 finds repeated values.
    fn among_neighbours(&self, left: &'a Expr, right: &'a Expr, context: &Context<T::Node>) -> Result<Option<bool>> {
        for (own, neighbours) in [(left, right), (right, left)] {
            if let Some(stretch) = self.whole_stretch(neighbours, context)? {
                let mut is_there = |node: &T::Node| self.contains(&stretch, &self.tree.string_value(node)?);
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
            let operands = once(&entry.operands, || self.operands(nodes, context))?;
            return match scalar {
                Value::String(text) => Ok(comparison.flipped().string_with_set(text, operands)),
                Value::Number(number) => comparison.flipped().number_with_set(*number, operands),
                _ => Ok(false),
            };
        }
        self.any(nodes, context, &mut |node| {
            Ok(comparison.scalars(&Value::String(self.tree.string_value(node)?), scalar))
        })
    }

    fn operands(&self, expr: &'a Expr, context: &Context<T::Node>) -> Result<Operands<'a>> {
        let mut operands = Operands {
            strings: HashSet::default(),
            numbers: OnceCell::new(),
            has_nan: false,
            least: f64::NAN,
            greatest: f64::NAN,
        };
        let mut size = 0;
        self.any(expr, context, &mut |node| {
            let text = self.tree.string_value(node)?;
            let (length, value) = (text.len(), number::parse(&text));
            operands.has_nan |= value.is_nan();
            operands.least = operands.least.min(value);
            operands.greatest = operands.greatest.max(value);
            room::reserve(|| operands.strings.try_reserve(1))?;
            size += if operands.strings.insert(text) { length } else { 0 };
            if size > limits::MAX_BYTES { Err(limits::too_big("the strings being compared")) } else { Ok(false) }
        })?;
        Ok(operands)
    }
}
