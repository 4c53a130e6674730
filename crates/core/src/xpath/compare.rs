//! Comparisons, in time linear in the size of the node sets.

use std::borrow::Cow;

use foldhash::HashSet;

use super::ast::{Comparison, Expr, Op};
use super::eval::{Context, Evaluator, once};
use super::{Tree, Value, number};
use crate::Result;
use crate::limits::{self, MAX_BYTES};

/// All that a comparison with another node set needs to know of this one.
pub(super) struct Summary<'a> {
    strings: HashSet<Cow<'a, str>>,
    least: f64,
    greatest: f64,
}

impl Comparison {
    fn holds<V: PartialOrd + ?Sized>(self, left: &V, right: &V) -> bool {
        match self {
            Self::Eq => left == right,
            Self::Ne => left != right,
            Self::Lt => left < right,
            Self::Le => left <= right,
            Self::Gt => left > right,
            Self::Ge => left >= right,
        }
    }

    fn flipped(self) -> Self {
        match self {
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
            Self::Eq | Self::Ne => self,
        }
    }

    fn is_equality(self) -> bool {
        matches!(self, Self::Eq | Self::Ne)
    }
}

impl<'a, T: Tree> Evaluator<'a, T> {
    /// A chain of comparisons, the first of which is `op`.
    pub fn comparisons(
        &self,
        first: &'a Expr,
        op: Comparison,
        rest: &'a [(Op, Expr)],
        cx: &Context<T::Node>,
    ) -> Result<bool> {
        // A remembered operand goes on the right, where its summary is remembered too.
        let (left, op, right) = match (first, &rest[0].1) {
            (Expr::Memo(..), second) => (second, op.flipped(), first),
            (_, second) => (first, op, second),
        };
        let slot = if let Expr::Memo(slot, _) = right { Some(*slot) } else { None };
        let mut result = self.compare(&*self.shared(left, cx)?, op, &*self.shared(right, cx)?, slot)?;
        for (op, operand) in &rest[1..] {
            if let Op::Compare(op) = op {
                result = self.compare(&Value::Boolean(result), *op, &*self.shared(operand, cx)?, None)?;
            }
        }
        Ok(result)
    }

    fn compare(
        &self,
        left: &Value<T::Node>,
        op: Comparison,
        right: &Value<T::Node>,
        slot: Option<usize>,
    ) -> Result<bool> {
        use Value::{Boolean, Nodes, String};
        match (left, right) {
            (Boolean(_), Nodes(_)) | (Nodes(_), Boolean(_)) => Ok(op.holds(&left.is_true(), &right.is_true())),
            (Boolean(_), _) | (_, Boolean(_)) if op.is_equality() => Ok(op.holds(&left.is_true(), &right.is_true())),
            (Nodes(_) | String(_), Nodes(nodes)) if slot.is_some() || matches!(left, Nodes(_)) => match slot {
                Some(slot) => self.against(left, op, once(&self.memos[slot].summary, || self.summarize(nodes))?),
                None => self.against(left, op, &self.summarize(nodes)?),
            },
            (_, Nodes(_)) => self.compare(right, op.flipped(), left, None),
            (Nodes(_) | String(_), String(right)) if op.is_equality() => self.any(left, |text| op.holds(text, right)),
            (Nodes(_), _) => {
                let right = self.to_number(right)?;
                self.any(left, |text| op.holds(&number::parse(text), &right))
            }
            _ => Ok(op.holds(&self.to_number(left)?, &self.to_number(right)?)),
        }
    }

    fn against(&self, left: &Value<T::Node>, op: Comparison, right: &Summary) -> Result<bool> {
        self.any(left, |text| match op {
            Comparison::Eq => right.strings.contains(text),
            Comparison::Ne => right.strings.len() > usize::from(right.strings.contains(text)),
            Comparison::Lt | Comparison::Le => op.holds(&number::parse(text), &right.greatest),
            Comparison::Gt | Comparison::Ge => op.holds(&number::parse(text), &right.least),
        })
    }

    /// Tests a string, or the string value of each node.
    fn any(&self, value: &Value<T::Node>, test: impl Fn(&str) -> bool) -> Result<bool> {
        if let Value::Nodes(nodes) = value {
            for node in nodes {
                if test(&self.text(node)?) {
                    return Ok(true);
                }
            }
        }
        Ok(matches!(value, Value::String(text) if test(text)))
    }

    fn summarize(&self, nodes: &[T::Node]) -> Result<Summary<'a>> {
        let mut summary = Summary { strings: HashSet::default(), least: f64::NAN, greatest: f64::NAN };
        let mut bytes = 0;
        for node in nodes {
            let text = self.text(node)?;
            let (value, length) = (number::parse(&text), text.len());
            summary.least = summary.least.min(value);
            summary.greatest = summary.greatest.max(value);
            summary.strings.try_reserve(1)?;
            if summary.strings.insert(text) {
                bytes += length;
            }
            if bytes > MAX_BYTES {
                return Err(limits::too_big("the strings being compared"));
            }
        }
        Ok(summary)
    }
}
