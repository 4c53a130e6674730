//! Comparisons (XPath 1.0, section 3.4).

use super::Translator;
use super::axis::Key;
use super::query::{SAME, operator};
use super::scalar::{Context, to_number};
use super::sets::bytes;
use crate::Result;
use crate::xpath::ast::{Comparison, Expr};
use crate::xpath::functions::{Function, Type};

const VALUE: &str = "xmlstore.string_value(n.node)";

fn sign(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "=",
        Comparison::NotEqual => "<>",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
    }
}

/// NaN, which is NULL, is unequal to everything and in no order.
fn numbers(left: &str, comparison: Comparison, right: &str) -> String {
    match comparison {
        Comparison::NotEqual => format!("({}) IS NOT TRUE", operator(left, "=", right)),
        _ => format!("({}) IS TRUE", operator(left, sign(comparison), right)),
    }
}

/// Is its SQL free of columns, so that it can stand in any step?
fn is_literal(expr: &Expr) -> bool {
    !expr.any_in_context(&|part| {
        part.selects_nodes()
            || matches!(part, Expr::Call(Function::Lang | Function::Last | Function::Position, _))
            || matches!(part, Expr::Constant(_, inner) if !is_literal(inner))
    })
}

impl Translator<'_> {
    pub fn compare(
        &mut self,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
        context: &mut Context,
    ) -> Result<String> {
        let (kinds, equality) =
            ([left.kind(), right.kind()], matches!(comparison, Comparison::Equal | Comparison::NotEqual));
        if kinds.contains(&Type::Boolean) && (equality || kinds.contains(&Type::Nodes)) {
            // False is less than true in SQL, as 0 is less than 1.
            let (left, right) = (self.boolean(left, context)?, self.boolean(right, context)?);
            return Ok(operator(&format!("({left})"), sign(comparison), &format!("({right})")));
        }
        let as_text = equality && !kinds.contains(&Type::Number);
        let convert = if as_text { Self::string } else { Self::number };
        let pair = |left: &str, right: &str| {
            if as_text { operator(left, sign(comparison), right) } else { numbers(left, comparison, right) }
        };
        let of_node = |text: &str| if as_text { text.into() } else { to_number(text) };
        let is_many = |expr: &Expr| expr.selects_nodes() && !expr.is_context_node();
        match (is_many(left), is_many(right)) {
            (false, false) => Ok(pair(&convert(self, left, context)?, &convert(self, right, context)?)),
            (false, true) => self.compare(right, comparison.flipped(), left, context),
            _ if is_literal(right) => {
                let right = convert(self, right, context)?;
                self.any(left, Some(&|text| pair(&of_node(text), &right)), context)
            }
            _ if !equality => {
                let less = matches!(comparison, Comparison::Less | Comparison::LessOrEqual);
                Ok(pair(&self.extreme(left, less, context)?, &self.extreme(right, !less, context)?))
            }
            _ if comparison == Comparison::Equal && right.selects_nodes() => self.share_a_value(left, right, context),
            (_, true) => {
                let ends = format!("pg_catalog.min({VALUE}) AS least, pg_catalog.max({VALUE}) AS greatest");
                let (left, right) = (self.summary(left, &ends, context)?, self.summary(right, &ends, context)?);
                let differ =
                    |low: &str, high: &str| operator(&format!("{low}.least"), "<>", &format!("{high}.greatest"));
                Ok(format!("({} OR {}) IS TRUE", differ(&left, &right), differ(&right, &left)))
            }
            (_, false) => {
                let all = self.summary(left, &format!("pg_catalog.array_agg({}) AS list", of_node(VALUE)), context)?;
                let right = convert(self, right, context)?;
                Ok(match comparison {
                    Comparison::Equal => numbers(&right, comparison, &format!("ANY ({all}.list)")),
                    _ => format!(
                        "({all}.list IS NOT NULL AND {})",
                        numbers(&right, comparison, &format!("ALL ({all}.list)"))
                    ),
                })
            }
        }
    }

    /// The least or the greatest number of an operand.
    fn extreme(&mut self, expr: &Expr, least: bool, context: &mut Context) -> Result<String> {
        if !expr.selects_nodes() || expr.is_context_node() {
            return self.number(expr, context);
        }
        let aggregate = format!("pg_catalog.{}({}) AS bound", if least { "min" } else { "max" }, to_number(VALUE));
        Ok(format!("{}.bound", self.summary(expr, &aggregate, context)?))
    }

    /// Equality of two node sets, as a join on their values.
    fn share_a_value(&mut self, left: &Expr, right: &Expr, context: &mut Context) -> Result<String> {
        let mut values = |expr| -> Result<_> {
            let mut set = self.nodes(expr, context)?;
            let select = format!(
                "SELECT DISTINCT {} AS origin, {} AS root, {} AS value",
                set.origin("n"),
                Key::Root.of("n"),
                bytes(VALUE)
            );
            let from = format!("FROM {} n", self.rows(&mut set)?);
            Ok((set.origins, self.query.add("values", &[&select, &from])?))
        };
        let mut sides = [values(left)?, values(right)?];
        sides.sort();
        let [(both_have_origins, other), (origins, finer)] = sides;
        let key = if both_have_origins { "origin" } else { "root" };
        let join = format!("FROM {finer} a JOIN {other} b ON a.{key} {SAME} b.{key} AND a.value {SAME} b.value");
        let shared = self.query.add("shared", &["SELECT DISTINCT a.origin", &join])?;
        context.join_origins(&shared, origins);
        Ok(format!("{shared}.origin IS NOT NULL"))
    }
}
